"""Vector tiles, read back by the package mapbox-vector-tile."""

import json
from datetime import date, datetime, timezone
from decimal import Decimal

import geopandas as gpd
import mapbox_vector_tile
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pytest import approx

import growing_squares as gs


def features(tile):
    layers = mapbox_vector_tile.decode(tile, default_options={"y_coord_down": True})
    assert list(layers) == ["clusters"]
    return layers["clusters"]["features"]


def own_values(column):
    """What three lone points get from a column."""
    found = features(gs.Map([-90, 0, 90], [0, 0, 0]).mvt(0, 0, 0, {"it": column}))
    return [feature["properties"].get("it") for feature in sorted(found, key=lambda feature: feature["id"])]


def test_a_tile_has_the_markers_and_their_columns(world, places):
    properties = gs.Properties(places, sums="population", category="country")
    found = features(world.mvt(5, 16, 10, properties, extent=1024, buffer=32))
    expected = {marker["id"]: marker for marker in world.tile(5, 16, 10, extent=1024, buffer=32)}
    assert sorted(feature["id"] for feature in found) == sorted(expected)
    assert {marker["count"] == 1 for marker in expected.values()} == {True, False}
    for feature in found:
        marker, given = expected[feature["id"]], feature["properties"]
        rows = places.iloc[world.rows(feature["id"])]
        assert feature["geometry"]["coordinates"] == approx([marker["tile_x"], marker["tile_y"]], abs=1)
        assert (given["sum_population"], given.get("point_count", 1)) == (rows.population.sum(), len(rows))
        assert json.loads(given["categories"]) == rows.country.value_counts().to_dict()
        assert given["top_category"] == rows.country.mode()[0]
        assert given.get("name") == (rows.name.item() if len(rows) == 1 else None)


def test_empty_and_long_tiles(places):
    assert gs.Map([]).mvt(0, 0, 0, {"name": []}) == gs.Map([90], [0]).mvt(3, 0, 0) == b""
    tile = gs.Map(places.lon[:6000], places.lat[:6000], max_zoom=-1).mvt(0, 0, 0, places[:6000])
    assert len(tile) > 2**18
    assert {feature["properties"]["name"] for feature in features(tile)} == set(places.name[:6000])


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        ([1, None, 2.5], [1, None, 2.5]),
        ([Decimal("1.5"), pd.NA, np.float32("nan")], [1.5, None, None]),
        (pd.Series([1, None, -3], dtype="Int64"), [1, None, -3]),
        (np.ma.array([1, 2, 3], mask=[0, 1, 0]), [1, None, 3]),
        (["Zürich", np.nan, ""], ["Zürich", None, ""]),
        (["007", 7, None], ["007", "7", None]),
        (np.array(["a", "東京", "a"]), ["a", "東京", "a"]),
        (pd.Series(["b", None, "a"], dtype="string"), ["b", None, "a"]),
        (pd.Categorical(["b", None, "a"]), ["b", None, "a"]),
        (pd.Categorical([5, None, 7]), [5, None, 7]),
        ([True, None, False], [True, None, False]),
        (np.array([True, True, False]), [True, True, False]),
        (pd.Series([True, None, False], dtype="boolean"), [True, None, False]),
        ([None] * 3, [None] * 3),
        ([2**53 + 1, None, 1], ["9007199254740993", None, "1"]),
        (np.array([2**63 + 1, 0, 1], np.uint64), ["9223372036854775809", "0", "1"]),
        (pd.Series([2**53 + 1, None, 1], dtype="Int64"), ["9007199254740993", None, "1"]),
        ([date(2020, 1, 2), None, None], ["2020-01-02", None, None]),
        (pd.to_datetime(["2020-01-02 03:04", None, None]), ["2020-01-02T03:04:00", None, None]),
        (np.array(["2020-01-02", "NaT", "NaT"], "M8[D]"), ["2020-01-02", None, None]),
        *[
            (column(cells), expected)
            for column in (pl.Series, pa.array, lambda cells: pa.chunked_array([cells]))
            for cells, expected in [
                ([1, None, -3], [1, None, -3]),
                ([1.5, None, np.nan], [1.5, None, None]),
                ([2**53 + 1, None, 1], ["9007199254740993", None, "1"]),
                ([True, None, False], [True, None, False]),
                (["007", None, ""], ["007", None, ""]),
                ([Decimal("1.5"), None, None], [1.5, None, None]),
                ([None] * 3, [None] * 3),
                ([date(2020, 1, 2), None, None], ["2020-01-02", None, None]),
                ([datetime(2020, 1, 2, tzinfo=timezone.utc)] * 3, ["2020-01-02T00:00:00+00:00"] * 3),
                ([[1, 2], [3, 4], None], ["[1, 2]", "[3, 4]", None]),
            ]
        ],
        (pl.Series(["b", None, "a"], dtype=pl.Categorical), ["b", None, "a"]),
        (pl.Series(["b", None, "a"], dtype=pl.Enum(["c", "b", "a"])), ["b", None, "a"]),
        (pa.chunked_array([["b", None], ["a"]]).dictionary_encode(), ["b", None, "a"]),
    ],
)
def test_kinds_of_column(column, expected):
    assert [(value, type(value)) for value in own_values(column)] == [(each, type(each)) for each in expected]


@pytest.mark.parametrize("convert", [pl.from_pandas, pa.Table.from_pandas, pa.RecordBatch.from_pandas])
def test_polars_and_arrow_give_the_tiles_that_pandas_gives(places, convert):
    def tile(frame):
        world = gs.Map(frame["lon"], frame["lat"], frame["population"], min_weight=1)
        return world.mvt(5, 16, 10, gs.Properties(frame, sums="population", category="country"))

    german = places[places.country.isin(["DE", "NL"])].reset_index(drop=True)
    assert tile(convert(german)) == tile(german) != b""


def test_what_is_no_table_is_named():
    with pytest.raises(TypeError, match=r"LazyFrame: call collect"):
        gs.Properties(pl.LazyFrame({"a": [1]}))
    with pytest.raises(TypeError, match="not a Series"):
        gs.Properties(pd.Series([1]))


@pytest.mark.parametrize("table", [dict, lambda columns: pd.DataFrame(columns, copy=False)])
def test_every_column_is_copied(table):
    columns = {"float": [1.5], "sum": [2.5], "whole": [3], "text": ["a"], "flag": [True]}
    columns = {name: np.array(cells) for name, cells in columns.items()}
    columns["kind"] = pd.Categorical(["a"], ["a", "b"])
    one, properties = gs.Map([1], [2]), gs.Properties(table(columns), sums="sum", category="kind")
    before = one.mvt(0, 0, 0, properties)
    for cells, value in zip(columns.values(), [7, 7, 7, "b", False, "b"], strict=True):
        cells[0] = value
    assert one.mvt(0, 0, 0, properties) == before != one.mvt(0, 0, 0, gs.Properties(columns))


def test_a_frames_geometry_is_no_property():
    frame = gpd.GeoDataFrame({"size": ["XL"]}, geometry=gpd.points_from_xy([1], [2]), crs=4326)
    [feature] = features(gs.Map(frame).mvt(0, 0, 0, frame))
    assert feature["properties"] == {"size": "XL", "gsq_size": 40, "weight": 1, "leading_row": 0}


def test_a_live_maps_tiles_follow_its_commits():
    live, load = gs.LiveMap([1, 1.1], [1, 1]), np.array([1, 2, np.nan, 8])
    properties = gs.Properties({"load": load}, sums=["load"])
    live.set_many([2, 3], [1.2, 1.3], [1, 1])
    assert [each["properties"]["sum_load"] for each in features(live.map.mvt(0, 0, 0, properties))] == [3]
    live.commit()
    assert [each["properties"]["sum_load"] for each in features(live.map.mvt(0, 0, 0, properties))] == [11]
    rows = features(live.map.view(min_count=5).mvt(0, 0, 0))
    assert [row["properties"]["below_min_count"] for row in rows] == [True] * 4


@pytest.mark.parametrize(
    ("columns", "options", "words"),
    [
        ({"a": [1]}, {}, "1 rows, not 2"),
        ({"a": [1, 2], "b": ["x"]}, {}, "b has 1 rows, not 2"),
        ({"a": "text"}, {}, "one column"),
        ({"a": [1, 2]}, {"sums": ["b"]}, "column 'b'"),
        ({"a": [1, 2]}, {"category": "b"}, "column 'b'"),
        ({"a": [1, 2]}, {"sums": ["a"], "category": "a"}, "both"),
        (pd.DataFrame([[1, 2]] * 2, columns=["a", "a"]), {}, "one column 'a'"),
        ({"a": [1, "x"]}, {"sums": ["a"]}, "row 1: not a number"),
        ({"a": [1, np.inf]}, {"sums": ["a"]}, "row 1.*a=inf"),
        ({"a": pd.Series(["x", "a\0b"], ["p", "q"])}, {}, "row 1.*NUL.*'q'"),
        ({"a": ["x", "\ud800"]}, {}, "row 1.*surrogate"),
    ],
)
def test_bad_columns(columns, options, words):
    with pytest.raises(gs.InputError, match=words):
        gs.Map([1, 2], [1, 2]).mvt(0, 0, 0, gs.Properties(columns, **options))
