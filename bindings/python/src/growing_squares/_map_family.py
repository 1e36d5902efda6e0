"""A map's queries about one cluster, its relatives and its rows, and about the whole hierarchy."""

from typing import SupportsIndex

import numpy as np
from numpy.typing import NDArray

from ._errors import check
from ._map_base import ID_BITS, MapBase, reading
from ._native import ffi, lib
from ._options import an_id, page
from ._records import CLUSTERS, MERGES, SPREAD_ROWS, VERTICES, WORDS, Cluster, Lifetime, Records, cluster_from

# So many merges stay in the processor's cache while their columns are picked out.
_PAGE = 4096


class FamilyQueries(MapBase):
    def cluster(self, id: SupportsIndex) -> Cluster:
        """The cluster with this id."""
        cluster = ffi.new("gsq_cluster *")
        self._ask(lib.gsq_map_cluster, id, cluster)
        return cluster_from(cluster)

    @reading
    def cluster_of(
        self, id: SupportsIndex, zoom: float | None = None, *, time: float | None = None
    ) -> Cluster:
        """The cluster that holds a row, or another cluster, at a zoom. One that has split gives itself."""
        moment, cluster = self._moment(zoom, time), ffi.new("gsq_cluster *")
        check(lib.gsq_map_cluster_of(self._at(moment), an_id(id, ID_BITS), moment, cluster), id=id)
        return cluster_from(cluster)

    def lifetime(self, id: SupportsIndex) -> Lifetime:
        """The zooms at which a cluster appears and splits."""
        life = ffi.new("gsq_lifetime *")
        self._ask(lib.gsq_map_lifetime, id, life)
        return Lifetime(life.appears, None if life.never_splits else life.splits, not life.never_shown)

    def expansion_zoom(self, id: SupportsIndex) -> int | None:
        """The first whole zoom at which a cluster has split, or None if it never does."""
        zoom = ffi.new("int32_t *")
        return zoom[0] if self._ask(lib.gsq_map_expansion_zoom, id, zoom) else None

    def parent(self, id: SupportsIndex) -> int | None:
        """The id of the cluster that this one merges into, or None for the root."""
        parent = ffi.new("gsq_cluster_id *")
        return parent[0] if self._ask(lib.gsq_map_parent, id, parent) else None

    def children(self, id: SupportsIndex) -> tuple[int, int] | None:
        """The ids of the two clusters that merged into this one, the heavier first, or None for a row."""
        pair = ffi.new("gsq_cluster_id[2]")
        return (pair[0], pair[1]) if self._ask(lib.gsq_map_children, id, pair, pair + 1) else None

    @reading
    def descendants(
        self, id: SupportsIndex, zoom: float | None = None, *, time: float | None = None
    ) -> Records:
        """The `clusters` that a cluster has split into at a zoom; itself if it has not split."""
        top, moment = an_id(id, ID_BITS), self._moment(zoom, time)
        return self._layout(CLUSTERS).listed(
            lambda *out: lib.gsq_map_descendants(self._at(moment), top, moment, 0, *out),
            id=top,
            **self._named(moment),
        )

    @reading
    def expand(self, id: SupportsIndex) -> Records:
        """A cluster's `descendants` at its `expansion_zoom`. One that never splits gives itself."""
        top = an_id(id, ID_BITS)
        return self._layout(CLUSTERS).listed(
            lambda *out: lib.gsq_map_expand(self._handle, top, 0, *out), id=top
        )

    @reading
    def rows(
        self, id: SupportsIndex, *, offset: SupportsIndex = 0, limit: SupportsIndex | None = None
    ) -> NDArray[np.uint32]:
        """A cluster's rows, the leading one first: up to `limit` of them, after skipping `offset`."""
        top, (start, length) = an_id(id, ID_BITS), page(self.cluster(id).count, offset, limit)
        return WORDS.listed(lambda *out: lib.gsq_map_rows(self._handle, top, start, *out), length)

    @reading
    def spread(
        self, id: SupportsIndex, *, offset: SupportsIndex = 0, limit: SupportsIndex | None = None
    ) -> Records:
        """A page of a cluster's `rows` as markers placed round it, so that no two touch.

        Records have the fields of `Cluster`, and ``offset_x, offset_y`` in pixels from the centre, y down.
        """
        self._need_fit_zoom("a spread")
        top, (start, length) = an_id(id, ID_BITS), page(self.cluster(id).count, offset, limit)
        return self._layout(SPREAD_ROWS).listed(
            lambda *out: lib.gsq_map_spread(self._handle, top, start, *out), length
        )

    def run(self, id: SupportsIndex) -> slice:
        """Where a cluster's rows lie among the `rows` of the `root`."""
        run = ffi.new("size_t[2]")
        self._ask(lib.gsq_map_run, id, run, run + 1)
        return slice(run[0], run[0] + run[1])

    def bounds(self, id: SupportsIndex) -> tuple[float, float, float, float]:
        """The narrowest box round a cluster's rows. West is above east across the antimeridian."""
        box = ffi.new("gsq_bounds *")
        self._ask(lib.gsq_map_bounds, id, box)
        return box.min_x, box.min_y, box.max_x, box.max_y

    @reading
    def outline(self, id: SupportsIndex) -> Records:
        """The convex hull of a cluster's rows, as records of ``x, y, lon, lat, row``.

        It runs counter-clockwise and is not closed. Across the antimeridian, longitudes go on above 180.
        """
        top = an_id(id, ID_BITS)
        return VERTICES.listed(lambda *out: lib.gsq_map_outline(self._handle, top, *out), id=top)

    def merges(self, *, offset: SupportsIndex = 0, limit: SupportsIndex | None = None) -> Records:
        """The merges in order, as records of ``time, zoom, a, b`` and the fields of the merged `Cluster`."""
        self._refuse_if_live()
        return self._merges(*page(self.id_count - self.row_count, offset, limit), flags=0)

    def _merges(self, start: int, length: int, flags: int) -> Records:
        return self._layout(MERGES).listed(
            lambda *out: lib.gsq_map_merges(self._handle, start, flags, *out), length
        )

    def linkage(self) -> NDArray[np.float64]:
        """The hierarchy as SciPy's linkage matrix, with times as distances. It ignores `max_zoom`.

        SciPy knows no rows that are left out: its observations are the kept rows, in order.
        """
        self._refuse_if_live()
        matrix = np.empty((self.id_count - self.row_count, 4))
        for start in range(0, len(matrix), _PAGE):
            merges = self._merges(start, _PAGE, lib.GSQ_WORLD_ONLY)
            for column, field in enumerate(("a", "b", "time", "count")):
                matrix[start : start + _PAGE, column] = merges[field]
        if self.root is not None and self.kept_count < self.row_count:
            in_use = np.arange(self.id_count) >= self.row_count
            in_use[self.rows(self.root)] = True
            matrix[:, :2] = (np.cumsum(in_use) - 1)[matrix[:, :2].astype(np.intp)]
        return matrix
