"""Pairs the markers of one frame with those of the frame before, for animation."""

import threading
from collections.abc import Callable, Iterable
from typing import NoReturn

from numpy.typing import ArrayLike

from ._build import new_owner
from ._errors import check
from ._map import Map
from ._map_base import reading
from ._native import ffi, lib
from ._options import four_sides
from ._records import SPRITES, Records


class Tracker:
    """Follows markers from frame to frame: across commits, pans and zooms, and maps with the same rows.

    Each frame gives sprites: every marker that it shows, and then those of the frame before that went. A
    sprite has the clusters ``before`` and ``after``, of which one that does not exist has the count 0. Its
    ``key`` lasts while most of its cluster stays together. Its ``related_key`` is that of the sprite that a
    new one split from, or that one that went merged into, or else 0.
    """

    def __init__(self) -> None:
        self._owner = new_owner("gsq_tracker")
        self._lock = threading.RLock()
        check(lib.gsq_tracker_create(ffi.NULL, self._owner))

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Tracker cannot be copied or pickled")

    def advance(
        self,
        map: Map,
        zoom: float | None = None,
        bounds: Iterable[float] | None = None,
        *,
        time: float | None = None,
    ) -> Records:
        """Makes the map's `clusters` the next frame, and gives its `sprites`."""
        moment, sides = map._moment(zoom, time), four_sides(bounds)
        box = ffi.NULL if sides is None else ffi.new("gsq_bounds *", sides)

        def call(shown: Map) -> None:
            status = lib.gsq_tracker_advance(self._owner[0], shown._at(moment), box, moment)
            check(status, bounds=sides, **map._named(moment))

        return self._advance(map, call)

    def advance_to(self, map: Map, ids: ArrayLike) -> Records:
        """The same for markers that you chose, such as those `on_screen`."""
        chosen = map._ids(ids)

        def call(shown: Map) -> None:
            check(lib.gsq_tracker_advance_to(self._owner[0], shown._handle, chosen, len(chosen)))

        return self._advance(map, call)

    def _advance(self, map: Map, call: Callable[[Map], None]) -> Records:
        with self._lock:
            reading(call)(map)
            return self.sprites()

    def sprites(self) -> Records:
        """The last frame, as records of ``before, after, key, related_key``."""
        with self._lock:
            return SPRITES.listed(lambda *out: lib.gsq_tracker_sprites(self._owner[0], 0, *out))
