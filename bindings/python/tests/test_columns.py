from decimal import Decimal

import geopandas as gpd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from shapely import LineString, MultiPoint, Point

import growing_squares as gs
from growing_squares._columns import Column

X, Y = [3, 1, 40, 7], [5, 9, 2, 60]


def unaligned(values):
    packed = np.zeros(len(values), [("tag", "u1"), ("value", "f8")])
    packed["value"] = values
    return packed["value"]


@pytest.mark.parametrize(
    "column",
    [
        tuple,
        unaligned,
        lambda v: np.array(v, np.float32),
        lambda v: np.array(v, np.uint8),
        lambda v: np.array(v, ">f8"),
        lambda v: np.array(v[::-1], float)[::-1],
        lambda v: np.repeat(np.array(v, float), 3)[::3],
        lambda v: [Decimal(each) for each in v],
        np.ma.array,
        pd.Index,
        lambda v: pd.Series(v, index=[9, 8, 7, 6]),
        lambda v: pd.Series(v, dtype="Int64"),
        lambda v: pd.Series(v, dtype="Float64"),
        lambda v: pd.Series(v, dtype="category"),
        lambda v: pd.Series(v, dtype=object),
    ],
)
def test_every_kind_of_column_gives_the_same_map(column):
    assert gs.Map(column(X), column(Y), column(X)).to_bytes() == gs.Map(X, Y, X).to_bytes()


def test_pairs_and_broadcast_weights():
    expected = gs.Map(X, Y, [2] * 4).to_bytes()
    for pairs in (list(zip(X, Y, strict=True)), np.array([X, Y], float).T, pd.DataFrame({"x": X, "y": Y})):
        assert gs.Map(pairs, weight=np.broadcast_to(2.0, 4)).to_bytes() == expected


def test_float_columns_are_not_copied(scatter, places):
    assert np.shares_memory(Column("x", scatter[:, 1]).array, scatter)
    assert np.shares_memory(Column("x", places.lon).array, places.lon.to_numpy())


def test_geopandas_in_any_reference_system(places):
    some = places[places.lat.abs() < 80].iloc[::20]
    frame = gpd.GeoDataFrame(some, geometry=gpd.points_from_xy(some.lon, some.lat), crs=4326)
    expected = gs.Map(some.lon, some.lat)
    for given in ([frame], [frame.geometry], [frame.geometry.array], [frame.geometry.x, frame.geometry.y]):
        assert gs.Map(*given).to_bytes() == expected.to_bytes()
    metres = frame.to_crs(3857)
    assert np.array_equal(gs.Map(metres).labels(2), expected.labels(2))
    assert gs.Map(metres, planar=True).cluster(0).x == metres.geometry.x.iloc[0]


@pytest.mark.parametrize("shape", [None, Point(), LineString([(0, 0), (1, 1)]), MultiPoint([(0, 0)])])
def test_other_geometry_is_refused_unless_left_out(shape):
    shapes = gpd.GeoSeries([Point(1, 2, 3), shape, Point(3, 4)], index=list("abc"))
    with pytest.raises(gs.InputError, match=r"row 1: .*index 'b': the geometry must be a point"):
        gs.Map(shapes)
    assert gs.Map(shapes, keep=[True, False, True]).cluster(2).lon == 3


@pytest.mark.parametrize(
    "column",
    [
        [1, 2, None, 4],
        [1, 2, "n/a", 4],
        [1, 2, 10**400, 4],
        np.ma.array(X, mask=[0, 0, 1, 0]),
        pd.Series([1, 2, None, 4], dtype="Int64"),
        pd.Series([1, 2, pd.NA, 4], dtype=object),
        pd.Series(["1", "2", "north", "4"]),
    ],
)
def test_a_missing_value_names_its_row(column):
    with pytest.raises(gs.InputError, match=r"^row 2: ") as caught:
        gs.Map(X, column)
    assert caught.value.row == 2


def test_a_mask_leaves_missing_values_out():
    people = pd.Series([5, None, 0, 7], dtype="Int64")
    assert gs.Map(X, Y, people, keep=people > 0).labels(30).tolist() == [0, gs.LEFT_OUT, gs.LEFT_OUT, 3]


@pytest.mark.parametrize("column", [pl.Series, pa.array])
def test_nulls_of_polars_and_arrow_are_missing_values(column):
    lon, lat = column([1, None, 1]), column([2.0, 2.0, 2.0])
    with pytest.raises(gs.InputError, match="row 1"):
        gs.Map(lon, lat)
    two = gs.Map(lon, lat, keep=column([True, None, True]))
    assert two.summarize(column([5, 6, None]), [two.root], skip_missing=True)["sum"].tolist() == [5]
    assert two.count_categories(column([1, None, 0]), [two.root]).tolist() == [[1, 1]]


@pytest.mark.parametrize(
    ("column", "counts"),
    [
        (pl.Series(["b", "a", "b"], dtype=pl.Enum(["c", "b", "a"])), [0, 2, 1]),
        (pl.Series(["b", "a", "b"], dtype=pl.Categorical), [1, 2]),
        (pa.chunked_array([pa.array(part).dictionary_encode() for part in (["b"], ["a", "b"])]), [2, 1]),
    ],
)
def test_categories_of_polars_and_arrow(column, counts):
    three = gs.Map([1] * 3, [2] * 3)
    assert three.count_categories(column, [three.root]).tolist() == [counts]


def test_min_weight_lifts_small_weights_and_no_bad_ones():
    lon, lat, weights = [0, 50, 100], [0, 0, 0], np.array([0, 0.5, 7])
    assert sorted(gs.Map(lon, lat, weights, min_weight=2).clusters(9)["weight"]) == [2, 2, 7]
    assert weights.tolist() == [0, 0.5, 7]
    live = gs.LiveMap(lon, lat, weights, min_weight=2)
    live.set(3, 150, 0, 0)
    live.set_many([4], [-50], [0], [0])
    live.commit()
    assert sorted(live.map.clusters(9)["weight"]) == [2, 2, 2, 2, 7]
    with pytest.raises(gs.InputError, match=r"row 0.*min_weight=1 lifts"):
        gs.Map(lon, lat, weights)
    for bad in (-1, np.nan):
        with pytest.raises(gs.InputError, match="row 1"):
            gs.Map(lon, lat, [1, bad, 1], min_weight=2)
        with pytest.raises(gs.InputError, match="min_weight must"):
            gs.Map(lon, lat, weights, min_weight=bad)
