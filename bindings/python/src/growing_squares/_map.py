"""Maps: how they are built, viewed, saved and handed to other libraries. Their queries are in `_map_*`."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import astuple
from functools import partial
from mmap import mmap
from pathlib import Path
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from ._build import Progress, build, new_owner
from ._cells import Columns
from ._columns import Points, mask
from ._errors import check
from ._explore import explore
from ._frames import Table
from ._geodataframe import Geometry, geodataframe
from ._map_base import reading
from ._map_draw import DrawQueries
from ._map_family import FamilyQueries
from ._map_screen import ScreenQueries
from ._map_split import SplitQueries
from ._map_summary import SummaryQueries
from ._native import CData, ffi, lib
from ._options import (
    EngineKind,
    Options,
    Placement,
    Shape,
    SizeLaw,
    check_min_weight,
    four_sides,
    map_options,
)
from ._picture import PALETTE, categories_of, fitted
from ._plot import Look, plot
from ._view import QueryOptions

LEFT_OUT: int = lib.GSQ_NO_CLUSTER
"""In place of an id: a row that is left out, or a cluster that is not there."""


class Map(DrawQueries, SplitQueries, ScreenQueries, FamilyQueries, SummaryQueries):
    """The clusters of a set of rows at every zoom. Any number of threads may read it.

    `x` and `y` are longitudes and latitudes in degrees, unless the map is `planar`. Without `y`, `x` is an
    array of pairs, or GeoPandas points in any reference system. Columns are matched by position. A row that
    is false in `keep` keeps its number, and is left out. Weights from 0 up to `min_weight` are lifted to it.

    `size` is a marker's width in pixels, and `aspect` its height over its width. A cluster stands at the
    ``"mean"`` of its rows, or with that `placement` on its heaviest ``"row"``. Above `max_zoom` every row
    stands alone. The map is the same for any `threads`. `progress` is told the share that is done, and
    cancels the build by raising an exception.

    Ids are SciPy's: the rows, and then the merges in order. A planar map is asked by `time`, not by `zoom`.
    A map never changes, unless it is the `map` of a `LiveMap`.
    """

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike | None = None,
        weight: ArrayLike | None = None,
        *,
        keep: ArrayLike | None = None,
        min_weight: float | None = None,
        size: SizeLaw | float = 40.0,
        shape: Shape = "square",
        aspect: float = 1.0,
        placement: Placement = "mean",
        planar: bool = False,
        wrap: bool = True,
        tile_size: float = 512.0,
        max_zoom: float | None = None,
        engine: EngineKind = "box-tree",
        threads: SupportsIndex = 1,
        progress: Progress | None = None,
    ) -> None:
        options = map_options(size, shape, aspect, placement, planar, wrap, tile_size, max_zoom, engine)
        check_min_weight(min_weight)
        points = Points(x, y, weight, degrees=not planar, min_weight=min_weight)
        kept = ffi.NULL if keep is None else mask(keep, points.count)
        handle = new_owner("gsq_map")
        call = partial(lib.gsq_map_build, options.c, points.c, kept, handle)
        build(call, points.describe, options, threads, progress)
        self._adopt(handle[0], owner=handle)

    @reading
    def filter(
        self, keep: ArrayLike, *, threads: SupportsIndex = 1, progress: Progress | None = None
    ) -> "Map":
        """A new map of the rows that this one holds and that are true in `keep`, under the same numbers."""
        options, kept = Options("gsq_map_options"), mask(keep, self.row_count)
        handle = new_owner("gsq_map")

        def call(_bad_row: CData) -> int:
            return int(lib.gsq_map_filter(self._handle, options.c, kept, len(kept), handle))

        build(call, str, options, threads, progress)
        return Map.__new__(Map)._adopt(handle[0], owner=handle, query=self._query)

    @reading
    def view(
        self,
        *,
        min_count: SupportsIndex | None = None,
        scale: float | None = None,
        fit: float | None = None,
        fit_zoom: float | None = None,
    ) -> "Map":
        """The same map, answering under other options. Nothing is built or copied.

        A cluster of fewer than `min_count` rows is given as its rows, which have ``below_min_count`` set and
        may overlap. `scale` makes all markers so many times as large as they were built.

        `fit` instead chooses the scale for each zoom, so that the map's largest marker is as near to so many
        pixels as it can be without passing them. Queries that take no zoom give the sizes of `fit_zoom`.

        An option that is not given stays as it is, except that `scale` and `fit` replace each other.
        """
        before = self._query or QueryOptions()
        query = before.changed(min_count, scale, fit, fit_zoom)
        same_fit = (query.fit, query.min_count) == (before.fit, before.min_count)
        return Map.__new__(Map)._adopt(
            self._base, self._owner, self._lock, query, self._fit if same_fit else None
        )

    def __repr__(self) -> str:
        kind = ("live " if self.live else "") + ("planar " if self.planar else "")
        view = ""
        if query := self._query:
            size = f"scale={query.scale}" if query.fit is None else f"fit={query.fit}"
            view = f", min_count={query.min_count}, {size}"
        return f"<{kind}Map of {self.kept_count} of {self.row_count} rows{view}>"

    @reading
    def plot(
        self,
        /,
        zoom: float | None = None,
        bounds: Iterable[float] | None = None,
        *,
        time: float | None = None,
        ax: Any = None,
        color_by: str | ArrayLike | None = None,
        category: ArrayLike | None = None,
        category_colors: Mapping[Any, Any] | None = None,
        split: bool = False,
        fit: float | bool | None = None,
        counts: bool = True,
        legend: bool = True,
        **style: Any,
    ) -> Any:
        """Draws the `clusters` with matplotlib, each covering the ground that its marker covers at that zoom.

        Without a zoom, it is that at which the `bounds`, or else all rows, fill the axes. A size that grows
        without a cap is fitted, to `fit` pixels if given, unless that is False.

        `color_by` is a field of `Cluster`, or a column that is summed over each cluster. The column
        `category` gives pies and a `legend`, or with `split` a marker for each category. `counts` writes on
        clusters their number of rows. Where size shows weight, so do pies, legend and labels. `style` goes to
        the markers' `PolyCollection`, such as ``cmap`` or ``edgecolor``.

        Returns the axes, whose units are the metres of EPSG:3857, or a planar map's own.
        """
        moment = None if zoom is None and time is None else self._moment(zoom, time)
        categories = categories_of(Columns(None, self).optional("category", category), category_colors, split)
        look = Look(color_by, categories, counts, legend, style)
        return plot(fitted(self, fit), moment, four_sides(bounds), ax, look)

    @reading
    def explore(
        self,
        /,
        data: Table | None = None,
        *,
        label: str | ArrayLike | None = None,
        category: str | ArrayLike | None = None,
        category_colors: Mapping[Any, str] | None = None,
        split: bool = False,
        fit: float | bool | None = None,
        color: str = PALETTE[0],
        popup: bool | str | Iterable[str] = True,
        m: Any = None,
        name: str = "clusters",
        **map_options: Any,
    ) -> Any:
        """An interactive folium map, which a notebook shows and whose ``save(path)`` writes one HTML file.

        `data` is a frame with a line for each row. `label` names markers, and is by default its column
        ``name`` or ``title``. `category` colours them. Each is the name of a column, or a column. A click on
        a point shows the columns `popup`, by default all. The layer `name` is added to the folium map `m`,
        or to a new one that takes `map_options`, such as ``tiles``. `split` and `fit` are as in `plot`.
        """
        columns = Columns(data, self)
        categories = categories_of(columns.optional("category", category), category_colors, split)
        return explore(fitted(self, fit), columns, label, categories, color, popup, m, name, map_options)

    @reading
    def to_geodataframe(
        self,
        zoom: float | None = None,
        bounds: Iterable[float] | None = None,
        *,
        time: float | None = None,
        geometry: Geometry = "centre",
    ) -> Any:
        """The `clusters` as a `GeoDataFrame` in EPSG:4326, or without a reference system if planar.

        The geometry is each cluster's ``"centre"``, or its ``"outline"``: a polygon, a line or a point.
        """
        return geodataframe(self.clusters(zoom, bounds, time=time), geometry, self.outline, self.planar)

    @reading
    def _saved(self) -> memoryview:
        size = ffi.new("size_t *")
        lib.gsq_map_save(self._handle, ffi.NULL, 0, size)
        saved = np.empty(size[0], np.uint8)
        check(lib.gsq_map_save(self._handle, ffi.from_buffer(saved), size[0], size))
        return saved.data

    def to_bytes(self) -> bytes:
        """The saved map, which is the same on every platform and opens in every later version."""
        return bytes(self._saved())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes `to_bytes` to a file."""
        Path(path).write_bytes(self._saved())

    @staticmethod
    def from_bytes(data: bytes | bytearray | memoryview | mmap, *, verify: bool = True) -> "Map":
        """Opens a saved map. Read-only `data` is used where it lies and kept alive; any other is copied.

        Without `verify` the checksum is skipped, and damage may give wrong answers.
        """
        return Map.__new__(Map)._open(memoryview(data), 0 if verify else lib.GSQ_OPEN_UNVERIFIED)

    def _open(self, view: memoryview, flags: int, query: QueryOptions | None = None) -> "Map":
        saved = ffi.from_buffer(view if view.readonly and view.c_contiguous else view.tobytes())
        storage, handle = ffi.new("gsq_map_storage *"), ffi.new("gsq_map **")
        check(lib.gsq_map_open(saved, len(saved), flags, storage, handle))
        return self._adopt(handle[0], owner=(saved, storage), query=query)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Map":
        """Reads a saved map from a file."""
        return Map.from_bytes(Path(path).read_bytes())

    def __getstate__(self) -> bytes | tuple[Any, ...]:
        query = self._query
        return self.to_bytes() if query is None else (self.to_bytes(), *astuple(query))

    def __setstate__(self, state: bytes | tuple[Any, ...]) -> None:
        if isinstance(state, tuple):
            self._open(memoryview(state[0]), 0, QueryOptions(*state[1:]))
        else:
            self._open(memoryview(state), 0)
