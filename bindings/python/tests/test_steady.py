"""Live maps that hold still: slack, lasting ids, stale tiles, trackers and snapshots."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from test_live import ancestors, markers
from test_map import PIXEL

import growing_squares as gs
from growing_squares import _live, _native


def test_slack_holds_markers_still_until_they_settle(places):
    points = places[places.country.isin(["DE", "NL", "BE"])][["lon", "lat"]].to_numpy()
    moved = points + np.random.default_rng(3).normal(0, 1e-3, points.shape)
    fresh, regrouped = gs.Map(moved), {}
    for slack in (0, 0.5):
        live = gs.LiveMap(points, slack=slack)
        assert markers(live.map.clusters(6)) == markers(gs.Map(points).clusters(6))
        before = {*live.map.clusters(6)[["row", "count"]].tolist()}
        live.set_many(range(len(moved)), moved)
        live.commit()
        regrouped[slack] = len(before - {*live.map.clusters(6)[["row", "count"]].tolist()})
        assert live.freeze().to_bytes() == fresh.to_bytes()
        live.settle()
        assert markers(live.map.clusters(6)) == markers(fresh.clusters(6))
    assert regrouped[0] > 10 > regrouped[0.5]
    with pytest.raises(gs.InputError, match="slack=-1"):
        gs.LiveMap(slack=-1)


def test_an_old_id_names_no_other_cluster_and_indices_are_dense():
    live, old = gs.LiveMap([0, 1, 100, 101], [0] * 4), set()
    for step in range(1, 20):
        old.add(live.map.parent(step % 2 * 2))
        live.set(step % 2 * 2, step % 2 * 100 - step / 100, 0)
        live.commit()
        merges = {id for row in range(4) for id in ancestors(live.map, row)}
        assert not merges & old
        assert len({live.merge_index(id) for id in merges} & {0, 1, 2, 3}) == 3
    for call in (live.map.cluster, live.merge_index, lambda id: live.map.summarize([1] * 4, [id])):
        with pytest.raises(gs.UnknownIdError):
            call(min(old))


def test_stale_tiles_are_those_whose_bytes_changed():
    live = gs.LiveMap([10, 100, -100], [10, 40, -40])
    every = [(3, x, y) for x in range(8) for y in range(8)]
    before = {tile: live.map.mvt(*tile) for tile in every}
    live.set(0, 45, 20)
    live.commit()
    assert (
        live.stale_tiles(3).tolist() == [tile for tile in every if live.map.mvt(*tile) != before[tile]] != []
    )


def test_a_tracker_pairs_frames_however_many_commits_apart():
    live, tracker = gs.LiveMap(np.array([0, 1, 500]) * PIXEL, [0] * 3), gs.Tracker()
    first = tracker.advance(live.map, 10)
    key = dict(zip(first["after"]["count"].tolist(), first["key"].tolist(), strict=True))
    assert first["before"]["count"].tolist() == [0, 0]
    for pixels in (300, 100, 2):
        live.set(2, pixels * PIXEL, 0)
        live.commit()
    stays, went = tracker.advance(live.map, 10, (-1, -1, 1, 1))
    assert (stays["key"], stays["before"]["count"], stays["after"]["count"]) == (key[2], 2, 3)
    assert (went["key"], went["related_key"], went["after"]["count"]) == (key[1], key[2], 0)
    frozen = live.freeze()
    assert tracker.advance_to(frozen, [frozen.root])["key"].tolist() == [key[2]]
    with pytest.raises(gs.UnknownIdError):
        tracker.advance_to(frozen, [99])
    assert tracker.sprites()["key"].tolist() == [key[2]]


def test_snapshots_keep_their_commit_and_reuse_their_memory():
    live = gs.LiveMap([1, 2], [1, 2])
    first, copies = live.snapshot().view(scale=2), set()
    for row in range(2, 12):
        live.set(row, row, row)
        live.commit()
        assert markers(live.snapshot().clusters(5)) == markers(live.map.clusters(5))
        assert live.snapshot().root == live.map.root
        copies.add(int(_native.ffi.cast("size_t", live.snapshot()._owner.snapshot)))
    assert len(copies) == 2
    with pytest.raises(gs.InputError, match=r"(?i)freeze"):
        first.linkage()
    del live
    assert first.summarize([1, 2, 4], [first.root])["sum"].tolist() == [3]


def test_a_snapshot_is_read_during_a_commit(monkeypatch):
    live, inside, leave = gs.LiveMap([1], [1]), threading.Event(), threading.Event()

    class Held:
        def __getattr__(self, name):
            return getattr(_native.lib, name)

        def gsq_live_commit(self, handle):
            inside.set()
            assert leave.wait(60)
            return _native.lib.gsq_live_commit(handle)

    live.snapshot()
    live.set(1, 50, 50)
    monkeypatch.setattr(_live, "lib", Held())
    with ThreadPoolExecutor(1) as pool:
        commit = pool.submit(live.commit)
        assert inside.wait(60)
        during = len(live.snapshot().clusters(5))
        leave.set()
        commit.result()
    assert (during, len(live.snapshot().clusters(5))) == (1, 2)
