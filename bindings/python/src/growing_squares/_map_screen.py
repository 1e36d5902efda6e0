"""A map's queries for any camera: tilted, on a globe, or over terrain."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._errors import check, refusal
from ._map_base import MapBase, reading
from ._native import CData, ffi, lib, new_options
from ._options import four_sides, or_default
from ._records import SCREEN_CLUSTERS, Records


@dataclass(frozen=True)
class HeightGrid:
    """Heights of the ground, for `Map.on_screen`. The samples at the edges lie on the `bounds`."""

    heights: ArrayLike
    """Rows of samples, from the least `y` on, which on a map in degrees is from the north."""
    bounds: tuple[float, float, float, float]
    """The least `x` and `y` and the greatest, in world units."""
    scale: float = 1.0
    """Takes a height to the matrix's `z`."""


class ScreenQueries(MapBase):
    @reading
    def on_screen(
        self,
        matrix: ArrayLike,
        width: float,
        height: float,
        *,
        margin: float = 0.0,
        globe: bool = False,
        repeating: bool = False,
        every_row: bool = False,
        grids: Iterable[HeightGrid] = (),
        far_depth: float | None = None,
        offset: tuple[float, float] = (0.0, 0.0),
        anchor: tuple[float, float] = (0.0, 0.0),
    ) -> Records:
        """The `clusters` that a camera sees, with ``screen_x, screen_y, displaced`` as further fields.

        ``matrix @ (x, y, z, 1)`` takes a place on the ground to clip space, or on a `globe` a place on the
        unit sphere. Sixteen numbers in one list are read column by column, as OpenGL and MapLibre have them.
        The first of the `grids` that holds a place gives its height. Ground is hidden beyond a clip space
        ``w`` of `far_depth`.

        `margin` takes in more pixels on each side, `repeating` every copy of the world, and `every_row` a
        cluster beyond the edge that has a row on the screen. A marker lies `offset` pixels from its place,
        and `anchor` times its width and height: a pin has ``(0, -0.5)``.
        """
        self._need_fit_zoom("a screen")
        entries = np.asarray(matrix, dtype=np.float64)
        if entries.shape not in ((4, 4), (16,)):
            message = f"matrix must be of shape (4, 4) or (16,), not {entries.shape}"
            raise refusal(lib.GSQ_ERROR_LENGTH_MISMATCH, message)
        camera = ffi.new("gsq_camera *", (entries.ravel(order="F").tolist(), width, height, margin))
        fields = [_grid_fields(grid) for grid in grids]
        structs = ffi.new("gsq_height_grid[]", fields)

        options = new_options("gsq_screen_options")
        options.grids, options.grid_count = structs, len(structs)
        options.flags = (
            (lib.GSQ_SCREEN_GLOBE if globe else 0)
            | (lib.GSQ_SCREEN_REPEATING if repeating else 0)
            | (lib.GSQ_SCREEN_EVERY_ROW if every_row else 0)
        )
        options.far_depth = or_default("far_depth", far_depth)
        (options.offset_x, options.offset_y), (options.anchor_x, options.anchor_y) = offset, anchor
        return self._layout(SCREEN_CLUSTERS).listed(
            lambda *out: lib.gsq_map_on_screen_with(self._handle, camera, options, 0, *out),
            matrix=list(camera.matrix),
            width=width,
            height=height,
            margin=margin,
        )

    @reading
    def pick_on_screen(
        self, markers: Records, x: float, y: float, *, tolerance: float = 0.0
    ) -> np.void | None:
        """As `pick`, at a pixel. It gives one of the `markers`, which are from `on_screen`."""
        structs, index = np.zeros(len(markers), SCREEN_CLUSTERS.dtype), ffi.new("size_t *")
        for field in ("screen_x", "screen_y", "size"):
            structs[field] = markers[field]
        start = ffi.cast("gsq_screen_cluster *", structs.ctypes.data)
        status = lib.gsq_map_pick_on_screen(self._handle, start, len(structs), x, y, tolerance, index)
        if check(status, x=x, y=y, tolerance=tolerance) == lib.GSQ_NONE:
            return None
        marker: np.void = markers[index[0]].copy()
        return marker


def _grid_fields(grid: HeightGrid) -> tuple[CData, ...]:
    """The fields of a `gsq_height_grid`, of which the first keeps the heights alive."""
    heights = np.ascontiguousarray(grid.heights, np.float32)
    if heights.ndim != 2:
        raise refusal(lib.GSQ_ERROR_LENGTH_MISMATCH, f"heights must be a table, not of shape {heights.shape}")
    rows, columns = heights.shape
    return ffi.from_buffer("float[]", heights), columns, rows, *(four_sides(grid.bounds) or ()), grid.scale
