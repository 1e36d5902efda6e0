from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest

import growing_squares as gs

matplotlib.use("agg")


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parents[3]


@pytest.fixture(scope="session")
def places(root):
    return pd.read_csv(root / "data" / "places.csv", keep_default_na=False)


@pytest.fixture(scope="session")
def world(places):
    return gs.Map(places.lon, places.lat)


@pytest.fixture(scope="session")
def scatter():
    return np.random.default_rng(1).uniform(-80, 80, (100_000, 2))
