"""Clusters as a GeoPandas frame."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from ._columns import WGS84
from ._extras import require
from ._options import check_choice
from ._records import Records

Geometry = Literal["centre", "outline"]


def geodataframe(
    clusters: Records, geometry: Geometry, outline: Callable[[int], Records], planar: bool
) -> Any:
    check_choice("geometry", geometry, Geometry)
    geopandas, shapely = require("geopandas", "geopandas"), require("shapely", "geopandas")
    shapes = shapely.points(clusters["lon"], clusters["lat"])
    if geometry == "outline":
        for index in np.flatnonzero(clusters["count"] > 1):
            vertices = outline(clusters["id"][index])
            kind = {1: shapely.Point, 2: shapely.LineString}.get(len(vertices), shapely.Polygon)
            shapes[index] = kind(np.column_stack([vertices["lon"], vertices["lat"]]))
    return geopandas.GeoDataFrame(clusters, geometry=shapes, crs=None if planar else WGS84)
