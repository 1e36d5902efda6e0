"""The peer of `gsq serve`: a SQLite table as vector tiles, as one would serve it from Python.

    sqlite3 places.db "CREATE TABLE places (name, country, population INTEGER, lon REAL, lat REAL)" \\
        ".import --csv --skip 1 data/places.csv places"
    python sqlite_tiles.py places.db 8000

The tiles are at http://127.0.0.1:8000/{z}/{x}/{y}.mvt?country=NL&min_population=50000, and both filters are
optional. The table is read at the start, so start again to show changes to it.
"""

import re
import sqlite3
import sys
from contextlib import closing
from functools import lru_cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlsplit

import growing_squares as gs
import numpy as np


def select(query: str, *parameters: object) -> list[Any]:
    with closing(sqlite3.connect(Path(sys.argv[1]).resolve().as_uri() + "?mode=ro", uri=True)) as database:
        return database.execute(query, parameters).fetchall()


table = select("SELECT rowid, lon, lat, name, country, population FROM places WHERE lon + lat IS NOT NULL")
rowid, lon, lat, name, country, population = np.array(table, dtype=object).reshape(-1, 6).T
world = gs.Map(lon, lat)
columns = {"name": name, "country": country, "population": population}
properties = gs.Properties(columns, sums=["population"], category="country")


@lru_cache(maxsize=32)
def filtered(country: str | None, min_population: float) -> gs.Map:
    """A filtered map keeps the rows' numbers, so one `Properties` serves them all."""
    query = "SELECT rowid FROM places WHERE (? IS NULL OR country = ?) AND ifnull(population, 0) >= ?"
    chosen = np.ravel(select(query, country, country, min_population))
    return world.filter(np.isin(rowid.astype(np.int64), chosen))


class Tiles(BaseHTTPRequestHandler):
    def do_GET(self) -> None:
        url = urlsplit(self.path)
        address, query = re.fullmatch(r"/(\d+)/(\d+)/(\d+)\.mvt", url.path), dict(parse_qsl(url.query))
        if address is None:
            return self.send_error(404)
        try:
            z, x, y = map(int, address.groups())
            places = filtered(query.get("country"), float(query.get("min_population", 0)))
            tile = places.mvt(z, x, y, properties)
        except ValueError as error:
            return self.send_error(400, explain=str(error))
        self.send_response(200)
        self.send_header("Content-Type", "application/vnd.mapbox-vector-tile")
        self.send_header("Content-Length", str(len(tile)))
        # Any page may then read the tiles. For private data, name your own page's origin.
        self.send_header("Access-Control-Allow-Origin", "*")
        self.end_headers()
        self.wfile.write(tile)


server = ThreadingHTTPServer(("127.0.0.1", int(sys.argv[2])), Tiles)
print(f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}.mvt", flush=True)
server.serve_forever()
