"""What all of a map's queries share: its handle, its description, and the lock of a live map."""

import functools
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, SupportsIndex, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ._columns import words
from ._errors import check, refusal
from ._lock import ReadWriteLock
from ._native import CData, ffi, lib
from ._options import Shape, an_id
from ._records import Layout
from ._view import QueryOptions, new_fit, view_of

ID_BITS = 8 * ffi.sizeof("gsq_cluster_id")

_Self = TypeVar("_Self", bound="MapBase")
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def reading(
    method: Callable[Concatenate[_Self, _Arguments], _Result],
) -> Callable[Concatenate[_Self, _Arguments], _Result]:
    """Keeps a live map from changing during a method. Every method that uses the handle needs it."""

    @functools.wraps(method)
    def locked(self: _Self, /, *arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        if self._lock is None:
            return method(self, *arguments, **keywords)
        with self._lock.shared():
            if self._fit is not None and self._fit[0] != self._commits:
                self._make_view()
            return method(self, *arguments, **keywords)

    return locked


class MapBase:
    """The handle of a map that was built, opened, borrowed from a live map, or made as a view."""

    _lock: ReadWriteLock | None
    _query: QueryOptions | None
    _fit: tuple[int, CData] | None
    """A fitted view's scales, and the number of the commit that they were found for."""

    def _adopt(
        self: _Self,
        handle: CData,
        owner: object,
        lock: ReadWriteLock | None = None,
        query: QueryOptions | None = None,
        fit: tuple[int, CData] | None = None,
    ) -> _Self:
        """`handle` holds for as long as `owner` lives. A live map has a `lock`, and a view a `query`."""
        if hasattr(self, "_handle"):
            raise TypeError("a Map cannot be built again")
        self._base, self._owner, self._lock, self._query = handle, owner, lock, query
        self._handle, self._fit = handle, fit
        self._make_view()
        self._info = self._describe()
        return self

    @property
    def _commits(self) -> int:
        return self._lock.commits if self._lock else 0

    def _make_view(self) -> None:
        query, commit = self._query, self._commits
        if query is not None and query.fit is None:
            self._handle = view_of(self._base, query)
        elif query is not None:
            fit = self._fit[1] if self._fit and self._fit[0] == commit else new_fit(self._base, query)
            zoom = 1.0 if query.fit_zoom is None else query.fit_zoom
            # In this order, so that another reader never takes a stale handle for a fresh one.
            self._handle = view_of(self._base, query, fit, zoom)
            self._fit = commit, fit

    def _at(self, moment: float) -> CData:
        """The handle for a query at a zoom, which in a fitted view has a scale of its own."""
        if self._fit is None or self._query is None:
            return self._handle
        return view_of(self._base, self._query, self._fit[1], moment)

    def _need_fit_zoom(self, what: str) -> None:
        if self._query is not None and self._query.fit is not None and self._query.fit_zoom is None:
            raise TypeError(f"in a fitted view, {what} depends on the zoom: ask view(fit_zoom=...)")

    @reading
    def _describe(self) -> CData:
        info = ffi.new("gsq_map_info *")
        check(lib.gsq_map_describe(self._handle, info))
        return info

    @property
    def _counts(self) -> CData:
        """The description, for those of its fields that a commit changes."""
        return self._info if self._lock is None else self._describe()

    @property
    def row_count(self) -> int:
        """How many rows the input had, with those left out."""
        return int(self._counts.row_count)

    @property
    def kept_count(self) -> int:
        """How many rows the map holds."""
        return int(self._counts.kept_count)

    @property
    def id_count(self) -> int:
        """One more than the greatest id."""
        return int(self._counts.id_count)

    @property
    def root(self) -> int | None:
        """The id of the cluster of all rows, unless there are none."""
        counts = self._counts
        return int(counts.root) if counts.kept_count else None

    @property
    def live(self) -> bool:
        """Whether it shows a `LiveMap`, and so changes with each commit."""
        return self._lock is not None

    @property
    def _has_live_ids(self) -> bool:
        """A snapshot has them too. They reach into the billions, with gaps."""
        return bool(self._info.flags & lib.GSQ_MAP_LIVE)

    @property
    def planar(self) -> bool:
        """Whether positions are used as they are, and not as degrees."""
        return bool(self._info.flags & lib.GSQ_MAP_PLANAR)

    @property
    def wrap(self) -> bool:
        """Whether the world wraps at the antimeridian."""
        return not self._info.flags & lib.GSQ_MAP_NO_WRAP

    @property
    def tile_size(self) -> float:
        """The width of the world at zoom 0, in pixels."""
        return float(self._info.tile_size)

    @property
    def max_zoom(self) -> float | None:
        """Above this zoom every row stands alone."""
        return float(self._info.max_zoom) if self._info.flags & lib.GSQ_MAP_MAX_ZOOM else None

    @property
    def padding(self) -> float:
        """The part of every cluster's `size` that is a gap, and is not to be drawn."""
        if self._info.padding:
            self._need_fit_zoom("the padding")
        return float(self._counts.padding)

    @property
    @reading
    def scale(self) -> float:
        """How many times as large as they were built the markers are."""
        self._need_fit_zoom("the scale")
        scale = ffi.new("double *")
        check(lib.gsq_map_scale(self._handle, scale))
        return float(scale[0])

    @property
    def fit(self) -> float | None:
        """In a fitted view, the pixels that the largest marker of each zoom may have."""
        return self._query.fit if self._query else None

    @reading
    def default_fit(self) -> float | None:
        """The `fit` that pictures take, where the size grows without a cap."""
        pixels = ffi.new("double *")
        status = check(lib.gsq_map_default_fit(self._handle, pixels))
        return float(pixels[0]) if status == lib.GSQ_OK else None

    @property
    @reading
    def size_shows_weight(self) -> bool:
        """Whether the size law is any but the constant one."""
        shows = ffi.new("uint32_t *")
        check(lib.gsq_map_size_shows_weight(self._handle, shows))
        return bool(shows[0])

    @property
    def shape(self) -> Shape:
        """The markers' shape, which an `aspect` stretches into a rectangle or an ellipse."""
        return "circle" if self._info.shape == lib.GSQ_SHAPE_CIRCLE else "square"

    @property
    @reading
    def aspect(self) -> float:
        """A marker's height over its width."""
        aspect = ffi.new("double *")
        check(lib.gsq_map_aspect(self._handle, aspect))
        return float(aspect[0])

    def _moment(self, zoom: float | None, time: float | None) -> float:
        wanted, other = (time, zoom) if self.planar else (zoom, time)
        if wanted is None or other is not None:
            raise TypeError(
                "a planar map is asked by time=, alone" if self.planar else "give a zoom, and no time"
            )
        return wanted

    def _named(self, moment: float) -> dict[str, Any]:
        """A moment under the name by which the caller gave it, for an error's message."""
        return {"time" if self.planar else "zoom": moment}

    @reading
    def _ask(self, function: Callable[..., int], id: SupportsIndex, *arguments: CData) -> bool:
        """Makes a call about one cluster, and tells whether it had an answer."""
        return check(function(self._handle, an_id(id, ID_BITS), *arguments), id=id) == int(lib.GSQ_OK)

    def _ids(self, ids: ArrayLike) -> CData:
        chosen = words("ids", ids)
        unknown = np.asarray(ids)[chosen >= (lib.GSQ_NO_CLUSTER if self._has_live_ids else self.id_count)]
        if len(unknown):
            raise refusal(lib.GSQ_ERROR_UNKNOWN_ID, detail=f"id={unknown[0]}")
        return ffi.from_buffer("gsq_cluster_id[]", chosen)

    def _layout(self, layout: Layout) -> Layout:
        return layout if self._query is None else layout.in_views

    def _refuse_if_live(self) -> None:
        """For queries that would make room for every id before the library could refuse them."""
        if self._has_live_ids:
            raise refusal(lib.GSQ_ERROR_NOT_FROZEN)

    def _check_length(self, name: str, length: int) -> None:
        """A live map's columns may be longer, so that they can grow before the commit that needs them."""
        rows = self.row_count
        if length < rows or (length > rows and not self._has_live_ids):
            raise refusal(lib.GSQ_ERROR_LENGTH_MISMATCH, f"{name} has {length} rows, not {rows}")
