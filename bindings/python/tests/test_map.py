import math
from dataclasses import astuple, fields

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import growing_squares as gs

PIXEL = 360 / 2**19


def in_a_row(pixels, weight=None, **options):
    """Points on the equator, so many pixels east at zoom 10."""
    return gs.Map(np.array(pixels) * PIXEL, np.zeros(len(pixels)), weight, **options)


def test_a_cluster_from_every_side():
    pair = in_a_row([0, 30], [1, 9])
    cluster = pair.cluster(pair.root)
    assert (cluster.id, cluster.count, cluster.row, cluster.weight, cluster.size) == (2, 2, 1, 10, 40)
    assert (cluster.lon, cluster.lat, cluster.never_splits) == (approx(27 * PIXEL), 0, False)
    assert gs.unproject(cluster.x, cluster.y) == (cluster.lon, cluster.lat)
    assert pair.clusters(10.41).tolist() == [astuple(cluster)]
    assert pair.clusters(10.41).dtype.names == tuple(field.name for field in fields(cluster))
    assert pair.clusters(10.42)["never_splits"].tolist() == [True, True]
    assert pair.cluster_of(0, 10) == pair.pick(0.01, 0, 10) == cluster
    assert pair.pick(60 * PIXEL, 0, 10) is None
    assert pair.pick(60 * PIXEL, 0, 10, tolerance=14) == cluster
    assert pair.lifetime(2) == gs.Lifetime(-math.inf, approx(10.41504), True)
    assert pair.lifetime(0) == gs.Lifetime(approx(10.41504), None, True)
    assert (pair.expansion_zoom(2), pair.expansion_zoom(0)) == (11, None)
    assert (pair.children(2), pair.children(0), pair.parent(0), pair.parent(2)) == ((1, 0), None, 2, None)
    assert pair.expand(2)["id"].tolist() == pair.descendants(2, 12)["id"].tolist() == [1, 0]
    assert pair.bounds(2) == approx((0, 0, 30 * PIXEL, 0))


def test_merges_and_their_pages():
    three = in_a_row([0, 30, 62])
    merges = pd.DataFrame(three.merges())
    assert merges.zoom.tolist() == approx([10.41504, 9.76734])
    assert merges[["a", "b", "id", "count"]].to_numpy().tolist() == [[0, 1, 3, 2], [3, 2, 4, 3]]
    assert three.merges(offset=1, limit=10**15)["id"].tolist() == [4]
    assert len(three.merges(offset=9)) == len(three.merges(limit=0)) == 0


def test_stacked_points_come_in_pages():
    stack = in_a_row([5] * 25)
    assert stack.clusters(math.inf)[["count", "never_splits"]].tolist() == [(25, True)]
    pages = [stack.rows(stack.root, offset=offset, limit=10) for offset in (0, 10, 20, 30)]
    assert [len(page) for page in pages] == [10, 10, 5, 0]
    assert sorted(np.concatenate(pages)) == list(range(25))


def test_options_reach_the_library():
    across = [179.9, -179.7], [0, 0]
    assert gs.Map(*across).clusters(6)["lon"].tolist() == approx([-179.9])
    assert len(gs.Map(*across, wrap=False, engine="range-tree").clusters(6)) == 2
    assert gs.Map(*across, tile_size=256).merges()["zoom"].tolist() == approx([7.13571])
    capped = gs.Map(*across, max_zoom=0, size=gs.SizeLaw("constant", 30, padding=2), shape="circle")
    assert (len(capped.clusters(0)), len(capped.clusters(0.1))) == (1, 2)
    assert (capped.max_zoom, capped.padding, capped.tile_size, capped.planar) == (0, 2, 512, False)
    assert gs.Map(*across).max_zoom is None


def test_a_planar_map_is_asked_by_time():
    plane = gs.Map([0, 4, 10], [0, 1, 10], [1, 3, 1], planar=True, size=gs.SizeLaw("linear"))
    assert plane.labels(time=2).tolist() == [3, 3, 2]
    assert plane.clusters(time=2, bounds=(0, 0, 1, 1))[["x", "y"]].tolist() == [(3, 0.75)]
    with pytest.raises(TypeError, match="time="):
        plane.clusters(2)
    with pytest.raises(TypeError, match="zoom"):
        in_a_row([0]).clusters(time=2)


def test_summaries_categories_and_filters():
    four, kinds = in_a_row([0, 8, 100, 108]), pd.Series(list("abac"), dtype="category")
    assert four.count_categories(kinds, [four.root, 1]).tolist() == [[2, 1, 1], [0, 1, 0]]
    assert four.count_categories([0, 1, 0, 2])[four.root].tolist() == [2, 1, 1]
    assert four.count_categories(kinds.array, [], count=5).shape == (0, 5)
    assert four.summarize([1, 2, 4, 8])[four.root].tolist() == (15, 1, 8)
    assert four.summarize([1, 2, 4, 8], [four.parent(2)]).tolist() == [(12, 4, 8)]
    only_a = four.filter(kinds == "a")
    assert (only_a.row_count, only_a.kept_count, only_a.id_count) == (4, 2, 5)
    assert only_a.labels(8).tolist() == [4, gs.LEFT_OUT, 4, gs.LEFT_OUT]
    assert only_a.to_bytes() == in_a_row([0, 8, 100, 108], keep=kinds == "a").to_bytes()


@pytest.mark.parametrize("rows", [[], [(1, 2)]])
def test_no_rows_or_one(rows):
    small = gs.Map(rows, keep=[True] * len(rows))
    assert small.root == (0 if rows else None)
    assert (
        len(small.clusters(3)) == len(small.labels(3)) == len(small.summarize([7] * len(rows))) == len(rows)
    )
    assert small.count_categories([0] * len(rows)).sum() == len(rows)
    assert small.linkage().shape == (0, 4)
    assert gs.Map.from_bytes(small.to_bytes()).filter([False] * len(rows)).linkage().shape == (0, 4)


def test_the_views_of_real_places_agree(world, places):
    clusters, labels = pd.DataFrame(world.clusters(5)).set_index("id").sort_index(), world.labels(5)
    assert len(clusters) > 2000
    assert places.groupby(labels).size().tolist() == clusters["count"].tolist()
    people = world.summarize(places.population, clusters.index)["sum"]
    assert people.tolist() == places.groupby(labels).population.sum().tolist()
    largest = clusters["count"].idxmax()
    assert set(world.rows(world.root)[world.run(largest)]) == set(np.flatnonzero(labels == largest))


def test_each_cluster_is_owned_by_one_tile(world):
    tiles = [world.tile(1, x, y, extent=512, buffer=64) for x in range(2) for y in range(2)]
    drawn = np.concatenate(tiles)
    assert sorted(drawn["id"][drawn["owned"]]) == sorted(world.clusters(1)["id"])
    assert not drawn["owned"].all()
    owned = tiles[2][tiles[2]["owned"]]
    assert owned["tile_x"] == approx(owned["x"] * 1024 - 512)
    assert owned["tile_y"] == approx(owned["y"] * 1024)


def test_projection_and_zooms():
    assert gs.project(90, 0) == (0.75, 0.5)
    assert (gs.zoom_to_time(1), gs.time_to_zoom(1 / 512, tile_size=256)) == (1 / 1024, 1)


@pytest.mark.parametrize("name", ["zoom", "time"])
def test_a_bad_zoom_or_time_is_named_as_it_was_given(name):
    live = gs.LiveMap([0], [0], planar=name == "time")
    bad = {name: float("nan")}
    for call in (live.map.clusters, live.map.labels, live.transitions):
        with pytest.raises(gs.InputError, match=f"{name}=nan"):
            call(**bad)
