"""Placement, split, fit and summaries."""

import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from test_map import PIXEL, in_a_row
from test_mvt import features
from test_queries import overlaps

import growing_squares as gs


@pytest.fixture(scope="module")
def peopled(places):
    return gs.Map(places.lon, places.lat, places.population, min_weight=1, size=gs.SizeLaw("sqrt", 2))


def test_a_cluster_stands_on_its_heaviest_row():
    lon, lat, weights = np.array([0, 10, 35]) * PIXEL, [0] * 3, [2, 2, 3]
    for shown in (
        gs.Map.from_bytes(gs.Map(lon, lat, weights, placement="row").to_bytes()),
        gs.LiveMap(lon, lat, weights, placement="row").map,
    ):
        assert sorted(shown.clusters(11)["lon"] / PIXEL) == approx([0, 35], abs=1e-6)
        assert shown.cluster(shown.root).lon / PIXEL == approx(35)
        assert shown.lifetime(shown.root).splits == approx(10.19265)
    with pytest.raises(gs.InputError, match="'mean', 'row'"):
        gs.Map([], placement="centre")


def test_summaries_and_the_heaviest_rows_label():
    three = in_a_row([0, 10, 35], [2, 2, 3])
    columns = {"name": ["a", "b", "c"], "beds": [4, None, 1], "none": [None] * 3, "kind": ["x", "y", "x"]}
    properties = gs.Properties(
        columns, sums="beds", mins=["beds", "none"], maxes="beds", means="beds", label="name", category="kind"
    )
    assert (three.cluster(three.root).row, three.heaviest_rows([three.root, 1]).tolist()) == (0, [2, 1])
    expected = {"sum_beds": 5, "min_beds": 1, "max_beds": 4, "mean_beds": 2.5, "label": "c", "count_x": 2}
    [computed], [in_tile] = (
        three.properties([three.root], properties),
        features(three.mvt(0, 0, 0, properties)),
    )
    assert expected.items() <= computed.items() and expected.items() <= in_tile["properties"].items()
    assert (computed["min_none"], computed["categories"], computed["cluster"]) == (
        None,
        {"x": 2, "y": 1},
        True,
    )
    assert len(three.mvt(0, 0, 0, gs.Properties({}, compact=True))) < len(three.mvt(0, 0, 0))


def test_properties_that_outgrow_their_first_buffers(world, places):
    long_names = places.assign(name=places.name.str.ljust(1000))
    clusters = world.clusters(3)
    found = world.properties(clusters["id"], gs.Properties(long_names, label="name", category="country"))
    assert [each.get("point_count", 1) for each in found] == clusters["count"].tolist()
    assert [each["label"] for each in found] == list(long_names.name.iloc[clusters["row"]])


def test_categories_are_kept_apart():
    three, kinds = in_a_row([0, 5, 10]), gs.Split(["a", "b", "a"])
    parts = np.sort(three.split(kinds, [three.root], 10), order="category")
    assert (kinds.categories, parts[["category", "count"]].tolist()) == (["a", "b"], [(0, 2), (1, 1)])
    assert overlaps(parts["dx"], parts["dy"], parts["size"]) == 0
    assert np.all(np.abs([parts["dx"], parts["dy"]]) + parts["size"] / 2 <= 20 + 1e-9)
    for part, rows in zip(parts, ([0, 2], [1]), strict=True):
        picked = three.pick_part(kinds, part["lon"], part["lat"], 10)
        assert (picked.category, picked.count) == (part["category"], len(rows))
        assert sorted(three.part_rows(kinds, picked)) == sorted(three.part_rows(kinds, part)) == rows
    assert three.pick_part(kinds, 50, 50, 10) is None
    assert len(three.part_rows(kinds, parts[0], offset=1)) == 1
    tile = three.mvt(0, 0, 0, gs.Properties({"kind": ["a", "b", "a"]}, category="kind", split=True))
    assert sorted(feature["properties"]["top_category"] for feature in features(tile)) == ["a", "b"]
    with pytest.raises(gs.UnknownIdError, match="no part of category 1"):
        three.part_rows(["a"] * 3, parts[1])
    with pytest.raises(gs.InputError, match="2 rows, not 3"):
        three.split(["a", "b"], [0], 10)


def test_parts_and_shares_add_up(world, places):
    kinds, clusters = gs.Split(places.country), world.clusters(2)
    parts, shares = world.split(kinds, clusters["id"], 2), pd.DataFrame(world.shares(kinds, clusters["id"]))
    for pieces in (pd.DataFrame(parts), shares):
        assert pieces.groupby("index")["count"].sum().tolist() == clusters["count"].tolist()
    assert shares.groupby("category")["weight"].sum().tolist() == places.groupby("country").size().tolist()
    shared = parts[parts["category"] == gs.NO_CATEGORY][0]
    assert places.country.iloc[world.part_rows(kinds, shared)].nunique() > 1


def test_a_split_index_serves_only_its_own_map_and_commit():
    lon, kinds = np.arange(200) / 100, np.arange(200) % 2
    live = gs.LiveMap(lon, 0 * lon)
    split = live.map.split_index(kinds)

    def counts(shown):
        shares = shown.shares(split, [shown.root])
        return np.bincount(shares["category"], shares["count"], 2).tolist()

    assert counts(live.map) == [100, 100]
    # From now on the counts tell whether the rows were read.
    split._codes[:] = 0
    assert counts(live.map)[1] > 50 and counts(live.map.view(scale=2))[1] > 50
    assert counts(live.freeze()) == [200, 0]
    live.remove(0)
    live.commit()
    assert counts(live.map) == [199, 0]


def test_a_fitted_view_chooses_a_scale_for_each_zoom(peopled, world):
    assert (peopled.default_fit(), world.default_fit()) == (80, None)
    assert (peopled.size_shows_weight, world.size_shows_weight) == (True, False)
    fitted = pickle.loads(pickle.dumps(peopled.view(fit=80)))
    for zoom in (0, 4, 8):
        clusters, scale = fitted.clusters(zoom), fitted.view(fit_zoom=zoom).scale
        assert len(clusters) > 50 and 40 < clusters["size"].max() <= 80
        assert clusters["size"] == approx(2 * np.sqrt(clusters["weight"]) * scale)
        largest = clusters[clusters["size"].argmax()]
        assert fitted.pick(largest["lon"], largest["lat"], zoom).size == largest["size"]
        assert fitted.cluster_of(largest["row"], zoom).id == largest["id"]
        assert set(fitted.clusters_of_rows(zoom)) == set(clusters["id"])
    sizes = [feature["properties"]["size"] for feature in features(fitted.mvt(0, 0, 0))]
    assert max(sizes) == approx(fitted.clusters(0)["size"].max(), rel=0.01)
    assert fitted.view(scale=1).clusters(4)["size"].max() > 100_000
    with pytest.raises(TypeError, match="fit_zoom"):
        fitted.on_screen(np.eye(4), 9, 9)


def test_a_fit_follows_commits():
    live = gs.LiveMap([0, 90], [0, 0], [1, 4], size=gs.SizeLaw("sqrt"))
    fitted = live.map.view(fit=50, fit_zoom=5)
    assert sorted(fitted.clusters(5)["size"]) == approx([25, 50])
    live.set(0, 0, 0, 100)
    live.commit()
    assert (sorted(fitted.clusters(5)["size"]), fitted.scale) == (approx([10, 50]), approx(5))
