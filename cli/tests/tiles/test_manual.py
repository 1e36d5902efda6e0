"""The commands in the manual, word for word."""

import re
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).parents[3]


class Manual(unittest.TestCase):
    def run_page(self, name):
        """The size of each file that the page's commands write. The server's are run by its own tests."""
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (folder / "data").symlink_to(ROOT / "data")
        page, _, _ = (ROOT / "docs" / name).read_text().partition("\n## The server\n")
        script = "".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL))
        subprocess.run(["sh", "-ec", script], cwd=folder, stdout=subprocess.DEVNULL, check=True)
        return {file.name: file.stat().st_size for file in folder.iterdir() if file.is_file()}

    def test_the_command(self):
        sizes = self.run_page("command.md")
        self.assertEqual(sorted(sizes), ["clusters.geojson", "europe.svg", "people.svg", "places.gsq"])
        self.assertGreater(min(sizes.values()), 5000)

    def test_the_first_archive_is_in_proportion_to_its_input(self):
        sizes = self.run_page("tiles.md")
        self.assertLess(sizes["places.pmtiles"], 4 * (ROOT / "data/places.csv").stat().st_size)
