"""Views, wide markers, outlines, stacks, tilted views and lists of tiles."""

import copy
import gc
import pickle
from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx
from test_map import PIXEL, in_a_row

import growing_squares as gs


def overlaps(x, y, width, height=None):
    height = width if height is None else height
    boxes = shapely.box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)
    return (shapely.STRtree(boxes).query(boxes, "intersects").shape[1] - len(boxes)) // 2


def test_a_small_cluster_is_given_as_its_rows():
    five = in_a_row([0, 10, 200, 210, 220])
    view = five.view(min_count=3)
    shown = np.sort(view.clusters(10), order="lon")
    fields = ["count", "never_splits", "below_min_count"]
    assert shown[fields].tolist() == [(1, True, True), (1, True, True), (3, False, False)]
    assert shown["lon"] / PIXEL == approx([0, 10, 210])
    assert view.labels(10)[:2].tolist() == [0, 1]
    assert not view.lifetime(five.parent(0)).shown
    picked = view.pick(0, 0, 10)
    assert isinstance(picked, gs.Cluster)
    assert (picked.below_min_count, five.pick(0, 0, 10).below_min_count) == (True, False)
    assert astuple(pickle.loads(pickle.dumps(picked))) == astuple(five.cluster(0))
    for records in (view.tile(10, 512, 512), view.descendants(five.root, 10)):
        assert records["below_min_count"].sum() == records["never_splits"].view(np.uint8).sum() == 2


def test_markers_are_scaled_without_a_rebuild():
    half = in_a_row([0, 30]).view(scale=0.5)
    gc.collect()
    assert half.clusters(10)["size"].tolist() == [20, 20]
    assert (half.lifetime(2).splits, half.expansion_zoom(2)) == (approx(9.41504), 10)
    assert in_a_row([0], size=gs.SizeLaw("constant", padding=4)).view(scale=0.5).padding == 2


def test_a_views_options_last(world, places):
    view = world.view(min_count=4).view(scale=2)
    expected = gs.Map(places.lon, places.lat, size=80).view(min_count=4).clusters(5).tolist()
    everything = np.ones(len(places), bool)
    for again in (view, copy.copy(view), pickle.loads(pickle.dumps(view)), view.filter(everything)):
        assert again.clusters(5).tolist() == expected
    assert view.to_bytes() == world.to_bytes()
    assert np.array_equal(view.view(min_count=1, scale=1).labels(5), world.labels(5))


def test_wide_markers():
    wide = {"size": 100, "aspect": 0.3}
    beside, above = in_a_row([0, 44], **wide), gs.Map([0, 0], [0, 44 * PIXEL], **wide)
    assert (beside.lifetime(2).splits, above.lifetime(2).splits) == approx((11.18442, 9.44746))
    assert (gs.Map.from_bytes(beside.to_bytes()).aspect, in_a_row([0]).aspect) == (0.3, 1)
    assert gs.LiveMap(**wide).map.aspect == 0.3


def test_outlines_and_bounds(world, places):
    four = gs.Map(np.array([(0, 0), (20, 0), (0, 20), (5, 5)]) * PIXEL)
    assert four.outline(four.root)["row"].tolist() in ([0, 1, 2], [2, 0, 1])
    across = gs.Map([179, -179, 179], [0, 0, 1])
    assert sorted(across.outline(across.root)["lon"]) == approx([179, 179, 181])
    cities = gs.Map([-157.9, -118.2, -74, -0.1, 13.4, 174.8], np.zeros(6))
    assert cities.bounds(cities.root) == approx((174.8, 0, 13.4, 0))
    europe = world.pick(10, 50, 1, tolerance=40).id
    points = shapely.MultiPoint(
        [gs.project(*pair) for pair in places.iloc[world.rows(europe), 3:].to_numpy()]
    )
    assert shapely.Polygon(world.outline(europe)[["x", "y"]].tolist()).equals(points.convex_hull)


def test_an_outline_may_have_every_row():
    angles = np.linspace(0, 2 * np.pi, 3000, endpoint=False)
    ring = gs.Map(np.cos(angles), np.sin(angles), planar=True)
    assert sorted(ring.outline(ring.root)["row"]) == list(range(3000))


def test_a_stack_is_spread():
    stack = in_a_row([5] * 25)
    spread = stack.spread(stack.root)
    assert spread["row"].tolist() == stack.rows(stack.root).tolist()
    assert overlaps(np.append(spread["offset_x"], 0), np.append(spread["offset_y"], 0), 40) == 0
    assert stack.spread(stack.root, offset=20, limit=10)["row"].tolist() == spread["row"][20:].tolist()


def camera(lon, lat, zoom, pitch, width, height):
    x, y = gs.project(lon, lat)
    scale, distance, sin, cos = 512 * 2**zoom, 1.5 * height, np.sin(pitch), np.cos(pitch)
    to_pixels = np.array([[scale, 0, 0, -scale * x], [0, -scale, 0, scale * y], [0, 0, 1, 0], [0, 0, 0, 1]])
    tilt = np.array([[1, 0, 0, 0], [0, cos, sin, 0], [0, -sin, cos, -distance], [0, 0, 0, 1]])
    lens = np.array([[3 * height / width, 0, 0, 0], [0, 3, 0, 0], [0, 0, -1, -2], [0, 0, -1, 0]])
    return lens @ tilt @ to_pixels


def test_a_tilted_view(world):
    matrix = camera(10, 48, 6, np.radians(60), 1200, 800)
    seen = world.on_screen(matrix, 1200, 800)
    assert seen["count"].sum() > 1000
    assert overlaps(seen["screen_x"], seen["screen_y"], seen["size"]) == 0
    x, y, _, w = matrix @ np.array([seen["x"], seen["y"], 0 * seen["x"], 1 + 0 * seen["x"]])
    assert seen["screen_x"] == approx((1 + x / w) * 600)
    assert seen["screen_y"] == approx((1 - y / w) * 400)
    assert world.on_screen(matrix.T.ravel().tolist(), 1200, 800).tolist() == seen.tolist()
    assert len(world.on_screen(matrix, 1200, 800, margin=200)) > len(seen)
    assert world.view(min_count=3).on_screen(matrix, 1200, 800)["below_min_count"].any()


def test_a_globe_shows_its_near_side():
    # From five radii above longitude 0, with the whole globe in view.
    matrix = [[4, 0, 0, 0], [0, 4, 0, 0], [0, 0, -1, 4], [0, 0, -1, 5]]
    seen = gs.Map([0, 30, 180], [0, 0, 0]).on_screen(matrix, 800, 800, globe=True)
    across = 400 + 400 * 4 * np.sin(np.pi / 6) / (5 - np.cos(np.pi / 6))
    assert np.array(sorted(seen[["row", "screen_x"]].tolist())) == approx(np.array([(0, 400), (1, across)]))


def test_terrain_pins_copies_and_the_horizon():
    one, matrix = gs.Map([0], [0]), camera(0, 0, 6, np.radians(60), 1200, 800)
    hill = gs.HeightGrid([[0, 2], [0, 2], [0, 2]], (0, 0, 1, 1), scale=50)
    _, y, _, w = matrix @ [0.5, 0.5, 50, 1]
    assert one.on_screen(matrix, 1200, 800, grids=[hill])["screen_y"] == approx([(1 - y / w) * 400])
    assert y / w != approx(0, abs=0.01)
    pins = one.on_screen(matrix, 1200, 800, offset=(3, 0), anchor=(0, -0.5))
    assert pins[["screen_x", "screen_y", "displaced"]].tolist() == [(approx(603), approx(380), False)]
    assert one.pick_on_screen(pins, 603, 365) == pins[0] and one.pick_on_screen(pins, 603, 410) is None
    assert len(one.on_screen(matrix, 1200, 800, far_depth=(matrix @ [0.5, 0.5, 0, 1])[3] * 0.8)) == 0
    wide = camera(0, 0, 0, 0, 1200, 400)
    assert sorted(one.on_screen(wide, 1200, 400, repeating=True)["screen_x"]) == approx([88, 600, 1112])


def test_the_tiles_that_are_not_empty(world):
    scanned = [(5, x, y) for x in range(32) for y in range(32) if len(world.tile(5, x, y, buffer=512))]
    assert sorted(world.tiles(5, buffer=512).tolist()) == scanned
    assert len(world.tiles(5)) < len(scanned)
    assert len(world.tiles(10)) > 10_000


def test_missing_values_are_skipped_as_in_pandas(world, places):
    people = places.population.astype("Int64").where(places.index % 3 > 0)
    expected = people.astype(float).groupby(world.labels(6)).agg(["sum", "min", "max"])
    assert expected["min"].isna().any()
    found = pd.DataFrame(world.summarize(people, expected.index, skip_missing=True), index=expected.index)
    pd.testing.assert_frame_equal(found, expected)
    assert world.summarize(people, skip_missing=True)["sum"][world.root] == people.sum()
    with pytest.raises(gs.InputError, match="row 0"):
        world.summarize(people)


@pytest.mark.parametrize(
    ("call", "code", "words"),
    [
        (lambda pair: pair.view(scale=0), "OUT_OF_RANGE", "scale"),
        (lambda pair: pair.view(scale=1e4), "OUT_OF_RANGE", "scale=10000"),
        (lambda pair: pair.view(scale=np.nan), "NOT_FINITE", "scale=nan"),
        (lambda pair: pair.view(min_count=-1), "OUT_OF_RANGE", "min_count"),
        (lambda pair: gs.Map([], aspect=0), "OUT_OF_RANGE", "aspect"),
        (lambda pair: gs.Map([], aspect=-1), "OUT_OF_RANGE", "aspect=-1"),
        (lambda pair: pair.on_screen(np.zeros(16), 9, 9), "SINGULAR_MATRIX", "inverted"),
        (lambda pair: pair.on_screen(np.eye(3), 9, 9), "LENGTH_MISMATCH", r"\(3, 3\)"),
        (lambda pair: pair.on_screen(np.eye(4), 0, 9), "OUT_OF_RANGE", "width=0"),
        (lambda pair: pair.tiles(31), "OUT_OF_RANGE", "z=31"),
        (lambda pair: pair.outline(3), "UNKNOWN_ID", "id=3"),
        (lambda pair: pair.spread(3), "UNKNOWN_ID", "id=3"),
        (lambda pair: pair.summarize([1, np.inf], skip_missing=True), "NOT_FINITE", "row 1"),
    ],
)
def test_refusals(call, code, words):
    with pytest.raises(gs.Error, match=words) as caught:
        call(in_a_row([0, 30]))
    assert caught.value.code == code
