"""What `explore.js` draws: the markers of every zoom, and the rows' text. Its typedefs describe each field.

The page has no clustering of its own. The map is asked at a ladder of zooms, its levels, and a marker is
listed once, with the first and the last level that show it. So the list has fewer than two entries a row.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import astuple
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._cells import Cells
from ._legend import legend_of
from ._records import Records

if TYPE_CHECKING:
    from ._map import Map

_LEAFLET_TILE = 256
_LEVELS_PER_ZOOM, _LAST_ZOOM = 4, 22
# Positions are whole numbers on a world of this width: a quarter of a pixel at the last zoom.
_WORLD = 2**32


def scene_of(
    source: "Map",
    labels: Cells | None,
    kinds: Cells | None,
    colors: Mapping[Any, str] | None,
    columns: Iterable[Cells],
) -> dict[str, Any]:
    roots = np.array([] if source.root is None else [source.root], np.uint32)
    # In this order a cluster's rows are one run, which starts at its leading row. It has only kept rows.
    order = source.rows(roots[0]) if len(roots) else roots
    place_of_row = np.zeros(source.row_count, np.intp)
    place_of_row[order] = np.arange(len(order))

    clusters, first, last = _lives(_levels(source))
    legend = None if kinds is None else legend_of(source, roots, kinds.name, kinds.texts(), colors)
    markers = {
        "first": first,
        "last": last,
        "x": np.round(clusters["x"] * _WORLD).astype(np.int64),
        "y": np.round(clusters["y"] * _WORLD).astype(np.int64),
        "width": _rounded(clusters["size"] - source.padding),
        "count": clusters["count"],
        "start": place_of_row[clusters["row"]],
        "heaviest": place_of_row[clusters["row"]],
        "amount": clusters["count"],
        "shares": legend.shares(source, clusters["id"]).T if legend else np.empty(0),
    }
    return {
        "markers": {name: column.tolist() for name, column in markers.items()},
        "world": _WORLD,
        "levelsPerZoom": _LEVELS_PER_ZOOM,
        "scales": [1] * (int(last.max(initial=0)) + 1),
        "aspect": source.aspect,
        "shape": source.shape,
        "wraps": source.wrap,
        "showsWeight": False,
        "title": legend and legend.title,
        "legend": [astuple(entry) for entry in legend.entries] if legend else [],
        "labels": None if labels is None else labels.listed(order),
        "columns": [(column.name, column.listed(order)) for column in columns],
    }


def _levels(source: "Map") -> Iterator[Records]:
    """The clusters of each level, up to that from which on nothing splits."""
    shift = math.log2(_LEAFLET_TILE / source.tile_size)
    in_the_end = len(source.clusters(_LAST_ZOOM + shift))
    for level in range(_LAST_ZOOM * _LEVELS_PER_ZOOM + 1):
        yield (clusters := source.clusters(level / _LEVELS_PER_ZOOM + shift))
        if len(clusters) == in_the_end:
            return


def _lives(levels: Iterable[Records]) -> tuple[Records, NDArray[np.intp], NDArray[np.intp]]:
    """Each marker once, in the order of its first level, with that level and its last."""
    born: list[Records] = []
    last = np.empty(0, np.intp)
    # The markers of the level before: their ids, and their places in the list.
    ids, places = np.empty(0, np.uint32), np.empty(0, np.intp)
    for level, clusters in enumerate(levels):
        stays = np.isin(ids, clusters["id"], assume_unique=True)
        born.append(clusters[~np.isin(clusters["id"], ids, assume_unique=True)])
        ids = np.concatenate([ids[stays], born[-1]["id"]])
        places = np.concatenate([places[stays], len(last) + np.arange(len(born[-1]))])
        last = np.resize(last, len(last) + len(born[-1]))
        last[places] = level
    return np.concatenate(born), np.repeat(np.arange(len(born)), list(map(len, born))), last


def _rounded(numbers: NDArray[np.float64], digits: int = 5) -> NDArray[np.float64]:
    """To significant digits, which keeps the page small."""
    unit = 10.0 ** (digits - 1 - np.floor(np.log10(np.where(numbers > 0, numbers, 1))))
    return np.asarray(np.round(numbers * unit) / unit)
