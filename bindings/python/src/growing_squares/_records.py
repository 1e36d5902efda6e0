"""The header's structs as NumPy records, for lists, and as classes, for single results."""

import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._errors import check
from ._native import CData, ffi, lib

Records = NDArray[np.void]
Floats = NDArray[np.float64]

_NUMBERS = {"double": np.float64, "uint32_t": np.uint32, "uint64_t": np.uint64}
# Fields that hold 0 or 1, and are shown as booleans under these names.
_BOOLEANS = {"flags": "never_splits", "owned": "owned"}
_PRIVATE = ("reserved", "others")
_FIRST_CAPACITY = 1024
# Room that stays unused then costs nothing. NumPy would ask for huge pages, which are cleared whole.
uncleared = ffi.new_allocator(should_clear_after_alloc=False)


def _fields(struct: CData, start: int, renamed: dict[str, str]) -> Iterator[tuple[str, type, int]]:
    for name, field in struct.fields:
        offset = start + field.offset
        if field.type.kind == "struct":
            yield from _fields(field.type, offset, {})
        elif name in _BOOLEANS:
            lowest_byte = 0 if sys.byteorder == "little" else ffi.sizeof(field.type) - 1
            yield _BOOLEANS[name], np.bool_, offset + lowest_byte
        elif name not in _PRIVATE:
            yield renamed.get(name, name), _NUMBERS[field.type.cname], offset


def _record(fields: Iterable[tuple[str, DTypeLike, int]], size: int) -> np.dtype[np.void]:
    names, formats, offsets = zip(*fields, strict=True)
    return np.dtype({"names": names, "formats": formats, "offsets": offsets, "itemsize": size})


class Layout:
    """A C type and the dtype that lies over it. Nested structs are flattened, as a data frame needs.

    A cluster's `flags` are shown as booleans beside ``never_splits``. A boolean needs a byte to itself, so
    each moves to a spare byte of the word that holds them all.
    """

    def __init__(self, name: str, flags: tuple[str, ...] = (), **renamed: str) -> None:
        item = ffi.typeof(name)
        self._name, self._flags, self._renamed = name, flags, renamed
        self._array = ffi.typeof(f"{name}[]")
        self.dtype: np.dtype[Any]
        if item.kind != "struct":
            self.dtype = np.dtype(_NUMBERS[item.cname])
            return
        fields = list(_fields(item, 0, renamed))
        if flags:
            at = [name for name, _, _ in fields].index("never_splits")
            step = 1 if sys.byteorder == "little" else -1
            spares = [(flag, np.bool_, fields[at][2] + step * byte) for byte, flag in enumerate(flags, 1)]
            fields[at + 1 : at + 1] = spares
        self.dtype = _record(fields, ffi.sizeof(item))

    def empty(self, capacity: int) -> tuple[NDArray[Any], CData]:
        """An array, and the same memory for C."""
        memory = uncleared(self._array, capacity)
        return np.frombuffer(ffi.buffer(memory), self.dtype), memory

    def listed(
        self, call: Callable[[CData, int, CData], int], capacity: int = _FIRST_CAPACITY, **arguments: object
    ) -> NDArray[Any]:
        """The results of a call that ends in pointer, capacity and count."""
        count = ffi.new("size_t *")
        while True:
            array, pointer = self.empty(capacity)
            status = call(pointer, capacity, count)
            if status != lib.GSQ_ERROR_SHORT_BUFFER:
                check(status, **arguments)
                return self._with_flags(trimmed(array, count[0]))
            capacity = count[0]

    def _with_flags(self, records: NDArray[Any]) -> NDArray[Any]:
        if self._flags:
            bits = records["never_splits"].view(np.uint8)
            for flag in self._flags:
                records[flag] = bits & getattr(lib, f"GSQ_CLUSTER_{flag.upper()}")
            bits &= lib.GSQ_CLUSTER_NEVER_SPLITS
        return records

    @cached_property
    def in_views(self) -> "Layout":
        """The layout in a view, where a marker may be a row of a cluster below the least count."""
        return Layout(self._name, ("below_min_count", *self._flags), **self._renamed)


class _PairLayout(Layout):
    """A struct with the clusters ``before`` and ``after``. They stay nested, as their fields share names."""

    def __init__(self, name: str, side: Layout) -> None:
        self._array, self._flags = ffi.typeof(f"{name}[]"), side._flags
        fields = [
            (key, side.dtype if field.type.kind == "struct" else _NUMBERS[field.type.cname], field.offset)
            for key, field in ffi.typeof(name).fields
        ]
        self.dtype = _record(fields, ffi.sizeof(name))

    def _with_flags(self, records: NDArray[Any]) -> NDArray[Any]:
        for side in ("before", "after"):
            super()._with_flags(records[side])
        return records


def trimmed(array: NDArray[Any], length: int) -> NDArray[Any]:
    """The first entries, copied if they would keep far more memory alive than they fill."""
    if 2 * length >= len(array):
        return array[:length]
    # As bytes, since NumPy copies records field by field.
    return array[:length].view(np.uint8).copy().view(array.dtype)


GLYPHS = Layout("gsq_glyph")
EVENTS = Layout("gsq_event")
CLUSTERS = Layout("gsq_cluster")
TILE_CLUSTERS = Layout("gsq_tile_cluster", x="tile_x", y="tile_y")
SCREEN_CLUSTERS = Layout("gsq_screen_cluster", ("displaced",), x="screen_x", y="screen_y")
SPREAD_ROWS = Layout("gsq_screen_cluster", x="offset_x", y="offset_y")
PARTS = Layout("gsq_part")
SHARES = Layout("gsq_share")
TILES = Layout("gsq_tile")
VERTICES = Layout("gsq_vertex")
MERGES = Layout("gsq_merge")
CHANGES = Layout("gsq_change")
TRANSITIONS = _PairLayout("gsq_transition", CLUSTERS)
SPRITES = _PairLayout("gsq_sprite", CLUSTERS.in_views)
SUMMARIES = Layout("gsq_summary")
WORDS = Layout("uint32_t")


@dataclass(frozen=True, slots=True)
class Glyph:
    """A growing marker. At time `t` its side, or its diameter, is ``t * size``."""

    id: int
    x: float
    y: float
    weight: float
    size: float


@dataclass(frozen=True, slots=True)
class Event:
    """The merge of the glyph `a`, which is the heavier, and `b`."""

    time: float
    a: int
    b: int
    merged: Glyph


@dataclass(frozen=True, slots=True)
class Touch:
    """Two glyphs that touch at `time` and have not merged. `a` is the heavier."""

    time: float
    a: Glyph
    b: Glyph


@dataclass(frozen=True, slots=True)
class Cluster:
    """A marker on a map: one row, or several merged."""

    x: float
    """The centre on the unit square of Web Mercator, or in a planar map's own units."""
    y: float
    lon: float
    """The centre in degrees. On a planar map it repeats `x`."""
    lat: float
    weight: float
    size: float
    """The width in pixels, padding included."""
    id: int
    count: int
    row: int
    """The leading row. Unlike the id, it lasts from map to map."""
    never_splits: bool
    # Not a field, since programs may unpack the fields by position.
    below_min_count: ClassVar[bool] = False
    """Whether it is a row of a cluster that has fewer rows than a view's `min_count`."""


class _RowBelowMinCount(Cluster):
    __slots__ = ()
    below_min_count = True


@dataclass(frozen=True, slots=True)
class Part(Cluster):
    """One category's marker in a split cluster. The id is the whole cluster's."""

    category: int
    """Its index among the categories, or `NO_CATEGORY`."""
    dx: float
    """Pixels from the whole cluster's centre."""
    dy: float
    padding: float


@dataclass(frozen=True, slots=True)
class Lifetime:
    """The zooms, or on a planar map the times, at which a cluster is shown."""

    appears: float
    """Asking here returns the cluster, if it is ever `shown`."""
    splits: float | None
    """Asking here returns its descendants instead. None if it never splits."""
    shown: bool
    """False if it merges again the instant that it forms or above `max_zoom`, or is below `min_count`."""


def glyph_from(c: CData) -> Glyph:
    return Glyph(c.id, c.x, c.y, c.weight, c.size)


def cluster_from(c: CData) -> Cluster:
    never_splits = bool(c.flags & lib.GSQ_CLUSTER_NEVER_SPLITS)
    kind = _RowBelowMinCount if c.flags & lib.GSQ_CLUSTER_BELOW_MIN_COUNT else Cluster
    return kind(c.x, c.y, c.lon, c.lat, c.weight, c.size, c.id, c.count, c.row, never_splits)


def part_from(c: CData) -> Part:
    return Part(**asdict(cluster_from(c.cluster)), category=c.category, dx=c.dx, dy=c.dy, padding=c.padding)
