import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import growing_squares as gs
from growing_squares import _engine, _map, _native


@pytest.mark.parametrize(("module", "function"), [(_map, "gsq_map_build"), (_engine, "gsq_next_events")])
def test_python_runs_during_a_build(scatter, monkeypatch, module, function):
    """With forced switches turned off, the ticker can only run while the lock is given up freely."""
    ticks, during, done = [], [], threading.Event()

    class Watched:
        def __getattr__(self, name):
            return self.watched if name == function else getattr(_native.lib, name)

        def watched(self, *arguments):
            before = len(ticks)
            status = getattr(_native.lib, function)(*arguments)
            during.append(len(ticks) - before)
            return status

    def tick():
        while not done.wait(0.0005):
            ticks.append(None)

    monkeypatch.setattr(module, "lib", Watched())
    interval, ticker, engine = sys.getswitchinterval(), threading.Thread(target=tick), gs.Engine(size=1)
    engine.insert_many(scatter)
    sys.setswitchinterval(100)
    ticker.start()
    try:
        gs.Map(scatter) if module is _map else engine.events()
    finally:
        done.set()
        ticker.join()
        sys.setswitchinterval(interval)
    assert sum(during) > 0


def test_the_map_is_the_same_on_any_number_of_threads(scatter):
    assert gs.Map(scatter, threads=3).to_bytes() == gs.Map(scatter).to_bytes()


def test_threads_share_an_engine(scatter):
    engine = gs.Engine(size=1)

    def work(points):
        ids = engine.insert_many(points)
        events = engine.events(limit=150)
        assert len(engine.query(0, 0, 400)) > 0
        return ids, events

    with ThreadPoolExecutor(4) as pool:
        inserted, events = zip(*pool.map(work, np.split(scatter[:20_000], 100)), strict=True)
    events = np.concatenate([*events, engine.events()])
    assert sorted(np.concatenate([*inserted, events["id"]])) == list(range(39_999))
    assert sorted(np.concatenate([events["a"], events["b"]])) == list(range(39_998))
    assert engine.glyphs()["weight"].tolist() == [20_000]


def test_threads_share_a_map(world):
    def look(zoom):
        return world.clusters(zoom).tolist(), world.labels(zoom).tolist()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(look, list(range(6)) * 4)) == [look(zoom) for zoom in range(6)] * 4


def test_progress_rises_to_one(scatter):
    shares = []
    gs.Map(scatter, progress=shares.append)
    assert len(shares) > 2
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


@pytest.mark.parametrize("from_share", [0, 0.5, 1])
def test_what_progress_raises_cancels_the_build(world, from_share):
    late = []

    def give_up(share):
        if share >= from_share:
            late.append(share)
            raise TimeoutError

    with pytest.raises(TimeoutError):
        world.filter(np.ones(world.row_count, bool), progress=give_up)
    assert len(late) == 1


def test_a_signal_interrupts_a_build(scatter, monkeypatch):
    statuses = []

    class Interrupted:
        def __getattr__(self, name):
            return getattr(_native.lib, name)

        def gsq_map_build(self, *arguments):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.005)
            statuses.append(_native.lib.gsq_map_build(*arguments))
            return statuses[-1]

    monkeypatch.setattr(_map, "lib", Interrupted())
    previous = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            gs.Map(np.concatenate([scatter, scatter / 2, scatter / 3]))
    finally:
        signal.signal(signal.SIGVTALRM, previous)
    assert statuses == [_native.lib.GSQ_ERROR_CANCELLED]


def test_builds_need_no_memory_that_is_writable_and_executable():
    """This is the call that systemd makes for MemoryDenyWriteExecute. It needs Linux 6.3."""
    program = """
import ctypes
PR_SET_MDWE, PR_MDWE_REFUSE_EXEC_GAIN = 65, 1
assert ctypes.CDLL(None).prctl(PR_SET_MDWE, *map(ctypes.c_ulong, (PR_MDWE_REFUSE_EXEC_GAIN, 0, 0, 0))) == 0
import growing_squares as gs
shares = []
gs.LiveMap([1], [2])
gs.Map([1, 2], [3, 4]).filter([True, False], progress=shares.append)
print(shares[-1])
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "1.0\n"
