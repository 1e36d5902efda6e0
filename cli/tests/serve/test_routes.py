"""The answers of `gsq serve`, beside those of the other commands."""

import csv
import gzip
import json
import re
import signal
import socket
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from harness import PLACES, ROOT, Case, Server, gsq

FLAGS = ["--category", "country", "--sum", "population", "--mean", "population", "--label", "name"]
WHERE = ["--where", "country=NL", "--where", "population=50000.."]
QUERY = "where=country=NL&where=population%3D50000.."
SHOPS = "name,lon,lat,kind\nA,10,50,shop\nB,10.01,50,bar\nC,10.02,50,shop\nD,130,-20,shop\n"


class Places(Case):
    @classmethod
    def setUpClass(cls):
        cls.server = cls.enterClassContext(closing(Server(PLACES, *FLAGS)))

    def test_clusters_are_those_of_the_command(self):
        for query, flags in [
            ("zoom=2.5", ["-z", 2.5]),
            ("zoom=4&bbox=170,-50,-170,0", ["-z", 4, "--bbox", "170,-50,-170,0"]),
            (f"zoom=6.3&{QUERY}", ["-z", 6.3, *WHERE]),
            ("zoom=1&where=country=none", ["-z", 1, "--where", "country=none"]),
        ]:
            self.assertEqual(
                self.server.get(f"/clusters?{query}").body, gsq("clusters", PLACES, *FLAGS, *flags)
            )

    def test_tiles_are_those_of_an_archive(self):
        gsq("tiles", PLACES, *FLAGS, *WHERE, "--max-zoom", 8, "-o", self.folder / "a.mbtiles")
        with closing(sqlite3.connect(self.folder / "a.mbtiles")) as archive:
            tiles = archive.execute("SELECT * FROM tiles").fetchall()
        self.assertGreater(len(tiles), 20)
        template = self.server.json(f"/tiles.json?{QUERY}")["tiles"][0].replace(self.server.url, "/")
        for z, x, y, data in tiles:
            response = self.server.get(template.format(z=z, x=x, y=2**z - 1 - y))
            self.assertEqual(response.body, gzip.decompress(data))
        self.assertEqual(response.headers["Content-Type"], "application/vnd.mapbox-vector-tile")
        empty = self.server.get("/tiles/10/0/0.mvt")
        self.assertEqual((empty.status, empty.body), (200, b""))

    def test_tilejson_describes_the_rows_of_its_filter(self):
        about = self.server.json(f"/tiles.json?{QUERY}")
        self.assertEqual([about[name] for name in ("tilejson", "name", "minzoom")], ["3.0.0", "places", 0])
        self.assertEqual([int(edge) for edge in about["bounds"]], [4, 50, 6, 53])
        fields = about["vector_layers"][0]["fields"]
        self.assertEqual(
            [fields[name] for name in ("name", "population", "count_NL")], ["String", "Number", "Number"]
        )

    def test_rows_come_in_sorted_pages(self):
        with PLACES.open(encoding="utf-8") as file:
            places = list(csv.DictReader(file))
        dutch = [row for row, place in enumerate(places) if place["country"] == "NL"]
        route = f"/rows?row={dutch[5]}&zoom=0&where=country=NL"
        first = self.server.json(route)
        self.assertEqual(first["numberMatched"], len(dutch))
        self.assertEqual([feature["row"] for feature in first["features"]], dutch[:50])
        for sort, sign in [("population", 1), ("-population", -1)]:
            pages = [
                self.server.json(f"{route}&sort={sort}&offset={at}&limit=100") for at in range(0, 500, 100)
            ]
            expected = sorted(dutch, key=lambda row, sign=sign: sign * int(places[row]["population"]))
            self.assertEqual([feature["row"] for page in pages for feature in page["features"]], expected)
        largest = pages[0]["features"][0]
        self.assertEqual(largest["properties"]["name"], places[expected[0]]["name"])
        self.assertEqual(
            largest["geometry"]["coordinates"], [float(places[expected[0]][axis]) for axis in ("lon", "lat")]
        )

    def test_a_filter_is_clustered_once(self):
        conditions = ["where=population=16000..", "where=population=..9000000"]
        paths = [
            f"/tiles/3/{n % 8}/{n // 8}.mvt?{conditions[n % 2]}&{conditions[1 - n % 2]}" for n in range(32)
        ]
        with ThreadPoolExecutor(len(paths)) as pool:
            responses = list(pool.map(self.server.get, paths))
        self.assertEqual({response.status for response in responses}, {200})
        self.assertEqual(sum("Server-Timing" in response.headers for response in responses), 1)

    def test_answers_are_compressed_and_tagged(self):
        for path in ["/tiles/0/0/0.mvt", "/clusters?zoom=1", "/page.js"]:
            plain = self.server.get(path, {"Accept-Encoding": "br, gzip;q=0"})
            packed = self.server.get(path, {"Accept-Encoding": "deflate, GZIP;q=0.5"})
            self.assertEqual(
                [answer.headers["Content-Encoding"] for answer in (plain, packed)], [None, "gzip"]
            )
            self.assertEqual(gzip.decompress(packed.body), plain.body)
            self.assertNotEqual(plain.headers["ETag"], packed.headers["ETag"])
            self.assertEqual(plain.headers["Vary"], "accept-encoding")
            again = self.server.get(path, {"If-None-Match": f'"other", W/{plain.headers["ETag"]}'})
            self.assertEqual((again.status, again.body), (304, b""))
            self.assertEqual(self.server.get(path, {"If-None-Match": '"other"'}).body, plain.body)
            head = self.server.get(path, method="HEAD")
            self.assertEqual(head.headers["Content-Length"], str(len(plain.body)))

    def test_a_bad_request_is_told_its_cause(self):
        for path, status, cause in [
            ("/clusters", 400, "zoom"),
            ("/clusters?zoom=NaN", 400, "finite"),
            ("/clusters?zoom=1&zoom=2", 400, "more than once"),
            ("/clusters?zoom=1&bbox=1,2,3", 400, "four numbers"),
            ("/clusters?zoom=1&bbox=0,100,1,120", 400, "latitude"),
            ("/clusters?zoom=1&country=NL", 400, "where=COLUMN=VALUE"),
            ("/clusters?zoom=1&where=population%3E5", 400, "LOW..HIGH"),
            ("/clusters?zoom=1&where=%3Cb%3E%ffx=1", 400, "no column"),
            ("/clusters?zoom=1&where=name=1..2", 400, "name"),
            ("/clusters?zoom=1" + "".join(f"&where=name={n}" for n in range(33)), 400, "32"),
            ("/clusters?zoom=1&where=name=" + "x" * 2000, 400, "2000 bytes"),
            ("/rows?zoom=1", 400, "row"),
            ("/rows?zoom=1&row=-1", 400, "whole number"),
            ("/rows?zoom=1&row=40000", 404, "row 40000"),
            ("/rows?zoom=1&row=0&where=country=NL", 404, "row 0"),
            ("/rows?zoom=1&row=0&limit=1001", 400, "1000"),
            ("/rows?zoom=1&row=0&sort=height", 400, "height"),
            ("/tiles/1/2/0.mvt", 400, "0 to 1"),
            ("/tiles/25/0/0.mvt", 404, "0 to 24"),
            ("/tiles/0/0/0.png", 404, ".mvt"),
            ("/places.csv", 404, "routes"),
            ("/../data/places.csv", 404, "routes"),
            ("/clusters?zoom=1&v=" + "x" * 70_000, 431, ""),
        ]:
            with self.subTest(path[:80]):
                response = self.server.get(path)
                self.assertEqual(response.status, status)
                self.assertIn(cause, response.body.decode())
                if cause:
                    self.assertEqual(response.headers["Content-Type"], "text/plain; charset=utf-8")
                    self.assertEqual(response.headers["X-Content-Type-Options"], "nosniff")
        self.assertEqual(self.server.get("/clusters?zoom=1", method="POST").status, 405)

    def test_other_sites_get_nothing(self):
        for host, status in [
            ("localhost:1", 200),
            ("[::1]:8080", 200),
            ("maps.example", 403),
            ("127.0.0.1.example", 403),
            ("localhost.example:8080", 403),
        ]:
            for path in ["/", "/tiles.json"]:
                self.assertEqual(self.server.get(path, {"Host": host}).status, status, host)
        response = self.server.get("/tiles.json", {"Origin": "https://maps.example"})
        self.assertNotIn("Access-Control-Allow-Origin", response.headers)

    def test_the_addresses_in_the_manual_answer(self):
        manual = (ROOT / "docs/tiles.md").read_text()
        file, *flags = re.search(r"^gsq serve (.*)", manual, re.MULTILINE)[1].split()
        server = self.serve(ROOT / file, *flags)
        paths = re.findall(r"curl 'http://127.0.0.1:8080(.*?)'", manual)
        self.assertGreater(len(paths), 1)
        for path in paths:
            self.assertTrue(server.json(path)["features"], path)


class Flags(Case):
    def test_cors_and_a_public_address_are_given_when_asked(self):
        flags = ["--cors", "https://app.example/", "--url", "https://maps.example/shops/"]
        server = self.serve(self.write("shops.csv", SHOPS), *flags)
        for origin, allowed in [
            ("https://app.example", "https://app.example"),
            ("https://else.example", None),
        ]:
            response = server.get("/tiles.json", {"Origin": origin, "Host": "maps.example"})
            self.assertEqual(response.headers["Access-Control-Allow-Origin"], allowed)
        self.assertEqual(
            json.loads(response.body)["tiles"], ["https://maps.example/shops/tiles/{z}/{x}/{y}.mvt"]
        )
        self.assertEqual(server.get("/", {"Host": "else.example"}).status, 403)

    def test_a_request_cannot_undo_the_flags(self):
        server = self.serve(self.write("shops.csv", SHOPS), "--where", "kind=shop")
        self.assertEqual((server.count(), server.count("&where=kind=bar")), (3, 0))
        self.assertEqual(server.get("/rows?zoom=0&row=1").status, 404)

    def test_a_column_that_is_not_included_cannot_be_probed(self):
        server = self.serve(self.write("shops.csv", SHOPS), "--where", "kind=shop", "--include", "name")
        self.assertEqual(
            (server.count("&where=name=A"), server.json("/tiles.json")["gsq"]["columns"]), (1, ["name"])
        )
        for route in ("/clusters?zoom=0&where=kind=shop", "/rows?zoom=0&row=0&sort=kind"):
            self.assertEqual(server.get(route).status, 400)
        rows = server.json("/rows?zoom=0&row=0")["features"]
        self.assertEqual([row["properties"] for row in rows], [{"name": "A"}, {"name": "C"}])

    def test_the_rows_of_a_split_marker_are_its_own(self):
        server = self.serve(self.write("shops.csv", SHOPS), "--category", "kind", "--split")
        rows = [server.json(f"/rows?zoom=0&row={row}")["features"] for row in (2, 1)]
        self.assertEqual([[feature["row"] for feature in page] for page in rows], [[0, 2], [1]])

    def test_a_saved_map_is_served_without_columns(self):
        gsq("build", self.write("shops.csv", SHOPS), "-o", self.folder / "shops.gsq")
        server = self.serve(self.folder / "shops.gsq")
        self.assertEqual(
            server.get("/clusters?zoom=3").body, gsq("clusters", self.folder / "shops.gsq", "-z", 3)
        )
        self.assertEqual(server.json("/rows?zoom=0&row=1")["numberMatched"], 3)
        self.assertIn(b"saved map", server.get("/tiles.json?where=kind=bar").body)

    def test_a_saved_map_may_come_from_standard_input(self):
        gsq("build", self.write("shops.csv", "lon,lat\n1,2\n3,4"), "-o", self.folder / "shops.gsq")
        with (self.folder / "shops.gsq").open("rb") as saved:
            self.assertEqual(self.serve("-", stdin=saved).count(), 2)

    def test_a_signal_stops_it_cleanly(self):
        for number in [signal.SIGINT, signal.SIGTERM]:
            server = self.serve(self.write("shops.csv", SHOPS))
            with socket.create_connection(("127.0.0.1", server.port)):
                server.count()
                server.process.send_signal(number)
                self.assertEqual((server.process.wait(10), server.said()), (0, ""))

    def test_a_port_that_is_taken_is_an_error(self):
        server = self.serve(self.write("shops.csv", SHOPS))
        words = ["gsq", "serve", self.folder / "shops.csv", "--port", str(server.port)]
        second = subprocess.run(words, capture_output=True, text=True, check=False)
        self.assertEqual(second.returncode, 1)
        self.assertIn(f"port {server.port}", second.stderr)


class Limits(Case):
    def test_the_cache_forgets_the_filter_that_was_used_longest_ago(self):
        server = self.serve(PLACES, "--cache", 1)

        def is_built(least, x):
            return "Server-Timing" in server.get(f"/tiles/2/{x}/1.mvt?where=population={least}..").headers

        self.assertEqual([is_built(1, 0), is_built(1, 1), is_built(2, 0), is_built(2, 1)], [True, False] * 2)
        self.assertTrue(is_built(1, 2))

    def test_too_many_markers_are_refused(self):
        rows = "".join(f"{n % 400 / 10},{n // 400 / 10}\n" for n in range(100_001))
        server = self.serve(self.write("grid.csv", f"lon,lat\n{rows}"), "--min-count", 200_000)
        for path in ["/clusters?zoom=20", "/tiles/0/0/0.mvt"]:
            self.assertEqual(server.get(path).status, 400)
            self.assertIn(b"100000 markers", server.get(path).body)
        self.assertEqual(len(server.json("/clusters?zoom=20&bbox=0,0,0.95,0.95")["features"]), 100)

    def test_too_many_bytes_are_refused(self):
        file = self.write("long.csv", "lon,lat,text\n" + f"1,2,{'x' * 500_000}\n" * 70)
        merged, apart = self.serve(file), self.serve(file, "--min-count", 99)
        for server, path in [
            (merged, "/rows?row=0&zoom=0&limit=70"),
            (apart, "/clusters?zoom=0"),
            (apart, "/tiles/0/0/0.mvt"),
        ]:
            self.assertIn(b"32 MB", server.get(path).body[:200])
        self.assertEqual(len(merged.json("/rows?row=0&zoom=0&limit=2")["features"]), 2)
