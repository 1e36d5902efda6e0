"""plot() and to_geodataframe()."""

import subprocess
import sys

import geopandas as gpd
import matplotlib.pyplot as plt
import numpy as np
import pytest
import shapely
from pytest import approx
from scipy import ndimage
from test_map import in_a_row

import growing_squares as gs
from growing_squares import _plot_markers


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def painted(ax):
    """The width, height and area in pixels of each red patch in the rendered figure, from the left."""
    ax.set_frame_on(False)
    ax.figure.canvas.draw()
    image = np.asarray(ax.figure.canvas.buffer_rgba()).astype(int)
    patches, _ = ndimage.label(image[..., 0] - image[..., 1] > 127)
    boxes = sorted(ndimage.find_objects(patches), key=lambda box: box[1].start)
    return [(x.stop - x.start, y.stop - y.start, np.count_nonzero(patches[y, x])) for y, x in boxes]


def centres(ax):
    return np.array([path.vertices[:-1].mean(axis=0) for path in ax.collections[0].get_paths()])


def test_markers_are_drawn_at_their_size_in_pixels():
    law = gs.SizeLaw("linear", padding=6)
    three = in_a_row([0, 100, 300], [20, 40, 80], size=law, aspect=0.5)
    assert [box[:2] for box in painted(three.plot(10, color="red", fit=False, counts=False))] == [
        (20, 10),
        (40, 20),
        (80, 40),
    ]
    assert [box[0] for box in painted(three.view(scale=0.5).plot(10, color="red", counts=False))] == [
        10,
        20,
        40,
    ]
    [disc] = painted(in_a_row([0], size=100, shape="circle", tile_size=256).plot(3, color="red"))
    assert disc == approx((100, 100, np.pi * 50**2), rel=0.02)


def test_markers_stay_apart_on_axes_of_any_size(places):
    padded, bounds = gs.Map(places.lon, places.lat, size=gs.SizeLaw("constant", padding=12)), (0, 44, 20, 54)
    _, ax = plt.subplots(figsize=(4, 4))
    assert padded.plot(5, bounds, ax=ax, color="red", counts=False) is ax
    assert len(painted(ax)) == approx(len(padded.clusters(5, bounds)), abs=8)
    squares = [shapely.Polygon(path.vertices) for path in ax.collections[0].get_paths()]
    assert shapely.union_all(squares).area == approx(shapely.area(squares).sum())


def test_the_axes_are_in_web_mercator(world):
    ax, frame = world.plot(4, (-10, 35, 30, 60)), world.to_geodataframe(4, (-10, 35, 30, 60))
    assert centres(ax) == approx(frame.to_crs(3857).get_coordinates().to_numpy())
    assert [ax.xaxis.get_major_formatter()(x) for x in ax.get_xlim()] == ["-10°", "30°"]
    assert [ax.yaxis.get_major_formatter()(y) for y in ax.get_ylim()] == ["35°", "60°"]
    ticks = {label.get_text(): label.get_position()[1] for label in ax.get_yticklabels()}
    assert ticks["50°"] == approx(gpd.GeoSeries.from_xy([0], [50], crs=4326).to_crs(3857).y[0])


def test_colours_and_counts():
    four = in_a_row([0, 8, 100, 300])
    counts = four.clusters(10)["count"].tolist()
    shapes, text = four.plot(10, color_by="count", cmap="Greys").collections
    assert shapes.get_array().tolist() == counts
    [count] = text.get_paths()
    assert shapes.get_paths()[counts.index(2)].contains_points(count.vertices[count.codes != 79]).all()
    assert text.get_facecolor().tolist() == [[1, 1, 1, 1]]
    assert four.plot(10, color_by="count", vmax=9).collections[0].get_clim() == (1, 9)
    hollow = four.plot(10, facecolor="none", edgecolor="red")
    assert hollow.collections[1].get_facecolor().tolist() == [[0, 0, 0, 1]]
    assert sorted(four.plot(10, color_by=[1, 2, None, 8]).collections[0].get_array()) == [0, 3, 8]


def test_the_antimeridian():
    across = gs.Map([179, -179], [0, 0])
    assert len(painted(across.plot(6, (175, -2, -175, 2), color="red"))) == 2
    assert len(painted(across.plot(6, (-185, -2, -175, 2), color="red"))) == 2
    halves = painted(across.plot(0, (-180, -90, 180, 90), color="red", counts=False))
    assert [box[:2] for box in halves] == [(20, 40), (20, 40)]


def test_planar_empty_and_extreme_plots(world):
    plane = gs.Map([0, 4, 10], [0, 1, 10], [1, 3, 1], planar=True, size=gs.SizeLaw("linear"))
    ax = plane.plot(time=2, fit=False)
    assert (ax.get_xlim(), ax.get_ylim()) == ((-1.5, 11.5), (-3.75, 11.5))
    two, everywhere = gs.Map([0, 90], [0, 50]), (-np.inf, -np.inf, np.inf, np.inf)
    plots = [gs.Map([]).plot(3), two.plot(20), two.plot(np.inf), two.plot(-9), two.plot(3, (0, 0, 0, 0))]
    for ax in [*plots, plane.plot(time=0), plane.plot(time=1, bounds=everywhere), two.plot(1, everywhere)]:
        ax.figure.canvas.draw()
        assert max(ax.figure.canvas.get_width_height()) < 2300


def test_a_plot_chooses_the_zoom_that_fills_its_axes(world, places):
    europe = world.plot(bounds=(-10, 35, 30, 60))
    assert europe.get_window_extent().height == approx(768)
    assert len(centres(europe)) > 100
    _, ax = plt.subplots(figsize=(4, 4))
    widths = np.median([box[0] for box in painted(gs.Map([0, 1], [0, 0]).plot(ax=ax, color="red"))])
    assert widths == approx(40, abs=6)
    for whole in (world, gs.Map([178, -179], [0, 0]), gs.Map([0, 5e6], [0, 1e6], planar=True)):
        ax = whole.plot()
        assert 1000 < ax.get_window_extent().width < 1200 and len(centres(ax)) > 1
    assert [len(centres(gs.Map(rows).plot())) for rows in ([], [(1, 2)] * 2)] == [0, 1]


def test_an_uncapped_size_is_fitted():
    two = in_a_row([0, 300], [1e6, 4e6], size=gs.SizeLaw("sqrt", 2))
    for shown, fit, widths in [
        (two, None, [40, 80]),
        (two, 20, [10, 20]),
        (two.view(fit=60), None, [30, 60]),
    ]:
        assert [box[0] for box in painted(shown.plot(10, fit=fit, color="red", counts=False))] == widths


@pytest.mark.parametrize("shape", ["square", "circle"])
@pytest.mark.parametrize(
    ("law", "share", "lines"),
    [("log", 1e6 / (1e6 + 3), ["_$a$  1M", "b  3"]), ("constant", 0.25, ["b  3", "_$a$  1"])],
)
def test_pies_and_the_legend_show_what_size_shows(shape, law, share, lines):
    four = in_a_row([0] * 4, [1e6, 1, 1, 1], size=gs.SizeLaw(law, 10), shape=shape)
    ax = four.plot(10, category=["_$a$", "b", "b", "b"], category_colors={"_$a$": "red", "b": "blue"})
    wedges = ax.collections[0]
    areas = np.array([shapely.Polygon(path.vertices).area for path in wedges.get_paths()])
    assert areas[wedges.get_facecolor()[:, 0] == 1].sum() / areas.sum() == approx(share, abs=1e-8)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == lines
    assert ax.figure.bbox.contains(*ax.get_legend().get_window_extent().max)


def test_labels_show_what_size_shows(monkeypatch):
    written, write = [], _plot_markers.TextPath
    monkeypatch.setattr(
        _plot_markers, "TextPath", lambda at, text, size: written.append(text) or write(at, text)
    )
    for law in ("constant", "log"):
        in_a_row([0, 1, 300], [1e6, 234_000, 999_999], size=gs.SizeLaw(law, 10)).plot(10)
    assert written == ["2", "1.23M", "1M"]


def test_a_split_plot_has_a_marker_for_each_category(world, places):
    ax = world.plot(3, (-10, 35, 30, 60), category=places.country, split=True, counts=False)
    wedges = [shapely.Polygon(path.vertices).buffer(0) for path in ax.collections[0].get_paths()]
    ids = world.clusters(3, (-10, 35, 30, 60))["id"]
    assert len(wedges) >= len(world.split(places.country, ids, 3)) > len(ids)
    assert shapely.union_all(wedges).area == approx(shapely.area(wedges).sum())
    assert ax.get_legend().get_title().get_text() == "country"


def test_a_frame_of_centres(world):
    frame, clusters = world.to_geodataframe(3), world.clusters(3)
    assert isinstance(frame, gpd.GeoDataFrame) and frame.crs == "EPSG:4326"
    assert list(frame.drop(columns="geometry").itertuples(index=False)) == clusters.tolist()
    assert frame.get_coordinates().to_numpy().tolist() == list(map(list, clusters[["lon", "lat"]].tolist()))
    assert len(gs.Map([]).to_geodataframe(3, geometry="outline")) == 0


def test_a_frame_of_outlines():
    points = [(0, 0), (2, 0), (0, 2), (0.5, 0.5), (100, 0), (101, 0), (200, 0), (200, 0), (300, 0)]
    live = gs.LiveMap(points, planar=True)
    frame = live.map.to_geodataframe(time=1, geometry="outline").sort_values("x")
    assert frame.crs is None
    assert frame.geom_type.tolist() == ["Polygon", "LineString", "Point", "Point"]
    assert (frame.area.iloc[0], frame.length.iloc[1]) == (2, 1)
    with pytest.raises(gs.InputError, match="'centre', 'outline'"):
        live.map.to_geodataframe(time=1, geometry="hull")


def test_the_extras_are_optional():
    program = """
import sys
sys.modules.update(dict.fromkeys(["matplotlib", "geopandas", "pandas", "shapely", "folium"]))
import growing_squares as gs
one = gs.Map([1], [2])
assert one.mvt(0, 0, 0, {"name": ["a"]})
for method in (one.plot, lambda: one.to_geodataframe(3), one.explore):
    try:
        method()
    except ImportError as error:
        print(error)
"""
    plot, frame, explore = subprocess.check_output([sys.executable, "-c", program], text=True).splitlines()
    assert "growing-squares[plot]" in plot and "growing-squares[geopandas]" in frame
    assert "growing-squares[explore]" in explore
