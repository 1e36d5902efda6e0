"""Times `gsq clusters` on the same million rows in each format, and beside another build if one is named.

usage: files.py GSQ [OTHER_GSQ]
"""

import multiprocessing
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

FOLDER = Path("build/bench/files")
ROWS = 1_000_000
ROUNDS = int(os.environ.get("ROUNDS", "3"))
FORMATS = {
    "CSV": "a.csv",
    "GeoJSON": "a.geojson",
    "GeoJSON lines": "a.geojsonl",
    "Parquet": "a.parquet",
    "SQLite": "a.sqlite",
}
TEXT = ["CSV", "GeoJSON", "GeoJSON lines"]


def write_files() -> None:
    import numpy as np
    import polars as pl

    random, number = np.random.default_rng(1), pl.int_range(ROWS)
    table = pl.select(
        name=pl.format("place {}", number),
        kind=(number % 3).replace_strict({0: "shop", 1: "school", 2: "park"}),
        lon=random.uniform(-180, 180, ROWS).round(6),
        lat=random.uniform(-80, 80, ROWS).round(6),
    )
    FOLDER.mkdir(parents=True, exist_ok=True)
    table.write_csv(FOLDER / "a.csv")
    table.write_parquet(FOLDER / "a.parquet")
    point = pl.struct(type=pl.lit("Point"), coordinates=pl.concat_list("lon", "lat"))
    lines = table.select(
        type=pl.lit("Feature"), geometry=point, properties=pl.struct("name", "kind")
    ).write_ndjson()
    (FOLDER / "a.geojsonl").write_text(lines)
    features = lines.rstrip().replace("\n", ",\n")
    (FOLDER / "a.geojson").write_text(f'{{"type":"FeatureCollection","features":[{features}]}}')
    with closing(sqlite3.connect(FOLDER / "a.sqlite")) as database, database:
        database.execute("CREATE TABLE places (name TEXT, kind TEXT, lon REAL, lat REAL)")
        database.executemany("INSERT INTO places VALUES (?, ?, ?, ?)", table.iter_rows())


def measure(program: str, name: str) -> tuple[float, float]:
    """The seconds of processor time and the peak resident megabytes of one run."""
    words = [program, "clusters", str(FOLDER / name), "--zoom", "2", "--threads", "1"]
    _, status, usage = os.wait4(subprocess.Popen(words, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        sys.exit(f"{program} failed on {name}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def main(program: str, other: str | None = None) -> None:
    if not (FOLDER / "a.sqlite").exists():
        # In a process of its own, since a child's peak memory starts at its parent's.
        writer = multiprocessing.Process(target=write_files)
        writer.start()
        writer.join()
    runs = [
        (each, label) for label in FORMATS for each in [program, other if label in TEXT else None] if each
    ]
    rounds = [{(each, label): measure(each, FORMATS[label]) for each, label in runs} for _ in range(ROUNDS)]
    best = {run: min(results[run] for results in rounds) for run in runs}
    print("| format | file | command | ÷ CSV | peak memory |" + (" ÷ other build |" if other else ""))
    print("| --- | ---: | ---: | ---: | ---: |" + (" ---: |" if other else ""))
    for label, name in FORMATS.items():
        (seconds, memory), size = best[program, label], (FOLDER / name).stat().st_size / 1e6
        cells = [
            label,
            f"{size:.0f} MB",
            f"{seconds * 1000:,.0f} ms",
            f"{seconds / best[program, 'CSV'][0]:.2f}×",
        ]
        cells.append(f"{memory:.0f} MB")
        if other:
            cells.append(f"{seconds / best[other, label][0]:.2f}×" if label in TEXT else "")
        print("|", " | ".join(cells), "|")


if __name__ == "__main__":
    main(*sys.argv[1:])
