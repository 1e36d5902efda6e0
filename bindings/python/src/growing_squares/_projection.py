"""Between degrees and the unit square, and between zooms and times, with the library's own bits."""

from ._errors import check
from ._native import ffi, lib
from ._options import or_default


def project(lon: float, lat: float) -> tuple[float, float]:
    """Degrees to Web Mercator, with the world as the unit square and `y` growing southward."""
    pair = ffi.new("double[2]")
    check(lib.gsq_project(lon, lat, pair, pair + 1), lon=lon, lat=lat)
    return pair[0], pair[1]


def unproject(x: float, y: float) -> tuple[float, float]:
    """The inverse of `project`, rounded to 1e-12 degrees."""
    pair = ffi.new("double[2]")
    check(lib.gsq_unproject(x, y, pair, pair + 1), x=x, y=y)
    return pair[0], pair[1]


def zoom_to_time(zoom: float, tile_size: float = 512.0) -> float:
    """The world units a pixel at a zoom: ``1 / (tile_size * 2**zoom)``."""
    time, side = ffi.new("double *"), or_default("tile_size", tile_size)
    check(lib.gsq_zoom_to_time(zoom, side, time), zoom=zoom, tile_size=tile_size)
    return float(time[0])


def time_to_zoom(time: float, tile_size: float = 512.0) -> float:
    """The inverse of `zoom_to_time`, within rounding."""
    zoom, side = ffi.new("double *"), or_default("tile_size", tile_size)
    check(lib.gsq_time_to_zoom(time, side, zoom), time=time, tile_size=tile_size)
    return float(zoom[0])
