"""explore(), in Chromium. Leaflet is the JavaScript binding's copy, and no request leaves the browser."""

import io
import os
import shutil

import folium
import geopandas as gpd
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import polars as pl
import pytest
from playwright.sync_api import expect, sync_playwright
from pytest import approx
from scipy import ndimage

import growing_squares as gs

WIDTH, HEIGHT = 800, 600
TOWNS = pd.DataFrame(
    {
        "name": ["Ash", "Birch", "Cedar"],
        "kind": ["port", "farm", "port"],
        "lon": [0, 0.01, 0.5],
        "lat": [0.0] * 3,
    }
)


@pytest.fixture(scope="module")
def browser():
    program = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert program, "install Chromium, or set CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=program, args=["--host-resolver-rules=MAP * ~NOTFOUND"]
        )


class Page:
    def __init__(self, tab, m):
        self.tab, self.frame, self.map = tab, tab.frames[-1], m.get_name()
        self.layers = [child.get_name() for child in m._children.values() if hasattr(child, "packed")]
        self.frame.evaluate(f"Promise.all([{','.join(self.layers)}].map((layer) => layer.ready))")

    def look(self, lon, lat, zoom):
        self.frame.evaluate(f"void {self.map}.setView([{lat}, {lon}], {zoom}, {{reset: true}})")

    def zoom(self):
        return self.frame.evaluate(f"{self.map}.getZoom()")

    def markers(self):
        return pd.DataFrame(self.frame.evaluate(f"{self.layers[-1]}.getMarkers()"))

    def pixels(self):
        return plt.imread(io.BytesIO(self.tab.screenshot()))[..., :3]

    def text(self, selector):
        return " ".join(self.frame.locator(selector).last.inner_text().split())


@pytest.fixture
def show(browser, root, tmp_path):
    tab, errors = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT}), []
    tab.on("pageerror", lambda error: errors.append(error))
    leaflet = root / "bindings/javascript/node_modules/leaflet/dist"

    def answer(route):
        name = route.request.url.rpartition("/")[2]
        route.fulfill(path=leaflet / name) if name in ("leaflet.js", "leaflet.css") else route.abort()

    tab.route("http*://**/*", answer)

    def show(m, in_notebook=False):
        file = tmp_path / "map.html"
        file.write_text(m._repr_html_(), "utf-8") if in_notebook else m.save(file)
        tab.goto(file.as_uri())
        return Page(tab, m)

    yield show
    tab.close()
    assert errors == []


def towns(frame=TOWNS, **options):
    return gs.Map(frame["lon"], frame["lat"], **options)


def overlaps(markers):
    gaps = [np.abs(np.subtract.outer(*[markers[axis].to_numpy()] * 2)) for axis in "xy"]
    reaches = [np.add.outer(*[markers[side].to_numpy()] * 2) / 2 - 0.01 for side in ("width", "height")]
    return np.count_nonzero((gaps[0] < reaches[0]) & (gaps[1] < reaches[1])) - len(markers)


def test_the_places_regroup_at_every_zoom_in_under_3_mb(show, world, places, tmp_path):
    page = show(world.explore(places, category="country", zoom_snap=0))
    assert (tmp_path / "map.html").stat().st_size < 3_000_000
    assert page.text(".gsq-legend").startswith(f"country {places.country.mode()[0]} ")
    x, y = gs.project(7, 51)
    for zoom in (0, 1, 3, 4.25, 5.4, 6.99, 8, 10.5):
        page.look(7, 51, zoom)
        markers, side = page.markers(), 256 * 2**zoom
        assert len(markers) > 5 and overlaps(markers) == 0
        # Leaflet's world is half as wide as the map's at the same zoom.
        clusters = world.clusters(np.floor(zoom * 4) / 4 - 1)
        at = np.column_stack([clusters["x"] - x, clusters["y"] - y]) * side + [WIDTH / 2, HEIGHT / 2]
        inside = np.all((at > 0) & (at < [WIDTH, HEIGHT]), axis=1)
        for (across, down), count in zip(at[inside], clusters["count"][inside], strict=True):
            assert markers["count"][np.hypot(markers.x - across, markers.y - down) < 1.5].tolist() == [count]


@pytest.mark.parametrize("tile_size", [256, 512])
def test_markers_are_painted_at_their_size_and_place(show, tile_size):
    law = gs.SizeLaw("constant", 60, padding=10)
    page = show(towns(size=law, aspect=0.5, tile_size=tile_size).explore(color="red", tiles=None))
    page.look(0.005, 0, 8)
    pixels = page.pixels()
    boxes = ndimage.find_objects(ndimage.label(pixels[..., 0] - pixels[..., 1] > 0.5)[0])
    found = [(x.stop - x.start, y.stop - y.start, (x.start + x.stop) / 2) for y, x in boxes]
    assert np.array(found) == approx(np.array([(56, 28, 400), (56, 28, 400 + 0.495 / 360 * 2**16)]), abs=1)


@pytest.mark.parametrize("frame", [TOWNS, pl.from_pandas(TOWNS)])
def test_names_categories_and_clicks(show, frame):
    page = show(towns(frame).explore(frame, category="kind", category_colors={"port": "red", "farm": "blue"}))
    assert page.text(".gsq-legend") == "kind port 2 farm 1"
    page.look(0.005, 0, 8)
    assert page.pixels()[300, [383, 417, 490]].tolist() == [[0, 0, 1], [1, 0, 0], [1, 0, 0]]
    page.tab.mouse.move(410, 310)
    assert page.text(".leaflet-tooltip") == "Ash and 1 more port 1 farm 1"
    page.tab.mouse.click(410, 310)
    assert page.zoom() == 13
    page.tab.mouse.click(*page.markers().sort_values("x")[["x", "y"]].iloc[1])
    assert page.text(".leaflet-popup-content") == "name Birch kind farm lon 0.01 lat 0"


def test_proportional_symbols_are_fitted_and_show_weight(show, places, tmp_path):
    peopled = gs.Map(places.lon, places.lat, places.population, min_weight=1, size=gs.SizeLaw("sqrt", 2))
    page = show(peopled.explore(places, category="country"))
    assert (tmp_path / "map.html").stat().st_size < 3_000_000
    assert page.text(".gsq-legend").startswith("country CN ")
    for zoom in (2, 5, 9):
        clusters = peopled.view(fit=80).clusters(zoom - 1)
        largest = clusters[clusters["size"].argmax()]
        page.look(largest["lon"], largest["lat"], zoom)
        markers = page.markers()
        assert overlaps(markers) == 0 and markers.width.max() == approx(largest["size"], abs=0.01)
    page.tab.mouse.move(400, 300)
    name = places.name[peopled.heaviest_rows([largest["id"]])[0]]
    assert page.text(".leaflet-tooltip").startswith(name)
    assert f"weight {largest['weight']:,.0f}" in page.text(".leaflet-tooltip")


def test_a_fit_goes_on_growing_after_the_last_split(show):
    pair = gs.Map([0, 0.1], [0, 0], size=gs.SizeLaw("linear"))
    page = show(pair.explore(zoom_snap=0))
    for zoom in (9.5, 10, 10.25):
        page.look(0.05, 0, zoom)
        assert page.markers().width.tolist() == approx(pair.view(fit=80).clusters(zoom - 1)["size"], abs=0.01)


def test_each_part_of_a_split_stack_lists_its_own_rows(show):
    columns = {"name": list("ABCDEFGHIJKLMN"), "kind": list("aaaaabbbbcccde")}
    page = show(
        gs.Map([5] * 14, [5] * 14, size=120).explore(columns, category="kind", split=True, popup="name")
    )
    markers, listed = page.markers(), []
    assert overlaps(markers) == 0
    for x, y in markers[["x", "y"]].to_numpy():
        page.frame.evaluate(f"void {page.map}.closePopup()")
        expect(page.frame.locator(".leaflet-popup")).to_have_count(0)
        page.tab.mouse.click(x, y)
        listed.append("".join(sorted(page.text(".leaflet-popup table").split()[1:])))
    assert sorted(listed) == ["ABCDE", "FGHI", "JKL", "MN"]


def test_a_geodataframe_in_a_notebook(show):
    frame = gpd.GeoDataFrame(TOWNS[["name"]], geometry=gpd.points_from_xy(TOWNS.lon, TOWNS.lat), crs=4326)
    page = show(gs.Map(frame.to_crs(3857)).explore(frame), in_notebook=True)
    assert sorted(page.markers()["count"]) == [1, 2]


def test_a_stack_lists_its_rows_as_text(show):
    names = ["</script><img src=x onerror=fail()>{{ 7 * 7 }}", *(f"row {row}" for row in range(1, 25))]
    columns = {"<b>name": names, "id": [2**60 + 1] * 25, "level": [np.inf, None] + [1.5] * 23}
    stack = gs.Map([5] * 25, [5] * 25)
    m = stack.explore(columns, label="<b>name", category="<b>name", name=names[0])
    page = show(m.add_child(folium.LayerControl(collapsed=False)))
    assert names[0] in page.text(".leaflet-control-layers") and names[0] in page.text(".gsq-legend")
    page.tab.mouse.click(400, 300)
    page.tab.get_by_role("button", name="5 more").click()
    assert page.frame.locator(".leaflet-popup tr").count() == 26
    assert f"{names[0]} 1152921504606846977 inf" in page.text(".leaflet-popup")
    assert page.frame.locator("img[src=x]").count() == 0


def test_layers_on_a_folium_map(show):
    m = folium.Map((0, 0), zoom_start=15, tiles=None)
    folium.Circle((0, 0), 500).add_to(m)
    for name in ("lower", "upper"):
        assert gs.Map([0], [0]).explore({"name": [name]}, category="name", m=m, name=name) is m
    page = show(m.add_child(folium.LayerControl(collapsed=False)))
    assert page.zoom() == 15
    for name in ("upper", "lower"):
        page.tab.mouse.click(400, 310)
        assert page.text(".leaflet-popup-content") == f"name {name}"
        page.tab.get_by_label(name).uncheck()
    expect(page.frame.locator(".gsq-markers, .gsq-legend, .leaflet-popup")).to_have_count(0)


def test_only_the_rows_and_columns_that_are_shown_are_in_the_page():
    def packed(m):
        return next(child.packed for child in m._children.values() if hasattr(child, "packed"))

    changed = TOWNS.assign(name=["Ash", "secret", "Cedar"], kind=["port", "secret", "port"], lon=7)
    two = towns(keep=[True, False, True])
    first, second = (two.explore(frame, category="kind", popup="lat") for frame in (TOWNS, changed))
    assert packed(first) == packed(second) != packed(two.explore(changed, category="kind"))


def test_live_maps_views_and_the_antimeridian(show):
    live = gs.LiveMap([179.9, 0, -179.9], [0, 0, 0])
    live.remove(1)
    live.commit()
    page = show(live.map.explore(label=["east", "gone", "west", "to come"]))
    assert page.markers()["count"].tolist() == [1, 1]
    page.look(180, 0, 0)
    assert page.markers()["count"].tolist() == [2] * 3
    page.tab.mouse.click(400 + 256, 300)
    page.frame.wait_for_function(f"{page.map}.getZoom() === 9")
    page = show(towns().view(min_count=3, scale=0.5).explore(location=(0, 0), zoom_start=8))
    assert page.markers()[["count", "width"]].to_numpy().tolist() == [[1, 20]] * 3
    assert show(gs.Map([]).explore({"kind": []}, category="kind")).markers().empty


def test_what_cannot_be_explored():
    for options, error, words in [
        ({"data": TOWNS, "category": "sort"}, gs.InputError, r"'sort' among \['name', 'kind'"),
        ({"label": "name"}, gs.InputError, "'name' names a column, but there is no data"),
        ({"data": TOWNS[:2]}, gs.InputError, "name has 2 rows, not 3"),
        ({"m": folium.Map(crs="EPSG4326")}, gs.InputError, "Web Mercator"),
        ({"m": folium.Map(), "tiles": None}, TypeError, "tiles would go to a new folium map"),
    ]:
        with pytest.raises(error, match=words):
            towns().explore(**options)
    with pytest.raises(gs.InputError, match="degrees"):
        towns(planar=True).explore()
