"""Reads what GeoPandas, Polars, pyarrow, openpyxl and xlwt write. `gsq` must be on the path."""

import subprocess
import uuid
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal

import geopandas
import openpyxl
import polars
import pyarrow as pa
import pyarrow.parquet as pq
import xlwt
from places import PLACES, Case, features
from shapely import LineString, MultiPoint, Point, Polygon

TABLE = polars.read_csv(PLACES)
FRAME = geopandas.GeoDataFrame(
    TABLE.drop("lon", "lat").to_pandas(),
    geometry=geopandas.points_from_xy(TABLE["lon"], TABLE["lat"]),
    crs=4326,
)


class Places(Case):
    def test_geopandas(self):
        for options in [
            {},
            {"geometry_encoding": "geoarrow"},
            {"write_covering_bbox": True, "row_group_size": 5000},
        ]:
            FRAME.to_parquet(self.path("a.parquet"), **options)
            self.assert_is_places("a.parquet")
        for name in ["a.gpkg", "a.geojson"]:
            FRAME.to_file(self.path(name))
            self.assert_is_places(name)
        FRAME.to_csv(self.path("a.csv"), index=False)
        self.assert_is_places("a.csv")

    def test_geopandas_in_metres(self):
        FRAME.to_crs("ESRI:54009").to_parquet(self.path("a.parquet"))
        self.assert_is_places("a.parquet", tolerance=1e-7)

    def test_polars(self):
        for compression in ["zstd", "lz4", "gzip", "brotli"]:
            TABLE.write_parquet(self.path("a.parquet"), compression=compression)
            self.assert_is_places("a.parquet")
        for name, write in [("a.json", TABLE.write_json), ("a.ndjson", TABLE.write_ndjson)]:
            write(self.path(name))
            self.assert_is_places(name)

    def test_openpyxl(self):
        book = openpyxl.Workbook(write_only=True)
        book.create_sheet("Notes").append(["From GeoNames"])
        sheet = book.create_sheet("Places")
        for row in [["Places of the world"], [], TABLE.columns, *TABLE.iter_rows()]:
            sheet.append(row)
        book.save(self.path("a.xlsx"))
        self.assert_is_places("a.xlsx")


class Values(Case):
    def test_each_type_of_parquet(self):
        noon = datetime(2024, 1, 31, 12, 0, 0, 500_000)
        cases = {
            "zoned": (noon.replace(tzinfo=timezone(timedelta(hours=9))), None, "2024-01-31T03:00:00.5Z"),
            "local": (noon, pa.timestamp("ms"), "2024-01-31T12:00:00.5"),
            "early": (datetime(1969, 12, 31, 23, 59, 59), pa.timestamp("ns"), "1969-12-31T23:59:59"),
            "day": (date(1815, 6, 18), None, "1815-06-18"),
            "clock": (time(7, 30), None, "07:30:00"),
            "unsigned": (2**64 - 1, pa.uint64(), 2**64 - 1),
            "small": (-3, pa.int8(), -3),
            "single": (0.1, pa.float32(), 0.1),
            "nan": (float("nan"), None, None),
            "infinite": (float("inf"), None, None),
            "price": (Decimal("-0.05"), None, -0.05),
            "code": ("007", pa.dictionary(pa.int8(), pa.string()), "007"),
            "flag": (True, None, True),
            "nothing": (None, None, None),
            "raw": (b"\0\xff", None, "00FF"),
            "key": (uuid.UUID(int=1).bytes, pa.uuid(), str(uuid.UUID(int=1))),
            "list": ([{"a": 1}, None], None, [{"a": 1}, None]),
            "map": ([("a", "b")], pa.map_(pa.string(), pa.string()), {"a": "b"}),
        }
        columns = {name: pa.array([value], kind) for name, (value, kind, _) in cases.items()}
        place = pa.array([{"lon": 10, "lat": 50}])
        pq.write_table(pa.table({**columns, "place": place}), self.path("a.parquet"))
        [feature] = features(self.path("a.parquet"))
        self.assertEqual(feature["geometry"]["coordinates"], [10, 50])
        self.assertEqual(
            {name: feature["properties"][name] for name in cases}, {k: v[2] for k, v in cases.items()}
        )

    def test_each_geometry_of_geoparquet(self):
        square = Polygon([(0, 0), (2, 0), (2, 2), (0, 2)])
        for geometries, expected in [
            ([Point(10, 50, 7)], [[10, 50, 7]]),
            ([Point(), None, Point(10, 50)], [[10, 50]]),
            ([MultiPoint([(1, 2), (3, 4)])], [[1, 2], [3, 4]]),
            ([LineString([(0, 0), (4, 0)]), None], [[2, 0]]),
            ([square], [[1, 1]]),
        ]:
            for encoding in ["WKB", "geoarrow"]:
                with self.subTest(geometries=geometries, encoding=encoding):
                    frame = geopandas.GeoDataFrame(geometry=geometries, crs=4326)
                    frame.to_parquet(self.path("a.parquet"), geometry_encoding=encoding)
                    found = features(self.path("a.parquet"), "--centres")
                    self.assertEqual([feature["geometry"]["coordinates"] for feature in found], expected)

    def test_each_type_of_a_sheet(self):
        cases = {
            "day": (date(2024, 1, 31), "2024-01-31"),
            "moment": (datetime(2024, 1, 31, 12, 30), "2024-01-31T12:30:00"),
            "clock": (time(7, 30), "07:30:00"),
            "lasts": (timedelta(hours=30), "30:00:00"),
            "code": ("007", "007"),
            "flag": (False, False),
            "nothing": (None, None),
        }
        book = openpyxl.Workbook()
        book.active.append(["lon", "lat", *cases])
        book.active.append([10, 50, *(value for value, _ in cases.values())])
        book.save(self.path("a.xlsx"))
        [feature] = features(self.path("a.xlsx"))
        self.assertEqual(
            {name: feature["properties"][name] for name in cases}, {k: v[1] for k, v in cases.items()}
        )


class Limits(Case):
    def assert_refused(self, name, message):
        """Under a memory cap."""
        words = ["sh", "-c", 'ulimit -v 300000; exec gsq merges "$0"', self.path(name)]
        run = subprocess.run(words, capture_output=True, text=True, check=False)
        self.assertEqual(run.returncode, 1, run.stderr)
        self.assertIn(message, run.stderr)

    def test_parquet_that_expands_hugely(self):
        rows = 2000
        repeated = pa.DictionaryArray.from_arrays(pa.array([0] * rows), pa.array(["x" * 5_000_000]))
        long_list = pa.ListArray.from_arrays([0] * rows + [20_000_000], pa.nulls(20_000_000, pa.int8()))
        for column in [repeated, long_list]:
            table = pa.table({"lon": [1.0] * rows, "lat": [2.0] * rows, "huge": column})
            pq.write_table(
                table, self.path("a.parquet"), compression="zstd", dictionary_pagesize_limit=1 << 30
            )
            self.assert_refused("a.parquet", "expands beyond the limit")

    def test_parquet_that_is_nested_deeply(self):
        kind = pa.int8()
        for _ in range(3000):
            kind = pa.struct([("a", kind)])
        pq.write_table(pa.table({"deep": pa.nulls(1, kind)}), self.path("a.parquet"), store_schema=False)
        self.assert_refused("a.parquet", "nested 128 deep")

    def test_an_old_workbook_with_a_far_cell(self):
        book = xlwt.Workbook()
        sheet = book.add_sheet("A")
        for index, value in enumerate(["name", "lon", "lat", "Zürich", 10, 50]):
            sheet.write(*divmod(index, 3), value)
        book.save(self.path("a.xls"))
        self.assertEqual(features(self.path("a.xls"))[0]["properties"]["name"], "Zürich")
        sheet.write(65535, 255, "far")
        book.save(self.path("a.xls"))
        self.assert_refused("a.xls", "expands beyond the limit")
