"""The server's page and its tiles in Chromium. NPM_PREFIX names a folder that has MapLibre."""

import itertools
import os
import re
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from harness import PLACES, ROOT, Case
from playwright.sync_api import expect, sync_playwright

MARKUP = "<img src=x onerror=\"document.title='run'\">"


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


class Page(Case):
    @classmethod
    def setUpClass(cls):
        chromium = cls.enterClassContext(sync_playwright()).chromium
        cls.browser = chromium.launch(executable_path=shutil.which("chromium"), args=["--no-proxy-server"])
        cls.addClassCleanup(cls.browser.close)
        expect.set_options(timeout=60_000)

    def open(self, url):
        page = self.browser.new_page(viewport={"width": 1100, "height": 700})
        self.errors, self.requests = [], []
        page.on("pageerror", lambda error: self.errors.append(error))
        page.on("request", lambda request: self.requests.append(request.url))
        self.addCleanup(page.close)
        self.addCleanup(lambda: self.assertEqual(self.errors, []))
        page.goto(url)
        return page

    def assert_apart(self, page):
        boxes = page.locator(".marker").evaluate_all("all => all.map((one) => one.getBoundingClientRect())")
        self.assertGreater(len(boxes), 10)
        for a, b in itertools.combinations(boxes, 2):
            gaps = [
                p[low] - q[high]
                for p, q in [(a, b), (b, a)]
                for low, high in [("x", "right"), ("y", "bottom")]
            ]
            self.assertGreaterEqual(max(gaps), 0)

    def test_a_reader_zooms_filters_and_pages_through_a_cluster(self):
        server = self.serve(PLACES, "--category", "country", "--sum", "population")
        page = self.open(server.url)
        expect(page.locator("#status")).to_contain_text("33,961 rows")
        self.assert_apart(page)
        page.mouse.move(600, 250)
        page.mouse.wheel(0, -130)
        expect(page).to_have_url(re.compile(r"#at=1\."))
        self.assert_apart(page)

        page.get_by_label("Filter").fill("colour=red")
        page.keyboard.press("Enter")
        expect(page.get_by_role("alert")).to_contain_text('no column "colour"')
        page.get_by_label("Filter").fill("country=NL")
        page.keyboard.press("Enter")
        expect(page.locator(".marker")).to_have_count(1)
        expect(page.get_by_role("alert")).to_be_hidden()

        total = server.count("&where=country=NL")
        # Each answer replaces the markers' elements, and the address is written after the last.
        expect(page).to_have_url(re.compile("where=country%3DNL"))
        box = page.locator(".marker").bounding_box()
        page.mouse.move(box["x"] + 20, box["y"] + 20)
        page.mouse.down()
        page.mouse.move(box["x"] + 22, box["y"] + 21)
        page.mouse.up()
        expect(page.locator("#range")).to_have_text(f"1–50 of {total}")
        page.get_by_label("Next page").click()
        expect(page.locator("#range")).to_have_text(f"51–100 of {total}")
        for order in ["ascending", "descending"]:
            page.get_by_role("button", name=re.compile("^population")).click()
            expect(page.locator(f"th[aria-sort={order}]")).to_be_visible()
        expect(page.locator("tr").nth(1)).to_contain_text(re.compile("Amsterdam|Rotterdam"))

        page.keyboard.press("Escape")
        page.get_by_label("Show all rows").click()
        expect(page).to_have_url(re.compile(r"#at=6\..*where=country%3DNL"))
        page.reload()
        expect(page.locator("#status")).to_contain_text(f"{total} rows")
        self.assert_apart(page)
        self.assertEqual([url for url in self.requests if not url.startswith(server.url)], [])

    def test_a_drag_moves_the_map_and_chooses_nothing(self):
        file = self.write("towns.csv", "lon,lat,weight\n10,50,2500000")
        page = self.open(self.serve(file, "--size", "sqrt:2").url)
        marker = page.locator(".marker")
        expect(marker).to_have_text("2.5M")
        expect(page).to_have_url(re.compile("#at="))
        before = marker.bounding_box()
        page.mouse.move(before["x"] + 20, before["y"] + 20)
        page.mouse.down()
        page.mouse.move(before["x"] + 120, before["y"] + 20, steps=2)
        page.mouse.up()
        left = page.evaluate("document.querySelector('.marker').getBoundingClientRect().x")
        self.assertAlmostEqual(left, before["x"] + 100, delta=1)
        expect(page.locator(".chosen")).to_have_count(0)

    def test_an_answer_between_press_and_release_keeps_the_click(self):
        file = self.write("shops.csv", "lon,lat\n10,50\n")
        page = self.open(self.serve(file).url)
        expect(page).to_have_url(re.compile("#at="))
        page.locator(".marker").hover()
        page.mouse.down()
        with page.expect_request_finished(lambda request: "/clusters" in request.url):
            file.write_text("lon,lat\n10,50\n10,50\n")
        page.wait_for_timeout(300)
        page.mouse.up()
        expect(page.locator("#range")).to_have_text("1–2 of 2")
        expect(page.locator(".marker")).to_have_text("2")

    def test_text_stays_text_and_the_page_follows_the_file(self):
        row = '10,50,"{}"\n'.format(MARKUP.replace('"', '""'))
        file = self.write("shops.csv", f"lon,lat,<b>\n{row}")
        page = self.open(self.serve(file, "--category", "<b>", "--label", "<b>").url)
        page.locator(".marker").click()
        expect(page.locator("td").last).to_have_text(MARKUP)
        expect(page.locator("#legend")).to_have_text(MARKUP)
        self.assertEqual((page.title(), page.locator("img, b").count()), ("shops", 0))
        file.write_text(f"lon,lat,<b>\n{row}{row}")
        expect(page.locator("#range")).to_have_text("1–2 of 2")

    def test_maplibre_draws_a_filter_from_another_origin(self):
        site = self.enterContext(ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=self.folder)))
        threading.Thread(target=site.serve_forever, daemon=True).start()
        self.addCleanup(site.shutdown)
        origin = f"http://127.0.0.1:{site.server_port}"
        server = self.serve(PLACES, "--cors", origin)
        script = re.search(r"```js\n(.*?)```", (ROOT / "docs/tiles.md").read_text(), re.DOTALL)[1]
        (self.folder / "node_modules").symlink_to(Path(os.environ["NPM_PREFIX"]) / "node_modules")
        self.write(
            "index.html",
            f"""<div id="map" style="height: 600px"></div><script type="module">
            import {{ Map }} from './node_modules/maplibre-gl/dist/maplibre-gl.mjs';
            const style = {{ version: 8, sources: {{}}, layers: [] }};
            const map = new Map({{ container: 'map', style, center: [5, 52], zoom: 5 }});
            await map.once('load');
            {script.replace("http://127.0.0.1:8080/", server.url)}
            await map.once('idle');
            const counts = map.queryRenderedFeatures().map((one) => [one.id, one.properties.point_count ?? 1]);
            document.title = Object.values(Object.fromEntries(counts)).reduce((a, b) => a + b);
            </script>""",
        )
        expect(self.open(origin)).to_have_title(str(server.count("&where=country=NL")))
