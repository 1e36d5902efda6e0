"""Read-only copies of a live map's commits, whose memory is used again."""

import weakref
from collections import deque

from ._build import new_owner
from ._errors import check
from ._map import Map
from ._native import CData, lib

# One is being read, and one brought up to date. More only pile up behind slow readers.
_MOST_SPARES = 2


class _Lease:
    """Lives as long as a snapshot's map or any of its views."""

    def __init__(self, snapshot: CData) -> None:
        self.snapshot = snapshot


class Snapshots:
    """A copy that nobody holds any longer is brought up to date at the cost of what changed since."""

    def __init__(self) -> None:
        self._spares: deque[CData] = deque(maxlen=_MOST_SPARES)

    def take(self, live: CData) -> Map:
        """The caller keeps other threads from `live`, and from this method."""
        snapshot = self._spares.pop() if self._spares else new_owner("gsq_snapshot")
        check(lib.gsq_live_snapshot(live, snapshot))
        lease = _Lease(snapshot)
        weakref.finalize(lease, self._spares.append, snapshot)
        return Map.__new__(Map)._adopt(lib.gsq_snapshot_map(snapshot[0]), lease)
