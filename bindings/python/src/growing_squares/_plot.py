"""Lays clusters out on matplotlib's axes."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._extras import require
from ._picture import Categories, Picture
from ._projection import project, time_to_zoom, zoom_to_time
from ._records import Floats

if TYPE_CHECKING:
    from ._map import Map

# The side of the unit square in the metres of EPSG:3857.
_EQUATOR = 2 * math.pi * 6378137
# In pixels: the longest side of new axes, and the room round them for the ticks' labels.
_LONGEST_SIDE, _BORDER = 2048, 72
# Where no zoom is given: the pixels that new axes may take, and the zoom for rows that have no extent.
_ROOM, _ZOOM_OF_A_SPOT = np.array([1024, 768]), 12.0
# In pixels: a narrower marker has no room for its weight.
_NARROWEST_WEIGHED = 16


@dataclass(frozen=True)
class Look:
    """The keywords of `Map.plot` that say how markers look."""

    color_by: str | ArrayLike | None
    categories: Categories | None
    counts: bool
    legend: bool
    style: dict[str, Any]


def plot(source: "Map", moment: float | None, bounds: tuple[float, ...] | None, ax: Any, look: Look) -> Any:
    require("matplotlib", "plot")
    from ._plot_markers import Outlines, draw_legend, draw_pies, draw_plain
    from ._plot_ticks import label_in_degrees

    if look.categories is not None and look.color_by is not None:
        raise TypeError("give color_by or category, not both")
    moment = _moment_to_fill(source, bounds, ax) if moment is None else moment
    source = source if source.fit is None else source.view(fit_zoom=moment)
    clusters = source.clusters(bounds=bounds, **source._named(moment))
    picture = Picture(source, clusters, look.categories, moment, counted=slice(None))

    pixel = moment if source.planar else zoom_to_time(moment, source.tile_size) * _EQUATOR
    centres = _to_axes(np.column_stack([picture.markers["x"], picture.markers["y"]]), source.planar)
    if source.wrap and bounds is None:
        centres[:, 0] = _together(centres[:, 0])
    sizes = np.outer(picture.widths, [pixel, pixel * source.aspect])
    limits, drawn = _limits(source, bounds, centres, sizes), np.arange(len(centres))
    if source.wrap and bounds is not None:
        drawn, centres = _repeated(centres, sizes, limits)

    is_new = ax is None
    ax = _new_axes(limits[1] - limits[0], pixel) if is_new else ax
    outlines, labels = Outlines(centres, sizes[drawn], source.shape), _labels(picture, look.counts)[drawn]
    if picture.legend:
        draw_pies(ax, outlines, picture.shares[drawn], picture.legend, labels, look.style)
    else:
        values = _values(source, picture, look.color_by)
        draw_plain(ax, outlines, None if values is None else values[drawn], labels, look.style)
    ax.set(xlim=limits[:, 0], ylim=limits[:, 1], aspect="equal")
    if not source.planar:
        label_in_degrees(ax, _EQUATOR)
    if look.categories and look.legend and picture.legend:
        legend = draw_legend(ax, look.categories.cells.name, picture.legend)
        if is_new:
            _make_room(ax, legend)
    return ax


def _values(source: "Map", picture: Picture, color_by: str | ArrayLike | None) -> NDArray[Any] | None:
    if color_by is None:
        return None
    if isinstance(color_by, str):
        return picture.markers[color_by]
    return source.summarize(color_by, picture.markers["id"], skip_missing=True)["sum"]


def _labels(picture: Picture, wanted: bool) -> NDArray[np.str_]:
    from ._plot_markers import abbreviated

    labelled = picture.widths >= _NARROWEST_WEIGHED if picture.shows_weight else picture.amounts > 1
    text = abbreviated if picture.shows_weight else str
    pairs = zip(picture.amounts.tolist(), labelled & wanted, strict=True)
    return np.array([text(amount) if has_one else "" for amount, has_one in pairs], str)


def _moment_to_fill(source: "Map", bounds: tuple[float, ...] | None, ax: Any) -> float:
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


def _to_axes(positions: Floats, planar: bool) -> Floats:
    return positions if planar else (positions - 0.5) * [_EQUATOR, -_EQUATOR]


def _together(xs: Floats) -> Floats:
    """Markers that lie within half the world, but on both sides of the antimeridian, as one group."""
    eastward = xs % _EQUATOR
    return eastward if len(xs) and np.ptp(eastward) < _EQUATOR / 2 < np.ptp(xs) else xs


def _limits(source: "Map", bounds: tuple[float, ...] | None, centres: Floats, sizes: Floats) -> Floats:
    """The lower left and the upper right corner of the axes: the bounds, or else a box round the markers."""
    if len(centres):
        reach = sizes / 2 + sizes.min() / 4
        box = np.array([(centres - reach).min(axis=0), (centres + reach).max(axis=0)])
    else:
        box = np.array([(-0.5, -0.5), (0.5, 0.5)]) * (1 if source.planar else _EQUATOR)
    if bounds is not None:
        corners = np.reshape(bounds, (2, 2)) if source.planar else _projected(bounds, source.wrap)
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


def _make_room(ax: Any, legend: Any) -> None:
    """Enlarges the figure to hold the legend. The axes keep their size in pixels."""
    figure, inner, (width, height) = ax.figure, ax.get_window_extent().size, legend.get_window_extent().size
    outer = np.ceil([inner[0] + width, max(inner[1], height)]) + 2 * _BORDER
    figure.set_size_inches(outer / figure.dpi)
    ax.set_position((_BORDER / outer[0], 1 - (_BORDER + inner[1]) / outer[1], *(inner / outer)))
