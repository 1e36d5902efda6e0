"""Runs a map's build so that it can be watched and interrupted."""

import ctypes
import functools
import threading
from collections.abc import Callable, Generator
from contextlib import suppress
from types import GeneratorType
from typing import SupportsIndex

from ._errors import Error, check_rows
from ._native import CData, ffi, lib
from ._options import Options, whole

Progress = Callable[[float], object]

_GO_ON, _CANCEL = 0, 1


def new_owner(kind: str) -> CData:
    """A place for the library to put a `kind`, such as "gsq_map", which then lasts as long as this place."""
    destroy = getattr(lib, f"{kind}_destroy")
    return ffi.gc(ffi.new(f"{kind} **"), lambda pointer: destroy(pointer[0]))


@functools.cache
def _resume() -> CData:
    """A `gsq_progress` whose context is a generator: it sends the share done, and returns what is yielded.

    ctypes makes it, because cffi's callbacks need memory that is both writable and executable, which hardened
    services are denied. But ctypes swallows exceptions, and a pending Ctrl-C is raised on entering a
    function, before its `try`. A generator is resumed inside its `try`, and so loses none.
    """
    return ctypes.CFUNCTYPE(ctypes.c_int, ctypes.py_object, ctypes.c_double)(GeneratorType.send)


def _watch(progress: Progress | None, raised: list[BaseException]) -> Generator[int, float, None]:
    try:
        while True:
            done = yield _GO_ON
            if progress is not None:
                progress(done)
    except GeneratorExit:
        return
    except BaseException as error:
        raised.append(error)
    while True:
        yield _CANCEL


def _report_to(watcher: Generator[int, float, None], options: Options) -> None:
    options.c.progress = ffi.cast("gsq_progress", ctypes.cast(_resume(), ctypes.c_void_p).value)
    options.c.progress_context = ffi.cast("void *", id(watcher))


def build(
    call: Callable[[CData], int],
    describe: Callable[[int], str],
    options: Options,
    threads: SupportsIndex,
    progress: Progress | None,
) -> None:
    """Makes ``call(bad_row)``, which builds under `options`."""
    options.c.threads = whole("threads", threads, least=1)
    raised: list[BaseException] = []
    watcher = _watch(progress, raised)
    next(watcher)
    if progress is not None:
        _report_to(watcher, options)
    elif threading.active_count() == 1:
        # The callback is Python's chance to see a Ctrl-C. Among other threads it would have to wait for the
        # interpreter's lock each time. And where a process may make no callback at all, the build needs none.
        with suppress(MemoryError):
            _report_to(watcher, options)
    try:
        check_rows(call, describe, **options.quoted)
    except Error:
        if not raised:
            raise
    if raised:
        raise raised.pop()
