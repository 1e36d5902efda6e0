import math
import pickle

import numpy as np
import pandas as pd
import pytest

import growing_squares as gs

THREE = [1, 2, 3]


@pytest.mark.parametrize(
    ("column", "value", "code"),
    [
        ("lon", math.nan, "NOT_FINITE"),
        ("lat", 120.0, "LATITUDE_OUT_OF_RANGE"),
        ("weight", 0.0, "WEIGHT_OUT_OF_RANGE"),
        ("weight", math.inf, "NOT_FINITE"),
    ],
)
def test_a_bad_row_is_named_with_its_label_and_values(column, value, code):
    frame = pd.DataFrame(1.0, index=["Oslo", "Bern", "Riga"], columns=["lon", "lat", "weight"])
    frame.loc["Bern", column] = value
    with pytest.raises(ValueError, match=f"^row 1: .*index 'Bern': .*{column}={value}") as caught:
        gs.Map(frame.lon, frame.lat, frame.weight)
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert (type(error), error.row, error.code) == (gs.InputError, 1, code)


def test_a_refused_batch_changes_nothing():
    engine = gs.Engine()
    with pytest.raises(gs.InputError, match=r"^row 2: a coordinate is outside .*\(x=3.0, y=1e\+31\)"):
        engine.insert_many(THREE, [0, 0, 1e31])
    assert (len(engine), engine.insert(0, 0)) == (0, 0)


def test_summaries_name_the_row():
    three = gs.Map(THREE, THREE)
    with pytest.raises(gs.InputError, match=r"^row 1: .*value=nan"):
        three.summarize([1, math.nan, 3])
    for categories in ([0, 1, -1], [0, 1, 2**32], [0, 1, 2], pd.Series(["a", "b", None], dtype="category")):
        with pytest.raises(gs.InputError, match=r"^row 2: .*category="):
            three.count_categories(categories, count=2)


@pytest.mark.parametrize("id", [-1, 99, 2**32, 2**64])
def test_an_unknown_id_is_never_taken_for_another(id):
    three, engine = gs.Map(THREE, THREE), gs.Engine()
    engine.insert(0, 0)
    for ask in (three.cluster, three.rows, three.expand, three.parent, engine.glyph, engine.remove):
        with pytest.raises(gs.UnknownIdError, match=f"id={id}"):
            ask(id)
    if id < 2**63:
        with pytest.raises(LookupError, match=f"id={id}"):
            three.summarize(THREE, [0, id])


def test_names_are_not_taken_for_categories():
    with pytest.raises(TypeError, match="astype"):
        gs.Map(THREE, THREE).count_categories(pd.Series(["a", "b", "a"]))


def test_a_row_left_out_has_a_code_of_its_own():
    with pytest.raises(gs.UnknownIdError) as caught:
        gs.Map(THREE, THREE, keep=[True, False, True]).cluster(1)
    assert caught.value.code == "LEFT_OUT"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"y": [1, 2]}, "lat has 2 rows, not 3"),
        ({"y": None}, r"shape \(n, 2\)"),
        ({"weight": [THREE]}, "weight must be one column"),
        ({"keep": [True]}, "keep has 1 rows, not 3"),
        ({"shape": "hexagon"}, "shape must be one of 'square', 'circle'"),
        ({"engine": "range-tree", "shape": "circle"}, "only squares"),
        ({"size": 0}, "scale must not be 0"),
        ({"size": gs.SizeLaw("sqrt", max=0)}, "max must not be 0"),
        ({"size": gs.SizeLaw("linear", base=-1)}, "size law"),
        ({"size": gs.SizeLaw("steps")}, "size law"),
        ({"tile_size": 0}, "tile_size must not be 0"),
        ({"max_zoom": 300}, "outside its range .*max_zoom=300"),
        ({"threads": 0}, "threads must be from 1"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(gs.InputError, match=words) as caught:
        gs.Map(THREE, **{"y": THREE, **options})
    assert caught.value.row is None


@pytest.mark.parametrize(
    "options",
    [{"keep": [0, 1, 2]}, {"weight": np.ones(3, complex)}, {"weight": np.ones(3, "M8[s]")}, {"size": "40"}],
)
def test_wrong_types(options):
    with pytest.raises(TypeError, match=f"{next(iter(options))} must"):
        gs.Map(THREE, THREE, **options)


@pytest.mark.parametrize(
    "ask",
    [
        lambda three: three.clusters(math.nan),
        lambda three: three.clusters(1, (0, 0, 1)),
        lambda three: three.clusters(1, (0, 9, 1, 1)),
        lambda three: three.tile(1, 2, 0),
        lambda three: three.tile(1, -1, 0),
        lambda three: three.tile(1, 0, 0, extent=0),
        lambda three: three.rows(0, offset=-1),
        lambda three: three.summarize([1, 2]),
        lambda three: three.count_categories([0, 0]),
        lambda three: three.filter([True]),
    ],
)
def test_bad_questions(ask):
    with pytest.raises(gs.InputError):
        ask(gs.Map(THREE, THREE))
