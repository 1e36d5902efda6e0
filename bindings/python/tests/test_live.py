import copy
import gc
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor, wait

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from test_map import PIXEL

import growing_squares as gs
from growing_squares import _map_draw, _native

LASTING = ["row", "x", "y", "weight", "size", "count"]


def markers(records):
    """Without the ids, in which a live map differs from a fresh build."""
    return sorted(records[LASTING].tolist())


def test_edits_show_at_the_commit():
    live = gs.LiveMap(np.array([0] + [38] * 9 + [60]) * PIXEL, np.zeros(11))
    shown, half = live.map, live.map.view(scale=0.5)
    live.remove_many(range(1, 10))
    assert shown.kept_count == 11
    live.commit()
    assert (shown.kept_count, shown.row_count, shown.live) == (2, 11, True)
    assert shown.root == half.root >= gs.FIRST_MERGE
    assert shown.cluster(shown.root).lon == approx(30 * PIXEL)
    assert (shown.lifetime(shown.root).splits, half.lifetime(half.root).splits) == approx((9.41504, 8.41504))
    with pytest.raises(gs.UnknownIdError):
        shown.cluster(1)


def test_single_edits_from_nothing():
    live = gs.LiveMap(planar=True, size=gs.SizeLaw("linear"))
    assert (live.row_count, live.map.root, len(live.changes())) == (0, None, 0)
    for row, point in [(7, (0, 0)), (2, (4, 1, 3)), (5, (10, 10)), (3, (1, 1))]:
        live.set(row, *point)
    live.hide(5)
    live.remove(3)
    assert (live.row_count, live.map.row_count) == (8, 0)
    live.commit()
    assert live.map.clusters(time=2)[["x", "y", "row"]].tolist() == [(3, 0.75, 2)]
    live.show(5)
    live.commit()
    before, after = live.transitions(time=2)
    assert (before[["id", "count", "x"]].tolist(), after["id"].tolist()) == ([(gs.LEFT_OUT, 0, 10)], [5])


@pytest.mark.parametrize("options", [{}, {"size": gs.SizeLaw("sqrt", 9), "shape": "circle", "aspect": 0.5}])
def test_every_commit_gives_a_fresh_build(options):
    random, count = np.random.default_rng(2), 1500
    points, weights = random.integers(-80, 80, (count, 2)) * [2.25, 1], random.integers(1, 5, count)
    exists, visible = np.arange(count) < 1000, np.ones(count, bool)
    live = gs.LiveMap(points[exists], weight=weights[exists], **options)
    sums = {row: weights[row] for row in range(1000)}
    sums |= {id: live.map.cluster(id).weight for row in range(1000) for id in ancestors(live.map, row)}
    for edits in (1, 3, 20, 2, 400, 5):
        before = markers(live.map.clusters(3))
        moved = np.append(random.choice(count - 1, edits, replace=False), count - 1)
        points[moved] = random.uniform(-80, 80, (len(moved), 2))
        live.set_many(moved, points[moved], weight=weights[moved])
        exists[moved] = True
        gone, hidden, shown = random.choice(np.flatnonzero(exists), (3, edits // 2), replace=False)
        live.remove_many(gone)
        live.hide_many(hidden)
        live.show_many(shown)
        exists[gone], visible[gone], visible[hidden], visible[shown] = False, True, False, True
        live.commit()

        fresh = gs.Map(points, weight=weights, keep=exists & visible, **options)
        assert live.freeze().to_bytes() == fresh.to_bytes()
        after = markers(live.map.clusters(3))
        assert after == markers(fresh.clusters(3))

        went, came = live.transitions(3)
        assert went["row"].tolist() == came["row"].tolist()
        assert (
            sorted({*before} - {*markers(went[went["count"] > 0])} | {*markers(came[came["count"] > 0])})
            == after
        )
        assert len(live.transitions(3, (0, 0, 1, 1))[0]) < len(went)

        for id, a, b, kind in live.changes()[["id", "a", "b", "kind"]].tolist():
            if kind == gs.ChangeKind.WENT:
                del sums[id]
            elif kind == gs.ChangeKind.CAME:
                sums[id] = weights[id] if id < gs.FIRST_MERGE else sums[a] + sums[b]
        assert len(sums) == 2 * fresh.kept_count - 1
        assert list(sums.values()) == live.map.summarize(weights, list(sums))["sum"].tolist()


def ancestors(shown, id):
    while (id := shown.parent(id)) is not None:
        yield id


def test_filters_replace_each_other(places, world):
    live = gs.LiveMap(gpd.GeoSeries.from_xy(places.lon, places.lat, crs=4326))
    for keep in (places.country == "NL", places.population > 100_000):
        live.filter(keep)
        live.commit()
        assert markers(live.map.clusters(5)) == markers(world.filter(keep).clusters(5))
    live.filter(None)
    live.commit()
    assert live.freeze().to_bytes() == world.to_bytes()
    assert live.map.tiles(6).tolist() == world.tiles(6).tolist()
    assert live.map.outline(live.map.root).tolist() == world.outline(world.root).tolist()


def test_columns_may_be_ahead_of_the_commit():
    live = gs.LiveMap([1, 2], [1, 2])
    assert live.map.summarize([1, 2, 4], [live.map.root])["sum"].tolist() == [3]
    assert live.map.count_categories([0, 1, 1], [live.map.root]).tolist() == [[1, 1]]
    live.set(3, 0, 0)
    live.commit()
    with pytest.raises(gs.InputError, match="3 rows, not 4"):
        live.map.summarize([1, 2, 4], [live.map.root])


@pytest.mark.parametrize(
    ("edit", "code", "row", "words"),
    [
        (lambda live: live.set(0, 0, 91), "LATITUDE_OUT_OF_RANGE", None, "y=91"),
        (lambda live: live.set(-1, 0, 0), "OUT_OF_RANGE", None, "row must be"),
        (lambda live: live.hide(2), "UNKNOWN_ID", None, "row=2"),
        (lambda live: live.remove(-1), "UNKNOWN_ID", None, "-1"),
        (lambda live: live.remove_many([0, 7]), "UNKNOWN_ID", 1, r"rows\[1\]=7"),
        (lambda live: live.hide_many([0, -1]), "UNKNOWN_ID", 1, r"rows\[1\]=-1"),
        (lambda live: live.set_many([0, 2**32], [5, 5], [5, 5]), "TOO_MANY", 1, "4294967296"),
        (lambda live: live.set_many([0], [5, 5], [5, 5]), "LENGTH_MISMATCH", None, "rows has 1"),
        (
            lambda live: live.set_many([0, 9], pd.Series([5, None], ["a", "b"]), [5, 5]),
            "NOT_FINITE",
            1,
            "'b'",
        ),
        (lambda live: live.filter([]), "LENGTH_MISMATCH", None, "keep has 0"),
    ],
)
def test_a_bad_edit_changes_nothing(edit, code, row, words):
    live = gs.LiveMap([1, 2], [1, 2])
    with pytest.raises(gs.Error, match=words) as caught:
        edit(live)
    assert (caught.value.code, caught.value.row) == (code, row)
    live.commit()
    assert (live.row_count, len(live.changes())) == (2, 0)


def test_what_needs_a_frozen_map_says_so():
    live = gs.LiveMap([1, 2], [1, 2])
    shown = live.map
    calls = shown.merges, shown.linkage, shown.to_bytes, lambda: shown.run(0), lambda: copy.copy(shown)
    calls += (lambda: shown.filter([True, True]),)
    for call in (*calls, lambda: shown.summarize([1, 2]), lambda: shown.count_categories([0, 0])):
        with pytest.raises(gs.InputError, match=r"(?i)freeze") as caught:
            call()
        assert caught.value.code == "NOT_FROZEN"
    with pytest.raises(TypeError, match="freeze"):
        copy.copy(live)
    with pytest.raises(TypeError, match="mask"):
        live.hide_many([True, False])


def test_a_view_outlives_its_live_map():
    live = gs.LiveMap([1, 2], [1, 2])
    view, memory = live.map.view(scale=2), weakref.ref(live.map._owner)
    del live
    gc.collect()
    assert view.clusters(0)["count"].tolist() == [2]
    del view
    assert memory() is None


def test_creating_can_be_cancelled(scatter):
    with pytest.raises(ZeroDivisionError):
        gs.LiveMap(scatter[:5000], progress=lambda done: 1 / 0)


def test_queries_run_side_by_side_and_a_commit_waits(monkeypatch):
    live, inside, leave = gs.LiveMap([1], [1]), threading.Semaphore(0), threading.Event()

    class Held:
        def gsq_map_clusters(self, *arguments):
            inside.release()
            leave.wait(60)
            return _native.lib.gsq_map_clusters(*arguments)

    live.set(1, 50, 50)
    monkeypatch.setattr(_map_draw, "lib", Held())
    with ThreadPoolExecutor(9) as pool:
        try:
            # Two threads may happen to share a lock, but not all eight.
            queries = [pool.submit(live.map.clusters, 5) for _ in range(8)]
            assert inside.acquire(timeout=60) and inside.acquire(timeout=60)
            commit = pool.submit(live.commit)
            assert not wait([commit], 0.1).done
        finally:
            leave.set()
    assert [len(query.result()) for query in queries].count(1) >= 2
    assert live.map.kept_count == 2


def test_readers_see_whole_commits(scatter):
    live, done = gs.LiveMap(scatter[:2000]), threading.Event()

    def read():
        totals = {2000}
        while not done.is_set():
            totals.add(int(live.map.view(min_count=3).clusters(2)["count"].sum()))
        return totals

    with ThreadPoolExecutor(3) as pool:
        readers = [pool.submit(read) for _ in range(3)]
        try:
            for start in range(2000, 8000, 200):
                live.set_many(range(start, start + 200), scatter[start : start + 200])
                live.remove_many(range(start - 2000, start - 1800))
                live.commit()
        finally:
            done.set()
    assert [reader.result() for reader in readers] == [{2000}] * 3


def test_a_row_that_is_set_without_a_weight_keeps_its_own():
    live = gs.LiveMap([0, 90], [0, 0], weight=[5, 7])
    live.set(0, 10, 0)
    live.set_many([1, 2], [100, -100], [0, 0])
    live.commit()
    assert sorted(live.map.clusters(zoom=10)["weight"]) == [1, 5, 7]
