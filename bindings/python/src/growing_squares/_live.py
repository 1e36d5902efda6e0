"""Live maps: rows that can be edited, and their clusters after each commit."""

from collections.abc import Callable, Iterable
from enum import IntEnum
from functools import partial
from typing import Any, NoReturn, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from ._build import Progress, build, new_owner
from ._columns import Points, lifted, mask, words
from ._errors import OutOfMemoryError, check, check_rows
from ._lock import ReadWriteLock
from ._map import Map
from ._map_base import ID_BITS
from ._native import CData, ffi, lib
from ._options import (
    EngineKind,
    Placement,
    Shape,
    SizeLaw,
    an_id,
    check_min_weight,
    four_sides,
    map_options,
    whole,
)
from ._records import CHANGES, TILES, TRANSITIONS, Records
from ._snapshots import Snapshots

FIRST_MERGE: int = lib.GSQ_LIVE_FIRST_MERGE
"""On a live map, the ids below this are rows, and those from here on are merges."""


class ChangeKind(IntEnum):
    """What a commit did to a cluster. A row that was moved or reweighed both went and came."""

    WENT = lib.GSQ_CHANGE_WENT
    CAME = lib.GSQ_CHANGE_CAME
    RETIMED = lib.GSQ_CHANGE_RETIMED
    """It stays, but merges into another at a different zoom."""


class LiveMap:
    """Rows that can be added, moved, reweighed, hidden and removed, and the `map` of their clusters.

    It takes the arguments of a `Map` but for `keep`, and starts empty without positions. The caller numbers
    the rows, and may leave gaps. Edits are checked at once, and show together at the next `commit`. An edit
    of many rows changes all of them or none.

    With a `slack`, such as 0.5, markers hold still: the last commit's clusters win near-ties. Without, every
    commit has exactly the clusters of a fresh build.

    Threads may share it. Queries of its `map` and edits wait for each other, and those of a `snapshot` do
    not.
    """

    def __init__(
        self,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
        weight: ArrayLike | None = None,
        *,
        min_weight: float | None = None,
        size: SizeLaw | float = 40.0,
        shape: Shape = "square",
        aspect: float = 1.0,
        placement: Placement = "mean",
        planar: bool = False,
        wrap: bool = True,
        tile_size: float = 512.0,
        max_zoom: float | None = None,
        slack: float = 0.0,
        engine: EngineKind = "box-tree",
        threads: SupportsIndex = 1,
        progress: Progress | None = None,
    ) -> None:
        if hasattr(self, "_handle"):
            raise TypeError("a LiveMap cannot be built again")
        options = map_options(size, shape, aspect, placement, planar, wrap, tile_size, max_zoom, engine)
        if slack != 0:
            options.set("slack", slack)
        check_min_weight(min_weight)
        self._min_weight = min_weight
        points = Points([] if x is None else x, y, weight, degrees=not planar, min_weight=min_weight)
        # The map and its views hold this pointer too, and so may outlive this object.
        owner = new_owner("gsq_live")
        call = partial(lib.gsq_live_create, options.c, points.c, owner)
        build(call, points.describe, options, threads, progress)
        self._handle, self._lock = owner[0], ReadWriteLock()
        self._map = Map.__new__(Map)._adopt(lib.gsq_live_map(self._handle), owner, self._lock)
        self._snapshots = Snapshots()
        self._published: Map | None = None

    def __repr__(self) -> str:
        return f"<LiveMap showing {self._map.kept_count} of {self.row_count} rows>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("a LiveMap cannot be copied or pickled, but what freeze() returns can")

    @property
    def map(self) -> Map:
        """The clusters of the last commit. It is always the same object, and its views follow commits too."""
        return self._map

    @property
    def row_count(self) -> int:
        """One more than the greatest row that was ever set, committed or not."""
        count = ffi.new("size_t *")
        with self._lock.shared():
            check(lib.gsq_live_row_count(self._handle, count))
        return int(count[0])

    def _change(self, function: Callable[..., int], *arguments: CData) -> int:
        return self._lock.exclusively(lambda: function(self._handle, *arguments))

    def set(self, row: SupportsIndex, x: float, y: float, weight: float | None = None) -> None:
        """Adds, moves or reweighs a row. A hidden row stays hidden.

        Without `weight`, a row keeps its own, and a new one weighs 1.
        """
        number = whole("row", row, most=lib.GSQ_MAX_GLYPHS - 1)
        if weight is None:
            check(self._change(lib.gsq_live_move, number, x, y), row=number, x=x, y=y)
            return
        if self._min_weight is not None:
            weight = float(lifted(weight, self._min_weight))
        check(self._change(lib.gsq_live_set, number, x, y, weight), row=number, x=x, y=y, weight=weight)

    def remove(self, row: SupportsIndex) -> None:
        """Removes a row, shown or hidden."""
        check(self._change(lib.gsq_live_remove, an_id(row, 32)), row=row)

    def hide(self, row: SupportsIndex) -> None:
        """Leaves a row out of the clusters, and keeps its position and weight."""
        check(self._change(lib.gsq_live_hide, an_id(row, 32)), row=row)

    def show(self, row: SupportsIndex) -> None:
        """Shows a hidden row again."""
        check(self._change(lib.gsq_live_show, an_id(row, 32)), row=row)

    def set_many(
        self, rows: ArrayLike, x: ArrayLike, y: ArrayLike | None = None, weight: ArrayLike | None = None
    ) -> None:
        """`set` for each of `rows`, with columns as for a `Map`."""
        points = Points(x, y, weight, degrees=not self._map.planar, min_weight=self._min_weight)
        numbers = _row_numbers(rows, points.count)
        check_rows(
            lambda bad_row: self._change(lib.gsq_live_set_many, numbers, points.c, bad_row),
            lambda index: f"{points.describe(index)}, {_quote(rows, index)}",
        )

    def _change_many(self, function: Callable[..., int], rows: ArrayLike) -> None:
        numbers = _row_numbers(rows)
        check_rows(
            lambda bad_row: self._change(function, numbers, len(numbers), bad_row),
            lambda index: _quote(rows, index),
        )

    def remove_many(self, rows: ArrayLike) -> None:
        """`remove` for each of `rows`."""
        self._change_many(lib.gsq_live_remove_many, rows)

    def hide_many(self, rows: ArrayLike) -> None:
        """`hide` for each of `rows`."""
        self._change_many(lib.gsq_live_hide_many, rows)

    def show_many(self, rows: ArrayLike) -> None:
        """`show` for each of `rows`."""
        self._change_many(lib.gsq_live_show_many, rows)

    def filter(self, keep: ArrayLike | None) -> None:
        """Shows the rows that are true in `keep`, which has `row_count` entries, and hides the rest.

        None shows them all.
        """
        if keep is None:
            check(self._change(lib.gsq_live_filter, ffi.NULL, 0))
        else:
            kept = mask(keep, self.row_count)
            check(self._change(lib.gsq_live_filter, kept, len(kept)))

    def commit(self) -> None:
        """Shows all edits since the last commit. If memory runs out, they wait for the next."""
        self._lock.exclusively(lambda: self._commit(lib.gsq_live_commit))

    def settle(self) -> None:
        """A `commit` that gives exactly the clusters of a fresh build, whatever the slack."""
        self._lock.exclusively(lambda: self._commit(lib.gsq_live_settle))

    def _commit(self, function: Callable[[CData], int]) -> None:
        check(function(self._handle))
        self._lock.commits += 1
        if self._published is not None:
            try:
                self._published = self._snapshots.take(self._handle)
            except OutOfMemoryError:
                # The commit stands, so the error is for the next call of snapshot() to meet.
                self._published = None

    def snapshot(self) -> Map:
        """The last commit as a map that never changes, with the ids of `map`.

        The first call copies the map. From then on each commit prepares the next snapshot, so that neither
        this call nor a query of its result waits for an edit or a commit.
        """
        return self._published or self._lock.exclusively(self._publish)

    def _publish(self) -> Map:
        self._published = self._published or self._snapshots.take(self._handle)
        return self._published

    def merge_index(self, id: SupportsIndex) -> int:
        """A merge's place in an array: below the most rows ever shown, and fixed while the merge lasts."""
        index = ffi.new("uint32_t *")
        with self._lock.shared():
            check(lib.gsq_live_merge_index(self._handle, an_id(id, ID_BITS), index), id=id)
        return int(index[0])

    def stale_tiles(
        self, z: SupportsIndex, *, extent: SupportsIndex = 4096, buffer: SupportsIndex = 0
    ) -> Records:
        """Records of ``z, x, y`` for the tiles of a zoom that the last commit changed."""
        numbers = whole("z", z), whole("extent", extent, 1), whole("buffer", buffer)
        with self._lock.shared():
            tiles = TILES.listed(lambda *out: lib.gsq_live_stale_tiles(self._handle, *numbers, *out), z=z)
        return tiles[["z", "x", "y"]]

    def changes(self) -> Records:
        """The clusters that the last commit changed: those that went or were retimed, then those that came.

        Children precede their parents. Records have the fields of `Cluster`, a `ChangeKind` as ``kind``, the
        children ``a, b``, and the zooms ``min_zoom, max_zoom`` between which the picture changed.
        """
        with self._lock.shared():
            return CHANGES.listed(lambda *out: lib.gsq_live_changes(self._handle, 0, *out))

    def transitions(
        self, zoom: float | None = None, bounds: Iterable[float] | None = None, *, time: float | None = None
    ) -> tuple[Records, Records]:
        """The markers at a zoom that the last commit changed, before and after it, paired by leading row.

        Where a marker has no partner, the other side is a copy with the id `LEFT_OUT` and the count 0.
        """
        moment, sides = self._map._moment(zoom, time), four_sides(bounds)
        box = ffi.NULL if sides is None else ffi.new("gsq_bounds *", sides)
        with self._lock.shared():
            pairs = TRANSITIONS.listed(
                lambda *out: lib.gsq_live_transitions(self._handle, box, moment, 0, *out),
                **self._map._named(moment),
                bounds=sides,
            )
        return pairs["before"], pairs["after"]

    def freeze(self) -> Map:
        """A fresh build's map of the last commit's rows, with gaps and hidden rows left out."""
        frozen = new_owner("gsq_map")
        with self._lock.shared():
            check(lib.gsq_live_freeze(self._handle, frozen))
        return Map.__new__(Map)._adopt(frozen[0], owner=frozen)


def _row_numbers(rows: Any, count: int | None = None) -> CData:
    if np.asarray(rows).dtype == np.bool_:
        raise TypeError("rows must be numbers, not a mask: try np.flatnonzero(mask)")
    return ffi.from_buffer("uint32_t[]", words("rows", rows, count))


def _quote(rows: ArrayLike, index: int) -> str:
    return f"rows[{index}]={np.asarray(rows)[index]}"
