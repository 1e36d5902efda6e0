"""Compares a file that was written from the places with their CSV."""

import functools
import json
import math
import subprocess
import tempfile
import unittest
from pathlib import Path

PLACES = Path(__file__).parents[3] / "data/places.csv"
FLAGS = ["--weight", "population", "--min-weight", "1", "--category", "country", "--sum", "population"]


def features(path, *flags):
    run = subprocess.run(["gsq", "clusters", path, "--zoom", "6", *flags], stdout=subprocess.PIPE, check=True)
    return sorted(json.loads(run.stdout)["features"], key=lambda each: each["properties"]["leading_row"])


@functools.cache
def expected():
    return features(PLACES, *FLAGS)


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def path(self, name):
        return self.folder / name

    def assert_is_places(self, name, tolerance=0.0):
        """The same clusters and the same properties. `tolerance` is in degrees, for a file that was projected."""
        found = features(self.path(name), *FLAGS)
        self.assertEqual(len(found), len(expected()), name)
        for pair in zip(found, expected(), strict=True):
            positions = (feature["geometry"]["coordinates"][:2] for feature in pair)
            self.assertLessEqual(math.dist(*positions), tolerance, name)
            # Rounding moves the zooms of merges a little, and ids follow their order.
            ignored = {"split_zoom": None, "cluster_id": None} if tolerance else {}
            self.assertEqual(*(feature["properties"] | ignored for feature in pair), name)
