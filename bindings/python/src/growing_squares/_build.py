"""Runs a map's build so that it can be watched and interrupted."""

import threading
from collections.abc import Callable
from types import TracebackType
from typing import SupportsIndex

from ._errors import Error, check_rows
from ._native import CData, ffi, lib
from ._options import Options, whole

Progress = Callable[[float], object]


def new_map_pointer() -> CData:
    """A place for the library to put a map, which then lasts as long as this pointer."""
    return ffi.gc(ffi.new("gsq_map **"), lambda pointer: lib.gsq_map_destroy(pointer[0]))


def build(
    call: Callable[[CData], int],
    describe: Callable[[int], str],
    options: Options,
    threads: SupportsIndex,
    progress: Progress | None,
) -> None:
    """Makes ``call(bad_row)``, which builds under `options`."""
    raised: list[BaseException] = []

    def report(_context: CData, done: float) -> int:
        if progress is not None:
            progress(done)
        return 0

    def keep(_kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        raised.append(error.with_traceback(trace))

    options.c.threads = whole("threads", threads, least=1)
    # The callback is also Python's chance to see a Ctrl-C. Among other threads it would have to wait for the
    # interpreter's lock each time, so there it is set only on request.
    if progress is not None or threading.active_count() == 1:
        callback = ffi.callback("gsq_progress", report, error=1, onerror=keep)
        options.c.progress = callback
    try:
        check_rows(call, describe, **options.quoted)
    except Error:
        if not raised:
            raise
    if raised:
        raise raised.pop()
