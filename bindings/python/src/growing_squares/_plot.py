"""Draws clusters with matplotlib.

Markers and their counts are shapes in the axes' own units, not symbols measured in points. So they keep their
true size against the ground, and stay apart, however the figure is resized or saved.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._extras import require
from ._options import Shape
from ._projection import project, time_to_zoom
from ._records import Records

if TYPE_CHECKING:
    from ._map import Map

Floats = NDArray[np.float64]

# The side of the unit square in the metres of EPSG:3857.
_EQUATOR = 2 * math.pi * 6378137
# In pixels: the longest side of new axes, and the room round them for the ticks' labels.
_LONGEST_SIDE, _BORDER = 2048, 72
# Where no zoom is given: the pixels that new axes may take, and the zoom for rows that have no extent.
_ROOM, _ZOOM_OF_A_SPOT = np.array([1024, 768]), 12.0
_SQUARE = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])
_ANGLES = np.linspace(0, 2 * math.pi, 64, endpoint=False)
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]) / 2
# The most of a marker's width and height that its count may cover. It then fits in an ellipse too.
_TEXT_BOX = np.array([0.75, 0.3])


@dataclass(frozen=True)
class Markers:
    """Clusters, and all that decides how they look."""

    clusters: Records
    values: NDArray[Any] | None
    """What to colour them by."""
    pixel: float
    """A pixel's side in world units."""
    padding: float
    aspect: float
    shape: Shape
    planar: bool
    wraps: bool


def moment_to_fill(source: "Map", bounds: tuple[float, ...] | None, ax: Any) -> float:
    """The zoom, or a planar map's time, at which the bounds or else all rows fill the axes."""
    rows = (0.0, 0.0, 0.0, 0.0) if source.root is None else source.bounds(source.root)
    sides = rows if bounds is None else tuple(np.where(np.isinf(bounds), rows, bounds))
    if source.planar:
        extent = np.ptp(np.reshape(sides, (2, 2)), axis=0)
    else:
        extent = np.ptp(_projected(sides, source.wrap), axis=0) / _EQUATOR
    pixel = float(np.max(extent / (_ROOM if ax is None else ax.get_window_extent().size)))
    if not pixel > 0:
        return 1.0 if source.planar else _ZOOM_OF_A_SPOT
    return pixel if source.planar else time_to_zoom(pixel, source.tile_size)


def draw(
    markers: Markers, bounds: tuple[float, ...] | None, ax: Any, counts: bool, style: dict[str, Any]
) -> Any:
    clusters, values = markers.clusters, markers.values
    pixel = markers.pixel * (1 if markers.planar else _EQUATOR)
    centres = _to_axes(np.column_stack([clusters["x"], clusters["y"]]), markers.planar)
    if markers.wraps and bounds is None:
        centres[:, 0] = _together(centres[:, 0])
    sizes = np.outer(clusters["size"] - markers.padding, [pixel, pixel * markers.aspect])
    limits = _limits(markers, bounds, centres, sizes)
    drawn = np.arange(len(clusters))
    if markers.wraps and bounds is not None:
        drawn, centres = _repeated(centres, sizes, limits)

    if ax is None:
        ax = _new_axes(limits[1] - limits[0], pixel)
    shapes = _shapes(centres, sizes[drawn], markers.shape, None if values is None else values[drawn], style)
    ax.add_collection(shapes)
    if counts:
        ax.add_collection(_counts(clusters["count"][drawn], centres, sizes[drawn], shapes), autolim=False)
    ax.set(xlim=limits[:, 0], ylim=limits[:, 1], aspect="equal")
    if not markers.planar:
        from ._plot_ticks import label_in_degrees

        label_in_degrees(ax, _EQUATOR)
    return ax


def _to_axes(positions: Floats, planar: bool) -> Floats:
    return positions if planar else (positions - 0.5) * [_EQUATOR, -_EQUATOR]


def _together(xs: Floats) -> Floats:
    """Markers that lie within half the world, but on both sides of the antimeridian, as one group."""
    eastward = xs % _EQUATOR
    return eastward if len(xs) and np.ptp(eastward) < _EQUATOR / 2 < np.ptp(xs) else xs


def _limits(markers: Markers, bounds: tuple[float, ...] | None, centres: Floats, sizes: Floats) -> Floats:
    """The lower left and the upper right corner of the axes: the bounds, or else a box round the markers."""
    if len(centres):
        reach = sizes / 2 + sizes.min() / 4
        box = np.array([(centres - reach).min(axis=0), (centres + reach).max(axis=0)])
    else:
        box = np.array([(-0.5, -0.5), (0.5, 0.5)]) * (1 if markers.planar else _EQUATOR)
    if bounds is not None:
        corners = np.reshape(bounds, (2, 2)) if markers.planar else _projected(bounds, markers.wraps)
        box = np.where(np.isfinite(corners), corners, box)
    # Axes cannot be of zero width or height.
    box += np.outer([-1, 1], box[0] == box[1]) * np.maximum(1, np.abs(box) * 1e-9)
    return box


def _projected(bounds: tuple[float, ...], wraps: bool) -> Floats:
    """Across the antimeridian, east lies beyond the edge of the world."""
    west, south, east, north = bounds
    if west > east and not wraps:
        west, east = -180, 180
    elif west > east:
        east = west + (east - west) % 360
    if east - west > 360:
        west, east = -180, 180
    ys = [project(0, min(max(lat, -90), 90))[1] for lat in (south, north)]
    return _to_axes(np.column_stack([np.array([west, east]) / 360 + 0.5, ys]), planar=False)


def _repeated(centres: Floats, sizes: Floats, limits: Floats) -> tuple[NDArray[np.intp], Floats]:
    """The index and the centre of every copy of a marker that reaches the axes, on a world that repeats."""
    middle, reach = limits[:, 0].mean(), (limits[1, 0] - limits[0, 0] + sizes[:, 0]) / 2
    nearest = np.round((middle - centres[:, 0]) / _EQUATOR)
    xs = centres[:, 0] + (nearest + np.array([[0], [-1], [1]])) * _EQUATOR
    # A marker that is wider than the world would cover its own copies.
    shown = (np.abs(xs - middle) <= reach) & (sizes[:, 0] <= _EQUATOR)
    shown[0] = True
    drawn = np.nonzero(shown)[1]
    return drawn, np.column_stack([xs[shown], centres[drawn, 1]])


def _new_axes(extent: Floats, pixel: float) -> Any:
    """Axes in which a pixel of the map is a pixel of the figure, unless they would be too large."""
    pyplot = require("matplotlib.pyplot", "plot")
    inner = extent / max(pixel, extent.max() / _LONGEST_SIDE)
    outer = np.ceil(inner) + 2 * _BORDER
    figure = pyplot.figure(layout="none")
    figure.set_size_inches(outer / figure.dpi)
    return figure.add_axes((*(_BORDER / outer), *(inner / outer)))


def _shapes(
    centres: Floats, sizes: Floats, shape: Shape, values: NDArray[Any] | None, style: dict[str, Any]
) -> Any:
    corners = centres[:, None] + sizes[:, None] * (_CIRCLE if shape == "circle" else _SQUARE)
    # A line round a marker adds to its size, so there is none by default, and "color" is only the fill.
    shapes = require("matplotlib.collections", "plot").PolyCollection(corners, edgecolors="none")
    style = {"facecolor" if name == "color" else name: value for name, value in style.items()}
    least, most = style.pop("vmin", None), style.pop("vmax", None)
    if values is not None:
        shapes.set_array(values.astype(np.float64))
    shapes.set(**style)
    shapes.set_clim(least, most)
    return shapes


def _counts(counts: NDArray[np.uint32], centres: Floats, sizes: Floats, shapes: Any) -> Any:
    """The counts of the clusters of several rows, in black or white, whichever their markers show better."""
    collections, text, paths = (
        require(f"matplotlib.{name}", "plot") for name in ("collections", "text", "path")
    )
    several, outlines, placed = np.flatnonzero(counts > 1), {}, []
    for count in np.unique(counts[several]):
        path = text.TextPath((0, 0), str(count), size=1)
        points = path.vertices[path.codes != paths.Path.CLOSEPOLY]
        low, high = points.min(axis=0), points.max(axis=0)
        outlines[count] = path.vertices - (low + high) / 2, path.codes, high - low
    for index in several:
        vertices, codes, extent = outlines[counts[index]]
        scale = (sizes[index] * _TEXT_BOX / extent).min()
        placed.append(paths.Path(centres[index] + vertices * scale, codes))
    colours = np.where(_is_light(shapes, len(counts))[several], "black", "white").tolist()
    return collections.PathCollection(placed, facecolors=colours, linewidths=0, zorder=shapes.get_zorder())


def _is_light(shapes: Any, count: int) -> NDArray[np.bool_]:
    """For each marker, whether its fill looks light on a white page."""
    shapes.update_scalarmappable()
    fills = shapes.get_facecolor()
    darkness = fills[:, 3] * (1 - fills[:, :3] @ [0.3, 0.59, 0.11])
    # Like matplotlib, this repeats too few colours. Without any it gives zeros.
    return np.resize(darkness < 0.45, count) | (len(fills) == 0)
