"""`gsq tiles` beside tippecanoe. Finds ROUNDS, SHRINK and DATA in its environment, and prints Markdown."""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from array import array
from collections import defaultdict
from pathlib import Path

TOOLS = Path(sys.executable).parent
LAST_ZOOMS = {"places": 12, "around": 10}
# tippecanoe takes minutes a round.
MAX_ROUNDS = 2
MARKER = 40
OVERLAP_ZOOM = 4
# Both programs round positions to an eighth of a pixel.
ROUNDING = 0.25


def write_features(name: str, path: Path) -> int:
    """Writes a feature on each line, the form that tippecanoe reads fastest, and returns how many."""
    numbers = array("d", Path(os.environ["DATA"], f"{name}.f64").read_bytes())
    step = 2 * int(os.environ["SHRINK"])
    points = list(zip(numbers[::step], numbers[1::step], strict=True))
    with path.open("w") as file:
        for row, (lon, lat) in enumerate(points):
            geometry = {"type": "Point", "coordinates": [round(lon, 6), round(lat, 6)]}
            properties = {"name": f"place {row}", "kind": ("shop", "school", "park")[row % 3]}
            print(json.dumps({"type": "Feature", "geometry": geometry, "properties": properties}), file=file)
    return len(points)


def seconds(command: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, stdout=sys.stderr)
    return time.perf_counter() - start


def overlapping(archive: Path) -> float:
    """The share of one zoom's markers that overlap another."""
    decode = [str(TOOLS / "tippecanoe-decode"), f"-Z{OVERLAP_ZOOM}", f"-z{OVERLAP_ZOOM}", str(archive)]
    world = 512 * 2**OVERLAP_ZOOM
    # A marker that several tiles have counts in the one that holds its centre.
    cells: defaultdict[tuple[int, int], list[tuple[float, float]]] = defaultdict(list)
    for tile in json.loads(subprocess.check_output(decode))["features"]:
        for feature in (feature for layer in tile["features"] for feature in layer["features"]):
            lon, lat = feature["geometry"]["coordinates"]
            # Half a unit of the tile's grid keeps the decoder's rounding from moving a centre over an edge.
            x = (lon / 360 + 0.5) * world + 1 / 16
            y = (0.5 - math.asinh(math.tan(math.radians(lat))) / math.tau) * world + 1 / 16
            if (x // 512, y // 512) == (tile["properties"]["x"], tile["properties"]["y"]):
                cells[int(x // MARKER), int(y // MARKER)].append((x, y))
    overlaps = []
    for (column, row), markers in cells.items():
        near = [at for i in (-1, 0, 1) for j in (-1, 0, 1) for at in cells.get((column + i, row + j), [])]
        for x, y in markers:
            overlaps.append(sum(max(abs(x - u), abs(y - v)) < MARKER - ROUNDING for u, v in near) > 1)
    return sum(overlaps) / len(overlaps)


def race(name: str, folder: Path) -> list[str]:
    source, archives = folder / "points.geojsonl", [folder / "gsq.pmtiles", folder / "tippecanoe.pmtiles"]
    count, zoom = write_features(name, source), LAST_ZOOMS[name]
    ours = ["build/gsq", "tiles", f"--max-zoom={zoom}"]
    # Its distance is in 256ths of a tile, and so in pairs of our pixels.
    theirs = [str(TOOLS / "tippecanoe"), "-qfP", "-r1", f"-z{zoom}", f"--cluster-distance={MARKER // 2}"]
    commands = [
        [*words, "-o", str(to), str(source)] for words, to in zip([ours, theirs], archives, strict=True)
    ]
    rounds = [
        [seconds(command) for command in commands] for _ in range(min(int(os.environ["ROUNDS"]), MAX_ROUNDS))
    ]
    compact = folder / "compact.pmtiles"
    seconds([*ours, "--include=name", "--include=kind", "-o", str(compact), str(source)])
    best = [min(times) for times in zip(*rounds, strict=True)]
    return [
        f"{name}, {count:,} points",
        f"0 to {zoom}",
        *(f"{taken:.3g} s" for taken in best),
        f"{best[1] / best[0]:.3g}×",
        *(f"{archive.stat().st_size / 1e6:.3g} MB" for archive in (archives[0], compact, archives[1])),
        " and ".join(f"{overlapping(archive):.0%}" for archive in archives),
    ]


def main() -> None:
    print("| input | zooms | gsq | tippecanoe | tippecanoe ÷ gsq ", end="")
    print("| gsq's archive | with `--include` | tippecanoe's | markers that overlap |")
    print("| --- |" + " ---: |" * 8)
    for name in LAST_ZOOMS:
        with tempfile.TemporaryDirectory() as folder:
            print("|", " | ".join(race(name, Path(folder))), "|", flush=True)


if __name__ == "__main__":
    main()
