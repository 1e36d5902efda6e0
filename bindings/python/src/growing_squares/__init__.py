"""Clusters map markers as growing squares: no overlap at any zoom, the same result everywhere.

A `Map` clusters fixed points once and answers at any zoom. A `LiveMap` has points that can be edited.
An `Engine` runs the clock step by step.
"""

from ._engine import Engine
from ._errors import Error, FormatError, InputError, OutOfMemoryError, UnknownIdError
from ._live import FIRST_MERGE, ChangeKind, LiveMap
from ._map import LEFT_OUT, Map
from ._map_screen import HeightGrid
from ._map_split import NO_CATEGORY, Split
from ._native import lib as _lib
from ._options import SizeLaw
from ._projection import project, time_to_zoom, unproject, zoom_to_time
from ._properties import Properties
from ._records import Cluster, Event, Glyph, Lifetime, Part, Touch
from ._tracker import Tracker

__all__ = [
    "FIRST_MERGE",
    "LEFT_OUT",
    "NO_CATEGORY",
    "ChangeKind",
    "Cluster",
    "Engine",
    "Error",
    "Event",
    "FormatError",
    "Glyph",
    "HeightGrid",
    "InputError",
    "Lifetime",
    "LiveMap",
    "Map",
    "OutOfMemoryError",
    "Part",
    "Properties",
    "SizeLaw",
    "Split",
    "Touch",
    "Tracker",
    "UnknownIdError",
    "project",
    "time_to_zoom",
    "unproject",
    "zoom_to_time",
]
__version__: str = ".".join(str(_lib.gsq_version() // unit % 1000) for unit in (1_000_000, 1000, 1))

# Pickles and tracebacks then name the package, and not modules that may move.
for _name in __all__:
    if callable(globals()[_name]):
        globals()[_name].__module__ = __name__
