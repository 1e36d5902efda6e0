"""The loaded library. cffi releases the interpreter's lock around every call into it."""

import sys
from pathlib import Path
from typing import Any

from ._header import ffi

__all__ = ["CData", "ffi", "lib", "new_options"]

CData = Any

_FILE = {"darwin": "libgsq.dylib", "win32": "gsq.dll"}.get(sys.platform, "libgsq.so")
lib = ffi.dlopen(str(Path(__file__).with_name(_FILE)))


def new_options(struct: str) -> CData:
    """A struct that starts with its own size, and has the default in every other field."""
    return ffi.new(f"{struct} *", {"struct_size": ffi.sizeof(struct)})
