"""A lock for many readers or one writer."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import TypeVar

_Result = TypeVar("_Result")
_STRIPES = 16


class ReadWriteLock:
    """A reader holds the one lock of several that its thread picks, and a writer holds them all.

    The usual kind counts its readers in Python code, where a Ctrl-C can strike between taking the lock and
    the `try` that gives it back. This one is only ever held by `with` statements on built-in locks.
    """

    def __init__(self) -> None:
        self._locks = [threading.RLock() for _ in range(_STRIPES)]
        self.commits = 0
        """The writer counts them, so that readers can tell what they have derived to be stale."""

    def shared(self) -> AbstractContextManager[bool]:
        """Threads that are started together have consecutive ids, and so do not wait for each other."""
        return self._locks[threading.get_native_id() % _STRIPES]

    def exclusively(self, call: Callable[[], _Result], held: int = 0) -> _Result:
        if held == _STRIPES:
            return call()
        with self._locks[held]:
            return self.exclusively(call, held + 1)
