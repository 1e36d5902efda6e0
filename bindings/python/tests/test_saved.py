"""Maps that earlier releases saved open whole."""

import pickle

import numpy as np
import pytest

import growing_squares as gs

# What tests/map/saved.rs made the files from.
ROWS = np.arange(90)
KEEP = ROWS % 6 != 5
LAW = gs.SizeLaw("steps", steps=[(0, 40), (100, 60), (750, 80)], padding=2)
OPTIONS = {"keep": KEEP, "size": LAW, "shape": "circle", "tile_size": 256, "max_zoom": 9}


def answers(shown):
    """All that a map tells, as plain values."""
    ids = [*ROWS[KEEP], *range(shown.row_count, shown.id_count)]
    zooms = np.arange(-1, 11, 0.5)
    return {
        "counts": (shown.row_count, shown.kept_count, shown.id_count, shown.root),
        "options": (shown.shape, shown.aspect, shown.padding, shown.tile_size, shown.max_zoom, shown.wrap),
        "merges": shown.merges().tolist(),
        "clusters": [sorted(shown.clusters(zoom).tolist()) for zoom in zooms],
        "viewports": [sorted(shown.clusters(zoom, (175, 2, -175, 6)).tolist()) for zoom in zooms],
        "labels": [shown.clusters_of_rows(zoom).tolist() for zoom in zooms],
        "tiles": [sorted(shown.tile(*tile).tolist()) for tile in shown.tiles(5).tolist()],
        "family": [(shown.cluster(id), shown.parent(id), shown.lifetime(id)) for id in ids],
        "rows": [(shown.rows(id).tolist(), shown.bounds(id)) for id in ids],
    }


@pytest.mark.parametrize(("version", "aspect"), [(1, 1), (2, 0.25)])
def test_an_earlier_version_opens_whole(root, version, aspect):
    file = root / "tests" / "map" / f"version-{version}.gsq"
    assert file.read_bytes()[8] == version
    opened = gs.Map.load(file)
    top = opened.cluster(opened.root)
    assert (top.id, top.count, top.weight, top.size) == (163, 75, 3375, 82)

    built = gs.Map(170 + ROWS**2 % 23, ROWS**3 % 37 / 4, 1 + ROWS, aspect=aspect, **OPTIONS)
    for shown in (
        opened,
        gs.Map.from_bytes(file.read_bytes(), verify=False),
        pickle.loads(pickle.dumps(opened)),
    ):
        assert answers(shown) == answers(built)
    assert answers(opened.filter(KEEP)) == answers(built)
    assert opened.filter(ROWS < 50).to_bytes() == built.filter(ROWS < 50).to_bytes()
