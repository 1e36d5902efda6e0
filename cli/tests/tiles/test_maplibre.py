"""Draws an archive in Chromium with the page of docs/tiles.md. NPM_PREFIX names a folder with its two packages."""

import json
import os
import queue
import re
import signal
import subprocess
import tempfile
import threading
import unittest
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

ROOT = Path(__file__).parents[3]

# Runs after the page's own script. It reports each marker, and the colour near its rim, which no label covers.
PROBE = """
const report = (result) => fetch('/', { method: 'POST', body: JSON.stringify(result) });
map.on('error', (event) => report({ error: String(event.error) }));
map.jumpTo({ center: [10, 48], zoom: 4 });
await map.once('idle');
map.triggerRepaint();
map.once('render', () => {
  const canvas = map.getCanvas();
  const picture = new OffscreenCanvas(canvas.width, canvas.height).getContext('2d');
  picture.drawImage(canvas, 0, 0);
  const markers = map.queryRenderedFeatures({ layers: ['markers'] }).map(({ id, geometry, properties }) => {
    const { x, y } = map.project(geometry.coordinates);
    const colour = [...picture.getImageData(x, y + 16, 1, 1).data];
    return { id, x, y, colour, count: properties.point_count ?? 1 };
  });
  const labels = map.queryRenderedFeatures({ layers: ['counts'] }).length;
  report({ markers, labels, width: canvas.width, height: canvas.height });
});
"""


class Handler(SimpleHTTPRequestHandler):
    """A static server with the range requests that PMTiles needs."""

    def do_GET(self):
        wanted = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        if not wanted:
            return super().do_GET()
        part = Path(self.translate_path(self.path)).read_bytes()[int(wanted[1]) : int(wanted[2]) + 1]
        self.send_response(206)
        self.send_header("Content-Length", str(len(part)))
        self.end_headers()
        self.wfile.write(part)

    def do_POST(self):
        self.server.reports.put(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        self.send_response(204)
        self.end_headers()

    def log_message(self, *_):
        pass


def draw(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        server.reports = queue.Queue()
        threading.Thread(target=server.serve_forever, daemon=True).start()
        flags = "--headless --no-sandbox --enable-unsafe-swiftshader --disable-background-networking"
        flags += " --disable-component-update --no-proxy-server --window-size=900,700"
        address = f"http://127.0.0.1:{server.server_port}/"
        command = ["chromium", *flags.split(), f"--user-data-dir={folder}/profile", address]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL, start_new_session=True) as browser:
            try:
                return server.reports.get(timeout=180)
            finally:
                os.killpg(browser.pid, signal.SIGKILL)
                server.shutdown()


class Page(unittest.TestCase):
    def test_maplibre_draws_the_clusters_of_the_command(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        places = ROOT / "data/places.csv"
        subprocess.run(
            ["gsq", "tiles", places, "--max-zoom", "5", "-o", folder / "places.pmtiles"], check=True
        )
        page = re.search(r"```html\n(.*?)```", (ROOT / "docs/tiles.md").read_text(), re.DOTALL)[1]
        (folder / "index.html").write_text(f"{PROBE}</script>".join(page.rsplit("</script>", 1)))
        (folder / "node_modules").symlink_to(Path(os.environ["NPM_PREFIX"]) / "node_modules")

        drawn = draw(folder)
        self.assertNotIn("error", drawn)
        markers = {marker["id"]: marker for marker in drawn["markers"]}
        written = json.loads(
            subprocess.check_output(["gsq", "clusters", places, "-z", "4", "--bbox", "0,42,20,53"])
        )
        self.assertGreater(len(written["features"]), 20)
        for feature in written["features"]:
            marker = markers[feature["id"]]
            self.assertEqual(marker["count"], feature["properties"].get("point_count", 1))
            self.assertEqual(marker["colour"], [0x00, 0x72, 0xB2, 0xFF])
            others = (other for other in markers.values() if other is not marker)
            self.assertGreater(
                min(max(abs(other[axis] - marker[axis]) for axis in "xy") for other in others), 39.8
            )
        self.assertGreater(drawn["labels"], 20)
