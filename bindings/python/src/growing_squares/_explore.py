"""Puts a map's clusters on a folium map."""

import base64
import gzip
import html
import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ._cells import Cells, Columns
from ._errors import refusal
from ._extras import require
from ._native import lib
from ._picture import Categories
from ._scene import scene_of

if TYPE_CHECKING:
    from ._map import Map

# A browser holds the whole scene as one string, and at about 100 bytes a row that must stay under 512 MB.
_MOST_ROWS = 2_000_000
# The zoom of the first view, where all rows lie close together.
_CLOSEST_START = 16


def explore(
    source: "Map",
    columns: Columns,
    label: Any,
    categories: Categories | None,
    color: str,
    popup: bool | str | Iterable[str],
    m: Any,
    name: str,
    map_options: dict[str, Any],
) -> Any:
    folium = require("folium", "explore")
    _check(source, m, map_options)
    if label is None:
        label = next((known for known in columns.names if known.lower() in ("name", "title")), None)
    scene = scene_of(source, columns.optional("label", label), categories, _for_popups(columns, popup))
    if m is None:
        m = folium.Map(**map_options)
        if source.root is not None and not {"location", "zoom_start"} & set(map_options):
            west, south, east, north = source.bounds(source.root)
            corners = [(south, west), (north, east if west <= east else east + 360)]
            fit = folium.FitBounds(corners, padding=(30, 30), max_zoom=_CLOSEST_START)
            # An animation would undo whatever moves the map while the page loads.
            fit.options["animate"] = False
            m.add_child(fit)

    from ._explore_layer import Layer

    # folium takes a layer's name for HTML, and then for a template.
    Layer(_packed({**scene, "color": color}), html.escape(name).replace("{", "&#123;")).add_to(m)
    return m


def _check(source: "Map", m: Any, map_options: dict[str, Any]) -> None:
    if m is not None and map_options:
        raise TypeError(f"{', '.join(map_options)} would go to a new folium map, but m is given")
    if source.planar or getattr(m, "crs", map_options.get("crs", "EPSG3857")) != "EPSG3857":
        message = "explore() needs a map in degrees, and draws it in Web Mercator: try plot()"
        raise refusal(lib.GSQ_ERROR_UNSUPPORTED, message)
    if source.kept_count > _MOST_ROWS:
        message = f"a page holds {_MOST_ROWS} rows, not {source.kept_count}: filter them, or use `gsq serve`"
        raise refusal(lib.GSQ_ERROR_OUT_OF_RANGE, message)


def _for_popups(columns: Columns, popup: bool | str | Iterable[str]) -> list[Cells]:
    if isinstance(popup, bool):
        popup = columns.names if popup else []
    return [columns.named(name) for name in ([popup] if isinstance(popup, str) else popup)]


def _packed(scene: dict[str, Any]) -> str:
    """Base 64 has no character that means anything to HTML, JavaScript or folium's templates."""
    text = json.dumps(scene, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()
