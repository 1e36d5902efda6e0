"""Markers, their pies and their labels as matplotlib's collections. Importing this module needs matplotlib.

They are shapes in the axes' own units, not symbols measured in points. So they keep their true size against
the ground, and stay apart, however the figure is resized or saved.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.text import TextPath
from numpy.typing import NDArray

from ._options import Shape
from ._picture import Entry
from ._records import Floats

# Outlines of side 1, clockwise from the top and back to it. Each step sweeps the same area from the centre.
_ANGLES = np.linspace(0, 2 * math.pi, 65)
_CIRCLE = np.column_stack([np.sin(_ANGLES), np.cos(_ANGLES)]) / 2
_SQUARE = np.array([(0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1), (0, 1)]) / 2
# The most of a marker's width and height that its label may cover. It then fits in an ellipse too.
_TEXT_BOX = np.array([0.75, 0.3])
# The side of the white centre that holds a pie's label, as a share of the marker's.
_CENTRE = 0.66


@dataclass(frozen=True)
class Outlines:
    centres: Floats
    sizes: Floats
    """Widths and heights."""
    shape: Shape

    def __getitem__(self, chosen: NDArray[Any]) -> "Outlines":
        return Outlines(self.centres[chosen], self.sizes[chosen], self.shape)

    def placed(self, unit: Floats) -> Floats:
        return self.centres[:, None] + self.sizes[:, None] * unit

    def corners(self) -> Floats:
        return self.placed(_CIRCLE[:-1] if self.shape == "circle" else _SQUARE[1::2])


def draw_plain(
    ax: Any, outlines: Outlines, values: NDArray[Any] | None, labels: NDArray[np.str_], style: dict[str, Any]
) -> None:
    shapes = _styled(outlines.corners(), values, style)
    ax.add_collection(shapes)
    shapes.update_scalarmappable()
    _draw_labels(ax, outlines, labels, shapes.get_facecolor(), shapes.get_zorder())


def draw_pies(
    ax: Any,
    outlines: Outlines,
    shares: Floats,
    legend: list[Entry],
    labels: NDArray[np.str_],
    style: dict[str, Any],
) -> None:
    """A wedge's area is in proportion to its share, on a square too."""
    colors = to_rgba_array([entry.color for entry in legend])
    ends = np.cumsum(shares, axis=1) / shares.sum(axis=1, keepdims=True)
    marker, entry = np.nonzero(shares)
    starts = np.where(entry > 0, ends[marker, entry - 1], 0)
    outline = _CIRCLE if outlines.shape == "circle" else _SQUARE
    steps = np.linspace(0, 1, len(outline))
    along = np.clip(steps, starts[:, None], ends[marker, entry, None])
    rims = np.stack([np.interp(along, steps, coordinate) for coordinate in outline.T], axis=-1)
    is_mixed = np.count_nonzero(shares, axis=1) > 1
    apexes = np.where(is_mixed[marker, None, None], 0, rims[:, :1])
    wedges = outlines[marker].placed(np.concatenate([apexes, rims], axis=1))
    shapes = _styled(wedges, None, {**style, "color": colors[entry]})
    ax.add_collection(shapes)

    ringed, fills = is_mixed & (labels != ""), np.ones((len(shares), 4))
    fills[marker] = np.where(ringed[marker, None], 1, colors[entry])
    inner = Outlines(outlines.centres, outlines.sizes * np.where(ringed, _CENTRE, 1)[:, None], outlines.shape)
    centres = _styled(inner[ringed].corners(), None, {"color": "white", "zorder": shapes.get_zorder()})
    ax.add_collection(centres, autolim=False)
    _draw_labels(ax, inner, labels, fills, shapes.get_zorder())


def draw_legend(ax: Any, title: str, entries: list[Entry]) -> Any:
    """To the right of the axes, where it covers no marker."""
    swatches = [Patch(facecolor=entry.color) for entry in entries]
    legend = ax.legend(swatches, [" "] * len(entries), title=title, loc="upper left", bbox_to_anchor=(1, 1))
    # The names are set afterwards, as matplotlib reads a leading underscore and dollar signs as its own.
    legend.get_title().set_parse_math(False)
    for text, entry in zip(legend.get_texts(), entries, strict=True):
        text.set(text=f"{entry.name}  {abbreviated(entry.amount)}", parse_math=False)
    return legend


def abbreviated(amount: float) -> str:
    """0.25, 999, 1.23k, 12.3M."""
    rounded = float(f"{amount:.3g}")
    for unit, letter in ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k")):
        if unit <= rounded < 1000 * unit:
            return f"{rounded / unit:g}{letter}"
    return f"{rounded:g}"


def _styled(polygons: Any, values: NDArray[Any] | None, style: dict[str, Any]) -> Any:
    # A line round a marker adds to its size, so there is none by default, and "color" is only the fill.
    shapes = PolyCollection(polygons, edgecolors="none")
    style = {"facecolor" if name == "color" else name: value for name, value in style.items()}
    least, most = style.pop("vmin", None), style.pop("vmax", None)
    if values is not None:
        shapes.set_array(values.astype(np.float64))
    shapes.set(**style)
    shapes.set_clim(least, most)
    return shapes


def _draw_labels(ax: Any, outlines: Outlines, labels: NDArray[np.str_], fills: Floats, zorder: float) -> None:
    """In black or white, whichever their markers show better."""
    labelled, glyphs, placed = np.flatnonzero(labels != ""), {}, []
    if not len(labelled):
        return
    for label in np.unique(labels[labelled]):
        path: Any = TextPath((0, 0), label, size=1)
        points = path.vertices[path.codes != Path.CLOSEPOLY]
        low, high = points.min(axis=0), points.max(axis=0)
        glyphs[label] = path.vertices - (low + high) / 2, path.codes, high - low
    for index in labelled:
        vertices, codes, extent = glyphs[labels[index]]
        scale = (outlines.sizes[index] * _TEXT_BOX / extent).min()
        placed.append(Path(outlines.centres[index] + vertices * scale, codes))
    darkness = fills[:, 3] * (1 - fills[:, :3] @ [0.3, 0.59, 0.11])
    # Like matplotlib, this repeats too few colours. Without any it gives zeros.
    is_light = np.resize(darkness < 0.45, len(labels)) | (len(fills) == 0)
    inks = np.where(is_light[labelled], "black", "white").tolist()
    ax.add_collection(PathCollection(placed, facecolors=inks, linewidths=0, zorder=zorder), autolim=False)
