"""Starts `gsq serve`, which must be on the path, and talks to it."""

import http.client
import json
import subprocess
import tempfile
import time
import unittest
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

ROOT = Path(__file__).parents[3]
PLACES = ROOT / "data/places.csv"


def gsq(*words):
    return subprocess.run(["gsq", *map(str, words)], capture_output=True, check=True).stdout


class Server:
    def __init__(self, file, *flags, stdin=None):
        self.log = tempfile.TemporaryFile()  # noqa: SIM115
        words = list(map(str, ["gsq", "serve", file, "--port", 0, *flags]))
        self.process = subprocess.Popen(words, stdin=stdin, stdout=subprocess.PIPE, stderr=self.log)
        self.url = self.process.stdout.readline().decode().strip()
        assert self.url.startswith("http://127.0.0.1:"), self.said()
        self.port = urlsplit(self.url).port

    def close(self):
        self.process.kill()
        self.process.communicate()
        self.log.close()

    def said(self):
        self.log.seek(0)
        return self.log.read().decode()

    def get(self, path, headers=None, method="GET"):
        """The response, with its bytes as `body`."""
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            connection.request(method, path, headers=headers or {})
            response = connection.getresponse()
            response.body = response.read()
            return response

    def json(self, path):
        response = self.get(path)
        assert response.status == 200, response.body
        return json.loads(response.body)

    def count(self, query=""):
        """How many rows the markers hold."""
        features = self.json(f"/clusters?zoom=0{query}")["features"]
        return sum(feature["properties"].get("point_count", 1) for feature in features)


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def serve(self, file, *flags, stdin=None):
        return self.enterContext(closing(Server(file, *flags, stdin=stdin)))

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return self.folder / name

    def wait_for(self, condition):
        deadline = time.monotonic() + 25
        while not condition():
            self.assertLess(time.monotonic(), deadline, "it did not happen")
            time.sleep(0.05)
