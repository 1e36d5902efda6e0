"""A map's queries for what to draw: in a box or in a tile."""

from collections.abc import Iterable
from typing import SupportsIndex

import numpy as np
from numpy.typing import NDArray

from ._errors import check, check_rows
from ._frames import Table
from ._map_base import MapBase, reading
from ._native import CData, ffi, lib
from ._options import four_sides, whole
from ._properties import Properties, converted
from ._records import (
    CLUSTERS,
    TILE_CLUSTERS,
    TILES,
    WORDS,
    Cluster,
    Records,
    cluster_from,
    uncleared,
)

# A tile that is longer has to be written twice.
_TILE_BYTES = 1 << 18


class DrawQueries(MapBase):
    @reading
    def clusters(
        self, zoom: float | None = None, bounds: Iterable[float] | None = None, *, time: float | None = None
    ) -> Records:
        """The clusters at a zoom, in no particular order, as records with the fields of `Cluster`.

        With `bounds` (west, south, east, north), only those whose drawn square meets that box.
        """
        moment, sides = self._moment(zoom, time), four_sides(bounds)
        box = ffi.NULL if sides is None else ffi.new("gsq_bounds *", sides)
        return self._layout(CLUSTERS).listed(
            lambda *out: lib.gsq_map_clusters(self._at(moment), box, moment, 0, *out),
            bounds=sides,
            **self._named(moment),
        )

    @reading
    def tile(
        self,
        z: SupportsIndex,
        x: SupportsIndex,
        y: SupportsIndex,
        *,
        extent: SupportsIndex = 4096,
        buffer: SupportsIndex = 0,
    ) -> Records:
        """The `clusters` that an XYZ tile draws, with ``tile_x``, ``tile_y`` and ``owned`` as further fields.

        `buffer` and the positions are in units of which the tile's side has `extent`.
        """
        tile = _tile(z, x, y, extent, buffer)
        return self._layout(TILE_CLUSTERS).listed(
            lambda *out: lib.gsq_map_tile(self._at(tile.z), tile, 0, *out), z=z, x=x, y=y
        )

    @reading
    def tiles(self, z: SupportsIndex, *, extent: SupportsIndex = 4096, buffer: SupportsIndex = 0) -> Records:
        """Records of ``z, x, y`` for the tiles of a zoom that are not empty, in order of their quadkeys."""
        tile = _tile(z, 0, 0, extent, buffer)
        tiles = TILES.listed(
            lambda *out: lib.gsq_map_tiles(self._at(tile.z), tile.z, tile.extent, tile.buffer, *out), z=z
        )
        return tiles[["z", "x", "y"]]

    @reading
    def mvt(
        self,
        z: SupportsIndex,
        x: SupportsIndex,
        y: SupportsIndex,
        properties: Properties | Table | None = None,
        *,
        extent: SupportsIndex = 4096,
        buffer: SupportsIndex = 0,
    ) -> bytes:
        """A `tile` as a Mapbox Vector Tile with the layer ``clusters``, not compressed. An empty one is b"".

        A data frame or dict as `properties` is converted on every call, so for many tiles make `Properties`.
        """
        properties = converted({} if properties is None else properties, self)
        tile, size = _tile(z, x, y, extent, buffer), ffi.new("size_t *", _TILE_BYTES)
        written = ffi.NULL

        def call(bad_row: CData) -> int:
            nonlocal written
            status = lib.GSQ_ERROR_SHORT_BUFFER
            while status == lib.GSQ_ERROR_SHORT_BUFFER:
                written = uncleared("char[]", size[0])
                status = lib.gsq_map_mvt(
                    self._at(tile.z), tile, properties._c, written, size[0], size, bad_row
                )
            return int(status)

        check_rows(call, properties._describe, z=z, x=x, y=y)
        return bytes(ffi.buffer(written, size[0]))

    @reading
    def pick(
        self,
        x: float,
        y: float,
        zoom: float | None = None,
        *,
        time: float | None = None,
        tolerance: float = 0.0,
    ) -> Cluster | None:
        """The cluster whose outline holds a position, or else is the nearest within `tolerance` pixels."""
        moment, cluster = self._moment(zoom, time), ffi.new("gsq_cluster *")
        status = lib.gsq_map_pick(self._at(moment), x, y, moment, tolerance, cluster)
        if check(status, x=x, y=y, tolerance=tolerance, **self._named(moment)) == lib.GSQ_NONE:
            return None
        return cluster_from(cluster)

    @reading
    def clusters_of_rows(self, zoom: float | None = None, *, time: float | None = None) -> NDArray[np.uint32]:
        """The id of each row's cluster at a zoom, or `LEFT_OUT`."""
        moment = self._moment(zoom, time)
        return WORDS.listed(
            lambda *out: lib.gsq_map_clusters_of_rows(self._at(moment), moment, *out),
            self.row_count,
            **self._named(moment),
        )

    labels = clusters_of_rows


def _tile(
    z: SupportsIndex, x: SupportsIndex, y: SupportsIndex, extent: SupportsIndex, buffer: SupportsIndex
) -> CData:
    numbers = whole("z", z), whole("x", x), whole("y", y), whole("extent", extent, 1), whole("buffer", buffer)
    return ffi.new("gsq_tile *", numbers)
