"""`gsq serve` beside a small Python server. Finds SHRINK and DATA in its environment, and prints Markdown."""

import asyncio
import math
import os
import random
import re
import socket
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from selectors import EVENT_READ, DefaultSelector
from typing import Any

import growing_squares as gs
import numpy as np

ROUNDS = 5
COUNTRIES = 20
POPULATIONS = 10_000
# Python's server has a backlog of five, and a connection that it drops waits a second.
CONNECTIONS = 4
TILES_A_ROUND = 2000
CLIENTS, SECONDS = 200, 60
CACHE_MB = 512


@dataclass
class Server:
    pid: int
    port: int
    # The address of a tile of the rows with at least some population.
    template: str

    def request(self, tile: tuple[int, int, int], least: int) -> bytes:
        path = self.template.format(*tile, least)
        return f"GET {path} HTTP/1.1\r\nHost: localhost\r\nAccept-Encoding: gzip\r\n\r\n".encode()

    def megabytes(self, field: str) -> float:
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(status.split(f"{field}:")[1].split()[0]) * 1024 / 1e6


@contextmanager
def started(words: list[str], template: str) -> Iterator[Server]:
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            assert process.stdout
            yield Server(process.pid, int(process.stdout.readline().split(":")[2].split("/")[0]), template)
        finally:
            process.terminate()


def write_table(path: Path) -> tuple[Any, Any, Any]:
    """The peer wants a name too, which stays empty."""
    points = np.fromfile(Path(os.environ["DATA"], "postcodes.f64")).reshape(-1, 2)[
        :: int(os.environ["SHRINK"])
    ]
    generator, (lon, lat) = np.random.default_rng(1), points.T
    country, population = (generator.integers(values, size=len(lon)) for values in (COUNTRIES, POPULATIONS))
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE places (name, country, population INTEGER, lon REAL, lat REAL)")
        rows = zip(*(column.tolist() for column in (country, population, lon, lat)), strict=True)
        database.executemany("INSERT INTO places VALUES (NULL, 'c' || ?, ?, ?, ?)", rows)
    return lon, lat, population


def tile_at(zoom: int, lon: float, lat: float) -> tuple[int, int, int]:
    y = 0.5 - math.asinh(math.tan(math.radians(lat))) / math.tau
    return zoom, int((lon / 360 + 0.5) * 2**zoom), int(y * 2**zoom)


def content_length(head: bytes) -> int:
    return int(re.findall(rb"(?i)content-length: (\d+)", head)[0])


def fetch(server: Server, requests: list[bytes]) -> float:
    """The seconds for all, over a few connections that are kept open if the server allows."""
    waiting, selector, start = requests[::-1], DefaultSelector(), time.perf_counter()

    def ask(connection: socket.socket | None = None) -> None:
        if connection is None:
            connection = socket.create_connection(("127.0.0.1", server.port))
            selector.register(connection, EVENT_READ, bytearray())
        connection.sendall(waiting.pop())

    while waiting and len(selector.get_map()) < CONNECTIONS:
        ask()
    while selector.get_map():
        for key, _ in selector.select():
            connection, received = key.fileobj, key.data
            assert isinstance(connection, socket.socket)
            part = connection.recv(1 << 16)
            assert part, "the server closed the connection"
            received += part
            head, blank, body = received.partition(b"\r\n\r\n")
            if not blank or len(body) < content_length(head):
                continue
            assert head[9:12] == b"200" and body, head
            received.clear()
            if waiting and head.startswith(b"HTTP/1.1"):
                ask(connection)
                continue
            selector.unregister(connection)
            connection.close()
            if waiting:
                ask()
    return time.perf_counter() - start


def new_filters(server: Server, lon: Any, lat: Any, population: Any) -> None:
    print("| a new filter keeps | its first tile | a build of those rows | tile ÷ build |")
    print("| --- |" + " ---: |" * 3)
    for share in (2, 10):
        tiles, builds = [], []
        for least in range(POPULATIONS - POPULATIONS // share, POPULATIONS)[:ROUNDS]:
            tiles.append(fetch(server, [server.request(tile_at(6, lon[0], lat[0]), least)]))
            kept = lon[population >= least], lat[population >= least]
            start = time.perf_counter()
            built = gs.Map(*kept, threads=os.cpu_count() or 1)
            builds.append(time.perf_counter() - start)
            del built
        tile, build = statistics.median(tiles), statistics.median(builds)
        print(f"| 1 row in {share} | {tile * 1e3:.0f} ms | {build * 1e3:.0f} ms | {tile / build:.2f}× |")


def cached_filter(servers: list[Server], tiles: list[tuple[int, int, int]]) -> None:
    print("\n| a cached filter's tiles | gsq serve | sqlite_tiles.py | gsq ÷ Python |")
    print("| --- |" + " ---: |" * 3)
    least = POPULATIONS // 2
    for server in servers:
        fetch(server, [server.request((0, 0, 0), least)])
    size = min(TILES_A_ROUND, len(tiles) // 3)
    batches = [tiles[start : start + size] for start in range(0, 3 * size, size)]
    for name in ("asked for the first time", "asked for again"):
        rates = [
            [size / fetch(server, [server.request(tile, least) for tile in batch]) for server in servers]
            for batch in batches
        ]
        ours, theirs = map(statistics.median, zip(*rates, strict=True))
        print(f"| {name} | {ours:,.0f} a second | {theirs:,.0f} a second | {ours / theirs:.1f}× |")


async def crowd(server: Server, tiles: list[tuple[int, int, int]]) -> Counter[str]:
    outcomes: Counter[str] = Counter()
    end = time.monotonic() + SECONDS

    async def client(chance: random.Random) -> None:
        """It looks at 20 tiles of a filter and takes another: one of ten popular ones, or any."""
        reader, writer = await asyncio.open_connection("127.0.0.1", server.port)
        while time.monotonic() < end:
            least = chance.randrange(0, POPULATIONS, chance.choice([1, POPULATIONS // 10]))
            for tile in chance.sample(tiles, 20):
                writer.write(server.request(tile, least))
                head = await reader.readuntil(b"\r\n\r\n")
                await reader.readexactly(content_length(head))
                is_refusal = head[9:12] == b"503" and b"retry-after" in head
                outcomes["answered" if head[9:12] == b"200" else "refused" if is_refusal else "failed"] += 1
                outcomes["built"] += b"server-timing" in head
                if is_refusal:
                    await asyncio.sleep(1)
                    break
        writer.close()

    ends = await asyncio.gather(*(client(random.Random(n)) for n in range(CLIENTS)), return_exceptions=True)
    outcomes["failed"] += sum(end is not None for end in ends)
    return outcomes


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        table = str(Path(folder, "places.sqlite"))
        lon, lat, population = write_table(Path(table))
        chance, kept = random.Random(1), np.flatnonzero(population >= POPULATIONS // 2)
        rows = chance.choices(kept.tolist(), k=20 * TILES_A_ROUND)
        tiles = list(dict.fromkeys(tile_at(chance.randint(6, 15), lon[row], lat[row]) for row in rows))
        chance.shuffle(tiles)
        ours = f"build/gsq serve --port 0 --cache {CACHE_MB} --sum population --category country".split()
        theirs = [sys.executable, str(Path(__file__).with_name("sqlite_tiles.py")), table, "0"]
        with started([*ours, table], "/tiles/{}/{}/{}.mvt?where=population={}..") as server:
            at_rest = server.megabytes("VmRSS")
            new_filters(server, lon, lat, population)
            with started(theirs, "/{}/{}/{}.mvt?min_population={}") as peer:
                cached_filter([server, peer], tiles)
            outcomes = asyncio.run(crowd(server, tiles))
            counts = " | ".join(f"{outcomes[name]:,}" for name in ("answered", "refused", "failed", "built"))
            print("\n| load | answered | refused | failed | filters built | memory at the start | at most |")
            print("| --- |" + " ---: |" * 6)
            memory = f"{at_rest:,.0f} MB | {server.megabytes('VmHWM'):,.0f} MB"
            print(f"| {CLIENTS} clients for {SECONDS} s | {counts} | {memory} |")


if __name__ == "__main__":
    main()
