"""What `explore.js` draws: the markers of every zoom, and the rows' text. Its typedefs describe each field.

The page has no clustering of its own. The map is asked at a ladder of zooms, its levels, and a marker is
listed once, with the first and the last level that show it. So the list has fewer than two entries a row.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import astuple
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._cells import Cells
from ._map_split import NO_CATEGORY
from ._picture import Categories, Picture
from ._records import Records

if TYPE_CHECKING:
    from ._map import Map

_LEAFLET_TILE = 256
_LEVELS_PER_ZOOM, _LAST_ZOOM = 4, 22
# Positions are whole numbers on a world of this width: a quarter of a pixel at the last zoom.
_WORLD = 2**32


def scene_of(
    source: "Map", labels: Cells | None, categories: Categories | None, columns: Iterable[Cells]
) -> dict[str, Any]:
    # In this order a cluster's rows are one run, which starts at its leading row. It has only kept rows.
    order = np.empty(0, np.uint32) if source.root is None else source.rows(source.root)
    place_of_row = np.zeros(source.row_count, np.intp)
    place_of_row[order] = np.arange(len(order))

    zooms = np.arange(_LAST_ZOOM * _LEVELS_PER_ZOOM + 1) / _LEVELS_PER_ZOOM
    zooms += math.log2(_LEAFLET_TILE / source.tile_size)
    views = [source if source.fit is None else source.view(fit_zoom=zoom) for zoom in zooms.tolist()]
    clusters, first, last = _lives(_levels(views, zooms))
    # What no longer splits stays to the end, though a fit may still enlarge it.
    last[last == last.max(initial=0)] = len(zooms) - 1
    # Sizes are listed at the first level's scale.
    scales = np.array([view.scale for view in views]) / views[0].scale
    clusters["size"] /= scales[first]
    picture = Picture(views[0], clusters, categories, zooms[0], counted=slice(np.count_nonzero(first == 0)))

    parts, whole = picture.markers, picture.cluster_of_marker
    is_split = categories is not None and categories.split
    starts = place_of_row[clusters["row"]][whole]
    heaviest = parts["row"] if is_split else source.heaviest_rows(parts["id"])
    markers = {
        "first": first[whole],
        "last": last[whole],
        "x": np.round(clusters["x"][whole] * _WORLD).astype(np.int64),
        "y": np.round(clusters["y"][whole] * _WORLD).astype(np.int64),
        "width": _rounded(picture.widths),
        "count": parts["count"],
        "start": starts,
        "heaviest": place_of_row[heaviest] - starts,
        "weight": _rounded(picture.amounts, 9) if picture.shows_weight else None,
        "shares": _rounded(picture.shares, 9).T,
    }
    return {
        "markers": _as_lists(markers),
        "parts": _parts(picture, order) if is_split else None,
        "world": _WORLD,
        "levelsPerZoom": _LEVELS_PER_ZOOM,
        "scales": scales.tolist(),
        "aspect": source.aspect,
        "shape": source.shape,
        "wraps": source.wrap,
        "title": categories and categories.cells.name,
        "legend": [astuple(entry) for entry in picture.legend],
        "labels": None if labels is None else labels.listed(order),
        "columns": [(column.name, column.listed(order)) for column in columns],
    }


def _parts(picture: Picture, order: NDArray[np.uint32]) -> dict[str, Any]:
    """Categories are numbered afresh, as the gaps in their numbers would tell of the rows left out."""
    parts = picture.markers
    present, of_rows = np.unique(picture.category_of_row[order], return_inverse=True)
    shared = parts["category"] == NO_CATEGORY
    return _as_lists(
        {
            "cluster": picture.cluster_of_marker,
            "dx": _rounded(parts["dx"]),
            "dy": _rounded(parts["dy"]),
            "category": np.where(shared, -1, np.searchsorted(present, parts["category"])),
            "categoryOfRow": of_rows,
        }
    )


def _as_lists(columns: dict[str, Any]) -> dict[str, Any]:
    return {name: None if column is None else column.tolist() for name, column in columns.items()}


def _levels(views: list["Map"], zooms: NDArray[np.float64]) -> Iterator[Records]:
    """The clusters of each level, up to that from which on nothing splits."""
    in_the_end = len(views[-1].clusters(zooms[-1]))
    for view, zoom in zip(views, zooms, strict=True):
        yield (clusters := view.clusters(zoom))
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


def _rounded(numbers: NDArray[Any], digits: int = 5) -> NDArray[np.float64]:
    """To significant digits, which keeps the page small."""
    unit = 10.0 ** (digits - 1 - np.floor(np.log10(np.where(numbers == 0, 1, np.abs(numbers)))))
    return np.asarray(np.round(numbers * unit) / unit)
