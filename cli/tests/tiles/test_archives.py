"""Reads what `gsq tiles` writes with readers that share no code with it. `gsq` must be on the path."""

import gzip
import json
import math
import sqlite3
import subprocess
import tempfile
import unittest
from collections import defaultdict
from contextlib import closing
from pathlib import Path

import mapbox_vector_tile
from mapbox_vector_tile.Mapbox import vector_tile_pb2
from pmtiles.reader import MemorySource, Reader, all_tiles
from pmtiles.tile import Compression, TileType

PLACES = Path(__file__).parents[3] / "data/places.csv"
EXTENT = 4096
FLAGS = ["--size", "steps:40,100=60,750=80", "--sum", "population", "--category", "country"]
FLAGS += ["--mean", "population", "--label", "name"]


def gsq(*words, text=None):
    return subprocess.run(["gsq", *map(str, words)], input=text, capture_output=True, text=True, check=True)


def read_pmtiles(path):
    source = MemorySource(path.read_bytes())
    return Reader(source).header(), Reader(source).metadata(), dict(all_tiles(source))


def features(tile):
    layers = mapbox_vector_tile.decode(gzip.decompress(tile), default_options={"y_coord_down": True})
    assert list(layers) == ["clusters"] and layers["clusters"]["extent"] == EXTENT
    return layers["clusters"]["features"]


def owned(tiles, zoom):
    """Each marker whose position lies in its tile, with that position in the units of the whole zoom."""
    for (z, x, y), tile in tiles.items():
        for feature in features(tile) if z == zoom else []:
            across, down = feature["geometry"]["coordinates"]
            if 0 <= across < EXTENT and 0 <= down < EXTENT:
                yield feature, (x * EXTENT + across, y * EXTENT + down)


def projected(lon, lat, zoom):
    y = 0.5 - math.asinh(math.tan(math.radians(lat))) / math.tau
    return (lon / 360 + 0.5) * (EXTENT << zoom), y * (EXTENT << zoom)


class Places(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        gsq("tiles", PLACES, *FLAGS, "--max-zoom", 5, "-o", cls.folder / "places.pmtiles")
        cls.header, cls.metadata, cls.tiles = read_pmtiles(cls.folder / "places.pmtiles")

    def test_tiles_own_each_feature_of_the_geojson_once(self):
        for zoom in range(6):
            written = json.loads(gsq("clusters", PLACES, *FLAGS, "--zoom", zoom).stdout)["features"]
            found = sorted(owned(self.tiles, zoom), key=lambda marker: marker[0]["id"])
            self.assertEqual(len(found), len(written))
            for (feature, at), expected in zip(found, written, strict=True):
                properties = feature["properties"] | {
                    "categories": json.loads(feature["properties"]["categories"])
                }
                self.assertEqual(feature["id"], expected["id"])
                self.assertEqual(
                    properties, {k: v for k, v in expected["properties"].items() if v is not None}
                )
                self.assertLess(math.dist(at, projected(*expected["geometry"]["coordinates"], zoom)), 1.5)

    def test_a_marker_is_in_every_tile_that_it_reaches_and_overlaps_none(self):
        zoom, drawn = 4, defaultdict(set)
        for (z, x, y), tile in self.tiles.items():
            markers = features(tile) if z == zoom else []
            for index, a in enumerate(markers):
                drawn[a["id"]].add((x, y))
                for b in markers[:index]:
                    gaps = zip(a["geometry"]["coordinates"], b["geometry"]["coordinates"], strict=True)
                    reach = 4 * (a["properties"]["size"] + b["properties"]["size"])
                    self.assertGreaterEqual(max(abs(p - q) for p, q in gaps), reach - 1)
        for feature, (x, y) in owned(self.tiles, zoom):
            half = 4 * feature["properties"]["size"] - 1
            corners = {
                ((x + i) // EXTENT % 16, (y + j) // EXTENT) for i in (-half, half) for j in (-half, half)
            }
            self.assertLessEqual(corners, drawn[feature["id"]])

    def test_the_header_and_the_metadata_describe_the_tiles(self):
        names = [
            "tile_type",
            "tile_compression",
            "clustered",
            "min_zoom",
            "max_zoom",
            "addressed_tiles_count",
        ]
        expected = [TileType.MVT, Compression.GZIP, True, 0, 5, len(self.tiles)]
        self.assertEqual([self.header[name] for name in names], expected)
        [layer] = self.metadata["vector_layers"]
        self.assertEqual((layer["id"], layer["minzoom"], layer["maxzoom"]), ("clusters", 0, 5))
        used = {name for feature, _ in owned(self.tiles, 5) for name in feature["properties"]}
        self.assertEqual(set(layer["fields"]) - {"below_min_count"}, used)
        self.assertEqual([layer["fields"][name] for name in ("name", "population")], ["String", "Number"])

    def test_mbtiles_on_one_thread_has_the_same_tiles(self):
        path = self.folder / "places.mbtiles"
        gsq("tiles", PLACES, *FLAGS, "--max-zoom", 5, "--threads", 1, "-o", path)
        with closing(sqlite3.connect(path)) as database:
            rows = database.execute("SELECT zoom_level, tile_column, tile_row, tile_data FROM tiles")
            self.assertEqual({(z, x, 2**z - 1 - y): data for z, x, y, data in rows}, self.tiles)
            metadata = dict(database.execute("SELECT name, value FROM metadata"))
        self.assertEqual([metadata[name] for name in ("name", "format", "maxzoom")], ["places", "pbf", "5"])
        self.assertEqual(json.loads(metadata["json"])["vector_layers"], self.metadata["vector_layers"])
        info = subprocess.run(
            ["ogrinfo", "-so", path, "clusters"], capture_output=True, text=True, check=True
        )
        self.assertIn("sum_population: Real", info.stdout)


class Small(unittest.TestCase):
    def tiles(self, text, *flags):
        with tempfile.TemporaryDirectory() as folder:
            self.said = gsq("tiles", "-", *flags, "-o", Path(folder) / "a.pmtiles", text=text).stderr
            self.header, self.metadata, tiles = read_pmtiles(Path(folder) / "a.pmtiles")
            return tiles

    def test_the_last_zoom_is_where_all_that_can_split_has_split(self):
        pair = f"lon,lat\n0,0\n0,0\n{30 * 360 / 2**19},0\n"
        tiles = self.tiles(pair)
        self.assertEqual([len(list(owned(tiles, zoom))) for zoom in (10, 11, 12)], [1, 2, 0])
        for flags, zoom in [("", 11), ("--scale 0.5", 10), ("--min-count 4", 0), ("--min-zoom 13", 13)]:
            self.tiles(pair, *flags.split())
            self.assertEqual(self.header["max_zoom"], zoom)
        self.tiles("lon,lat\n0,0\n1e-9,0")
        self.assertEqual(self.header["max_zoom"], 18)
        self.assertIn("--max-zoom", self.said)

    def test_a_single_point_keeps_its_properties_and_ids_do_not_repeat(self):
        own = {"text": 'é"', "yes": True, "big": 2**62 + 1, "real": -0.5, "size": "XL"}
        properties = own | {"none": None, "list": [1], "huge": 10**30}
        points = [(5, 0), (5, 40), ("a/b", 80), (None, 120), (None, 120)]
        geometry = [{"type": "Point", "coordinates": [lon, 10]} for _, lon in points]
        items = [
            {"type": "Feature", "id": id, "geometry": at, "properties": properties}
            for (id, _), at in zip(points, geometry, strict=True)
        ]
        found = [
            feature for feature, _ in sorted(owned(self.tiles(json.dumps(items)), 0), key=lambda m: m[1])
        ]
        self.assertEqual([feature["id"] for feature in found], [5, 1, 2, 5 + 2**32])
        computed = {"weight": 1, "gsq_size": 40, "leading_row": 0}
        self.assertEqual(found[0]["properties"], own | {"list": "[1]", "huge": str(10**30)} | computed)
        self.assertEqual(found[2]["properties"]["id"], "a/b")
        self.assertEqual(self.metadata["vector_layers"][0]["fields"]["gsq_size"], "Number")

    def test_text_ids_stay_text_and_large_negative_numbers_keep_their_sign(self):
        ids = ["01001", "1001", "4E10", "40000000000"]
        items = [
            {
                "type": "Feature",
                "id": id,
                "geometry": {"type": "Point", "coordinates": [40 * row, 10]},
                "properties": {"debt": -(2**53) - 1},
            }
            for row, id in enumerate(ids)
        ]
        tiles = self.tiles(json.dumps(items))
        found = [feature for feature, _ in sorted(owned(tiles, 0), key=lambda marker: marker[1])]
        self.assertEqual([feature["properties"]["id"] for feature in found], ids)
        self.assertEqual(len({feature["id"] for feature in found}), 4)
        self.assertEqual(found[0]["properties"]["debt"], -(2**53) - 1)
        # JavaScript's reader decodes a zigzag number in doubles, which lose the bit that holds its sign.
        tile = vector_tile_pb2.tile.FromString(gzip.decompress(tiles[0, 0, 0]))
        self.assertFalse(any(value.sint_value < -(2**52) for value in tile.layers[0].values))

    def test_include_makes_tiles_compact(self):
        tiles = self.tiles("lon,lat,name,kind\n1,2,A,x\n1,2,B,x\n50,2,C,y", "--include", "name")
        found = {feature["id"]: feature["properties"] for feature, _ in owned(tiles, 0)}
        pair = {"cluster": True, "point_count": 2, "point_count_abbreviated": 2, "size": 40}
        self.assertEqual(found, {2: {"name": "C", "size": 40}, 3: pair})
        self.assertNotIn("kind", self.metadata["vector_layers"][0]["fields"])

    def test_a_part_of_one_row_has_its_properties(self):
        text = "lon,lat,name,kind\n1,2,A,x\n1,2,B,y\n1,2,C,x"
        found = [
            feature["properties"] for feature, _ in owned(self.tiles(text, "--category=kind", "--split"), 0)
        ]
        self.assertEqual(
            [(part["top_category"], part.get("name")) for part in found], [("x", None), ("y", "B")]
        )

    def test_sizes_without_a_cap_are_fitted_at_every_zoom(self):
        tiles = self.tiles("lon,lat,weight\n10,10,1e6\n11,10,4e6", "--size", "sqrt:2")
        sizes = [sorted(feature["properties"]["size"] for feature, _ in owned(tiles, z)) for z in range(7)]
        self.assertEqual([[round(size) for size in zoom] for zoom in sizes], [[80]] * 6 + [[40, 80]])

    def test_a_note_tells_of_zooms_that_part_few_rows(self):
        rows = "".join(f"{row},0\n" for row in range(150))
        with tempfile.TemporaryDirectory() as folder:
            said = gsq("tiles", "-", "-o", f"{folder}/a.pmtiles", text=f"lon,lat\n{rows}0.001,0").stderr
        self.assertIn("--max-zoom 10 makes", said)

    def test_rows_on_one_spot_part_above_the_highest_zoom_of_clusters(self):
        tiles = self.tiles("lon,lat\n1,2\n1,2", "--cluster-max-zoom", 3)
        self.assertEqual([len(list(owned(tiles, zoom))) for zoom in (3, 4, 5)], [1, 2, 0])

    def test_bounds_have_an_area_and_do_not_cross_the_antimeridian(self):
        for rows, expected in [("10,50", [10, 50, 10, 50]), ("179,-90\n-179,3", [-180, -85, 180, 3])]:
            self.tiles(f"lon,lat\n{rows}")
            edges = [
                self.header[f"{end}_{axis}_e7"] / 1e7 for end in ("min", "max") for axis in ("lon", "lat")
            ]
            self.assertEqual([round(edge) for edge in edges], expected)
            self.assertTrue(edges[0] < edges[2] and edges[1] < edges[3])

    def test_no_rows_give_one_empty_tile_as_a_directory_must_have_an_entry(self):
        tiles = self.tiles("lon,lat\n")
        self.assertEqual({at: gzip.decompress(tile) for at, tile in tiles.items()}, {(0, 0, 0): b""})

    def test_an_archive_with_leaf_directories_is_whole(self):
        rows = [f"{x * 1.7 - 170},{y * 0.7 - 40}" for x in range(200) for y in range(100)]
        tiles = self.tiles("\n".join(["lon,lat", *rows]), "--min-zoom", 12, "--max-zoom", 12)
        self.assertGreater(self.header["leaf_directory_length"], 0)
        self.assertEqual(sorted(feature["id"] for feature, _ in owned(tiles, 12)), list(range(len(rows))))
