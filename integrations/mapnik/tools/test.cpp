// Draws the real places through Mapnik, and judges the pixels. Its argument is a folder for its files.
#include <algorithm>
#include <fstream>
#include <iostream>
#include <vector>

#include <gsq.hpp>
#include <mapnik/datasource.hpp>
#include <mapnik/layer.hpp>

#include "../../../ffi-tests/harness.h"
#include "../../../ffi-tests/places.h"
#include "drawing.hpp"

static std::string folder;

/// Black at half opacity, so that a pixel under two markers is darker than any under one.
static const std::string ink = "fill='black' opacity='0.5' stroke-width='0' allow-overlap='true' ";
static const std::string circles = ink + "width='[width]' height='[height]'";
static const std::string squares = circles + " file='integrations/mapnik/square.svg'";

static const std::string gsq_type = parameter("type", "gsq");
static const std::string from_csv = gsq_type + parameter("source", "csv");
static const std::string weighted = from_csv + places_csv + parameter("weight", "population") +
                                    parameter("min_weight", "1") + parameter("size", "log:4") +
                                    parameter("padding", "3");

static int alpha(const Image &image, std::size_t x, std::size_t y) {
    return static_cast<int>(image(x, y) >> 24);
}

static bool has_overlap(const Image &image) {
    return std::any_of(image.begin(), image.end(), [](std::uint32_t pixel) { return pixel >> 24 > 130; });
}

/// The patches of inked pixels, where pixels that share only a corner are one patch too.
static std::size_t count_patches(Image image) {
    std::size_t patches = 0;
    const std::size_t side = image.width();
    for (std::size_t start = 0; start < side * side; start++) {
        if (!alpha(image, start % side, start / side)) continue;
        patches++;
        for (std::vector<std::pair<std::size_t, std::size_t>> open = {{start % side, start / side}};
             !open.empty();) {
            const auto [x, y] = open.back();
            open.pop_back();
            if (x >= side || y >= side || !alpha(image, x, y)) continue;
            image(x, y) = 0;
            for (std::size_t near = 0; near < 9; near++)
                open.emplace_back(x + near % 3 - 1, y + near / 3 - 1);
        }
    }
    return patches;
}

/// Whether `part` is what `whole` shows from (left, top) on, up to rounding at the markers' edges.
static bool shows(const Image &whole, std::size_t left, std::size_t top, const Image &part) {
    for (std::size_t y = 0; y < part.height(); y++)
        for (std::size_t x = 0; x < part.width(); x++)
            if (std::abs(alpha(whole, left + x, top + y) - alpha(part, x, y)) > 3) return false;
    return true;
}

static std::string write_file(const std::string &name, const std::string &bytes) {
    std::ofstream(folder + "/" + name, std::ios::binary) << bytes;
    return parameter("file", folder + "/" + name);
}

/// The map that `weighted` asks for, from the library itself.
static gsq::Map build_places(gsq_shape shape, double aspect = 1) {
    gsq::MapOptions options;
    options.size.law = GSQ_LAW_LOG;
    options.size.scale = 4;
    // Upright, the gap shrinks with the aspect. It must stay above the two pixels that edges can blur.
    options.size.padding = 3 / aspect;
    options.shape = shape;
    options.aspect = aspect;
    return *gsq::Map::build(points_of(read_places(), PLACE_COUNT), options);
}

static std::string bytes_of(const gsq::Map &map) {
    const auto bytes = *map.save();
    return {bytes.begin(), bytes.end()};
}

/// A window of 1,024 pixels with Frankfurt near its middle, on the grid of tiles.
static std::pair<double, double> corner_in_europe(double zoom) {
    const gsq::Position middle = *gsq::project(8.7, 50.1);
    const auto corner = [&](double at) { return 256 * std::max(0.0, std::floor(at * std::exp2(zoom)) - 2); };
    return {corner(middle.x), corner(middle.y)};
}

/// Every marker that lies in the picture is a patch of its own, and there is no other patch.
static void check_markers_are_apart(const Image &image, const gsq::Map &map, double zoom, double left,
                                    double top) {
    const double world = 256 * std::exp2(zoom), side = 1024;
    std::size_t inside = 0, reaching = 0;
    // gsq's zoom 0 is 512 pixels wide.
    for (const gsq_cluster &cluster : *map.clusters(gsq::everywhere, zoom - 1)) {
        const double off = std::max(std::abs(cluster.x * world - left - side / 2),
                                    std::abs(cluster.y * world - top - side / 2));
        inside += off < side / 2;
        reaching += off < side / 2 + cluster.size / 2;
    }
    const std::size_t patches = count_patches(image);
    std::cout << "zoom " << zoom << ": " << patches << " patches, for " << inside << " to " << reaching
              << "\n";
    CHECK(inside > 40 && inside <= patches && patches <= reaching && !has_overlap(image));
}

static void markers_are_apart_and_tiles_join(mapnik::Map style, const gsq::Map &map) {
    for (const double zoom : {3.0, 3.37, 5.0, 6.5, 7.81, 9.0}) {
        const auto [left, top] = corner_in_europe(zoom);
        const Image whole = draw(style, window(zoom, left, top, 1024), 1024);
        check_markers_are_apart(whole, map, zoom, left, top);
        for (unsigned tile = 0; tile < 16; tile++) {
            const unsigned x = tile % 4 * 256, y = tile / 4 * 256;
            CHECK(shows(whole, x, y, draw(style, window(zoom, left + x, top + y, 256), 256)));
        }
    }
}

/// The checks above can fail: plain points overlap, and their tiles cut markers off.
static void plain_points_fail_the_checks() {
    mapnik::Map style =
        styled(parameter("type", "csv") + places_csv, ink + "width='20' height='20'", "srs='epsg:4326'");
    const auto [left, top] = corner_in_europe(7);
    const Image whole = draw(style, window(7, left, top, 512), 512);
    CHECK(has_overlap(whole) && !shows(whole, 0, 0, draw(style, window(7, left, top, 256), 256)));
}

static void a_marker_crosses_the_antimeridian() {
    mapnik::Map style = styled(from_csv + parameter("inline", "lon,lat\n179,0\n-179.5,0\n"), squares);
    const Image east = draw(style, window(2, 768, 384, 256), 256),
                west = draw(style, window(2, 0, 384, 256), 256);
    int across = 0;
    for (unsigned x = 0; x < 256; x++) across += alpha(east, x, 128) + alpha(west, x, 128);
    CHECK(alpha(east, 255, 128) > 120 && alpha(west, 0, 128) > 120);
    NEAR(across / 127.5, 40, 0.5);
}

/// At twice the scale factor, or twice the marker scale, a picture shows the clusters of one zoom further
/// out.
static void markers_grow_with_the_scale_factor() {
    mapnik::Map style = styled(weighted, squares),
                doubled = styled(weighted + parameter("marker_scale", "2"), squares);
    const auto [left, top] = corner_in_europe(5);
    const Box box = window(5, left, top, 1024);
    const Image dense = draw(style, box, 2048, 2);
    CHECK(!has_overlap(dense) && shows(dense, 0, 0, draw(doubled, box, 2048)));
    NEAR(double(count_patches(dense)), double(count_patches(draw(style, box, 1024))), 2);
}

static void tiles_agree_at_max_zoom() {
    const std::string stack = parameter("inline", "lon,lat\n8.7,50.1\n8.7,50.1\n");
    mapnik::Map style =
        styled(from_csv + stack + parameter("max_zoom", "17") + parameter("tile_size", "256"), squares);
    const gsq::Position at = *gsq::project(8.7, 50.1);
    for (const double zoom : {17.0, 17.01}) {
        const double world = 256 * std::exp2(zoom);
        for (double shift = 0; shift < 256; shift += 7.3) {
            const Box box = window(zoom, at.x * world - shift, at.y * world - shift, 256);
            CHECK(has_overlap(draw(style, box, 256)) == (zoom > 17));
        }
    }
}

/// Degrees as plane coordinates, on a Map in degrees, and the same numbers as metres.
static void planar_maps_follow_the_maps_units() {
    const std::string planar = weighted + parameter("planar", "true");
    mapnik::Map degrees = styled(planar, squares, "", "epsg:4326"), metres = styled(planar, squares);
    const Image image = draw(degrees, {0, 40, 20, 60}, 700);
    CHECK(!has_overlap(image) && count_patches(image) > 100 &&
          shows(image, 0, 0, draw(metres, {0, 40, 20, 60}, 700)));
}

/// A marker at the rows' edge reaches the next tile, also where all rows lie within a pixel.
static void planar_markers_reach_beyond_their_rows() {
    for (const std::string rows : {"x,y\n100,128\n250,128\n", "x,y\n250,128\n"}) {
        mapnik::Map style =
            styled(from_csv + parameter("inline", rows) + parameter("planar", "true"), squares);
        CHECK(alpha(draw(style, {0, 0, 256, 256}, 256), 255, 128) > 120);
        const Image next = draw(style, {256, 0, 512, 256}, 256);
        CHECK(alpha(next, 12, 128) > 120 && alpha(next, 15, 128) == 0);
    }
}

/// Markers are 40 pixels wide, and Mapnik's tolerance is 3.
static void a_query_finds_the_marker_under_a_pixel() {
    for (const std::string planar : {"false", "true"}) {
        const std::string row = from_csv + parameter("inline", "x,y\n0,0\n") + parameter("planar", planar);
        mapnik::Map square = styled(row, squares),
                    circle = styled(row + parameter("shape", "circle"), circles);
        const auto hit = [](mapnik::Map &style, double right, double down) {
            draw(style, window(0, 0, 0, 256), 256);
            return style.query_map_point(0, 128 + right, 128 + down)->next();
        };
        CHECK(hit(square, 0, 0) && hit(square, -22, 0) && hit(square, 19, 19) && !hit(square, 24, 0));
        CHECK(hit(circle, 15, 0) && !hit(circle, 19, 19));
        const mapnik::feature_ptr marker = hit(square, 15, 0);
        CHECK(marker && marker->get_geometry().get<mapnik::geometry::multi_point<double>>()[0].x == 0);
    }
}

static void features_have_the_leading_rows_columns() {
    const std::string towns =
        parameter("inline", "lon,lat,name,size\n0,0,Small,1\n0.1,0,Large,3\n90,0,Far,200\n");
    const std::string law =
        parameter("weight", "size") + parameter("size", "steps:20,4=30") + parameter("padding", "2");
    mapnik::Map style = styled(from_csv + towns + law + parameter("aspect", "0.5"), squares);
    draw(style, window(0, 0, 0, 256), 256);
    const mapnik::featureset_ptr hits = style.query_map_point(0, 128, 128);
    const mapnik::feature_ptr hit = hits->next();
    CHECK(hit && !hits->next() && hit->get("name").to_string() == "Large" && hit->get("row").to_int() == 1);
    CHECK(hit->get("count").to_int() == 2 && hit->get("weight").to_double() == 4);
    CHECK(hit->get("size").to_double() == 32 && hit->get("source_size").to_int() == 3);
    CHECK(hit->get("width").to_double() == 30 && hit->get("height").to_double() == 15);

    mapnik::Map least = styled(from_csv + towns + parameter("min_count", "3"), squares);
    CHECK(has_overlap(draw(least, window(0, 0, 0, 256), 256)));
    mapnik::Map none = styled(from_csv + parameter("inline", "lon,lat\n"), squares);
    CHECK(count_patches(draw(none, window(0, 0, 0, 256), 256)) == 0);
}

/// The marker at the middle of the world, at zoom 0.
static mapnik::feature_ptr middle_marker(const std::string &datasource) {
    mapnik::Map style = styled(datasource, squares);
    draw(style, window(0, 0, 0, 256), 256);
    const mapnik::feature_ptr hit = style.query_map_point(0, 128, 128)->next();
    CHECK(hit != nullptr);
    return hit;
}

static void a_cluster_stands_on_its_heaviest_row() {
    const std::string two =
        from_csv + parameter("inline", "lon,lat,n\n0,0,3\n8,0,1\n") + parameter("weight", "n");
    const auto x_of = [](const std::string &datasource) {
        return middle_marker(datasource)->get_geometry().get<mapnik::geometry::multi_point<double>>()[0].x;
    };
    NEAR(x_of(two), 222639, 1);
    NEAR(x_of(two + parameter("placement", "row")), 0, 1e-6);
}

static void a_size_without_a_cap_is_fitted() {
    const std::string law =
                          parameter("weight", "n") + parameter("size", "sqrt:2") + parameter("padding", "10"),
                      one = from_csv + parameter("inline", "lon,lat,n\n0,0,225\n") + law;
    NEAR(middle_marker(one)->get("width").to_double(), 60, 1e-6);
    NEAR(middle_marker(one + parameter("fit", "20"))->get("width").to_double(), 15, 1e-6);
    NEAR(middle_marker(one + parameter("marker_scale", "1"))->get("width").to_double(), 30, 1e-6);

    mapnik::Map places =
        styled(from_csv + places_csv + parameter("weight", "population") + parameter("min_weight", "1") +
                   parameter("size", "sqrt:2") + parameter("padding", "1500"),
               squares);
    const auto [left, top] = corner_in_europe(5);
    const Image whole = draw(places, window(5, left, top, 1024), 1024);
    CHECK(!has_overlap(whole) && count_patches(whole) > 40);
    CHECK(shows(whole, 256, 512, draw(places, window(5, left + 256, top + 512, 256), 256)));
}

/// The first is a whole style, and the second takes the place of its parameters.
static void the_manuals_examples_draw(const gsq::Map &map) {
    std::string manual;
    std::getline(std::ifstream("docs/mapnik.md"), manual, '\0');
    const auto example = [&](std::size_t fence) {
        const std::size_t start = manual.find('\n', fence);
        return manual.substr(start, manual.find("```", start) - start);
    };
    const std::string saved = example(manual.find("```xml")),
                      from_source = saved.substr(0, saved.find("<Parameter")) +
                                    example(manual.rfind("```xml")) +
                                    saved.substr(saved.find("</Datasource>"));
    write_file("shops.gsq", bytes_of(map));
    write_file("shops.csv", "lon,lat,turnover\n0,0,900\n0.1,0,90\n90,0,9\n");
    const auto patches = [](const std::string &xml) {
        write_file("shops.xml", xml);
        mapnik::Map style;
        mapnik::load_map(style, folder + "/shops.xml", true);
        return count_patches(draw(style, window(0, 0, 0, 256), 256));
    };
    CHECK(patches(saved) > 2 && patches(from_source) == 2);
}

static void check_refused(const std::string &datasource, const std::string &words,
                          const std::string &layer = "", const std::string &marker = squares) {
    std::string message;
    try {
        mapnik::Map style = styled(datasource, marker, layer);
        draw(style, window(0, 0, 0, 256), 256);
    } catch (const std::exception &error) {
        message = error.what();
    }
    std::cout << message << "\n";
    CHECK(message.find(words) != std::string::npos);
}

static void faults_give_mapniks_error_with_our_message(std::string saved) {
    const auto message = [](gsq_status status) { return std::string(gsq_status_message(status)); };
    const std::string good = gsq_type + write_file("good.gsq", saved);
    check_refused(gsq_type + parameter("file", "absent.gsq"), "absent.gsq': there is no such file");
    check_refused(gsq_type + parameter("file", folder), "there is no such file");
    check_refused(gsq_type + places_csv, "places.csv': " + message(GSQ_ERROR_NOT_A_MAP));
    check_refused(gsq_type + write_file("empty.gsq", ""), "empty.gsq': ");
    check_refused(gsq_type + write_file("cut.gsq", saved.substr(0, 5000)), message(GSQ_ERROR_TRUNCATED));
    saved[saved.size() / 2] ^= 1;
    check_refused(gsq_type + write_file("damaged.gsq", saved), message(GSQ_ERROR_DAMAGED));
    check_refused(gsq_type, "give a saved map as `file`");
    check_refused(good + parameter("size", "log:8"), "size needs `source`");
    check_refused(good, "give the layer no other srs", "srs='epsg:4326'");
    check_refused(good, "asks for [radius]", "", "width='[radius]'");
    check_refused(good + parameter("min_count", "2.5"), "min_count must be a whole number");
    check_refused(good + parameter("fit", "80") + parameter("marker_scale", "2"), "not both");
    check_refused(good + parameter("marker_scale", "inf"), "marker_scale");

    const std::string two = from_csv + parameter("inline", "lon,lat,n,name\n0,0,1,a\n1,1,0,b\n");
    check_refused(two + parameter("weight", "n"), "feature 2: " + message(GSQ_ERROR_WEIGHT_OUT_OF_RANGE));
    check_refused(two + parameter("weight", "name"), "feature 1 has no number in 'name'");
    check_refused(two + parameter("size", "cubic:2"), "size 'cubic:2': ");
    check_refused(two + parameter("size", "steps:40,9=60,5=80"), "up to 15 rising WEIGHT=SIZE");
    check_refused(two + parameter("padding", "2px"), "padding: '2px' is not a number");
    check_refused(from_csv + parameter("inline", "lon,lat\n1,2\neast,4\n"), "Failed to parse Longitude");
    check_refused(from_csv + parameter("inline", "x,y\n500000,6000000\n"), "set `planar`");
    check_refused(from_csv + parameter("inline", "wkt,n\n\"LINESTRING(0 0,1 1)\",1\n"),
                  "feature 1 is not a point");
}

int main(int count, char **arguments) {
    CHECK(count == 2);
    folder = arguments[1];
    register_plugins();

    const gsq::Map square = build_places(GSQ_SHAPE_SQUARE);
    markers_are_apart_and_tiles_join(styled(gsq_type + write_file("places.gsq", bytes_of(square)), squares),
                                     square);
    markers_are_apart_and_tiles_join(styled(weighted, squares), square);
    markers_are_apart_and_tiles_join(styled(weighted + parameter("shape", "circle"), circles),
                                     build_places(GSQ_SHAPE_CIRCLE));
    markers_are_apart_and_tiles_join(
        styled(weighted + parameter("aspect", "0.5") + parameter("padding", "6"), squares),
        build_places(GSQ_SHAPE_SQUARE, 0.5));
    plain_points_fail_the_checks();
    a_marker_crosses_the_antimeridian();
    markers_grow_with_the_scale_factor();
    tiles_agree_at_max_zoom();
    planar_maps_follow_the_maps_units();
    planar_markers_reach_beyond_their_rows();
    a_query_finds_the_marker_under_a_pixel();
    features_have_the_leading_rows_columns();
    a_cluster_stands_on_its_heaviest_row();
    a_size_without_a_cap_is_fitted();
    the_manuals_examples_draw(square);
    faults_give_mapniks_error_with_our_message(bytes_of(square));
}
