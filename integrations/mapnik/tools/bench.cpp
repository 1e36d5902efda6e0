// Times tiles of the real places through the plug-in, against the same points thinned by Mapnik's own
// collision avoidance. It reads ROUNDS and SHRINK from the environment, and prints Markdown.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <vector>

#include <gsq.hpp>

#include "../../../ffi-tests/places.h"
#include "drawing.hpp"

constexpr unsigned tile_side = 256, marker_side = 20;

static std::size_t setting(const char *name, std::size_t otherwise) {
    const char *given = std::getenv(name);
    return given ? std::stoul(given) : otherwise;
}

static std::string csv_in_degrees(const std::vector<place> &places) {
    std::string csv = "lon,lat\n";
    for (const place &p : places) csv += std::to_string(p.lon) + "," + std::to_string(p.lat) + "\n";
    return csv;
}

/// Mapnik's `geojson` source keeps its features in memory, in an R-tree. In metres, they need no projecting.
static std::string geojson_in_metres(const std::vector<place> &places) {
    std::string features;
    for (const place &p : places) {
        const gsq::Position at = *gsq::project(p.lon, p.lat);
        features += features.empty() ? "" : ",";
        features += R"({"type":"Feature","properties":{},"geometry":{"type":"Point","coordinates":[)" +
                    std::to_string((at.x - 0.5) * mapnik::EARTH_CIRCUMFERENCE) + "," +
                    std::to_string((0.5 - at.y) * mapnik::EARTH_CIRCUMFERENCE) + "]}}";
    }
    return R"({"type":"FeatureCollection","features":[)" + features + "]}";
}

/// The tiles under twenty places, so that a crowded tile is more likely to be drawn, as on a real server.
static std::vector<Box> tiles_at(int zoom, const std::vector<place> &places) {
    std::vector<Box> tiles;
    for (std::size_t i = 0; i < 20; i++) {
        const place &p = places[i * places.size() / 20];
        const gsq::Position at = *gsq::project(p.lon, p.lat);
        const auto corner = [&](double world) { return tile_side * std::floor(std::ldexp(world, zoom)); };
        tiles.push_back(window(zoom, corner(at.x), corner(at.y), tile_side));
    }
    return tiles;
}

static double milliseconds_a_tile(mapnik::Map &style, const std::vector<Box> &tiles) {
    const auto start = std::chrono::steady_clock::now();
    for (const Box &tile : tiles) draw(style, tile, tile_side);
    const std::chrono::duration<double, std::milli> taken = std::chrono::steady_clock::now() - start;
    return taken.count() / static_cast<double>(tiles.size());
}

int main() {
    register_plugins();
    const place *all = read_places();
    const std::vector<place> places(all, all + std::max<std::size_t>(20, PLACE_COUNT / setting("SHRINK", 1)));

    const std::string side = std::to_string(marker_side);
    const std::string marker =
        "file='integrations/mapnik/square.svg' width='" + side + "' height='" + side + "' ";
    mapnik::Map theirs =
        styled(parameter("type", "geojson") + parameter("inline", geojson_in_metres(places)), marker);
    // Without a buffer, Mapnik would cut off the markers whose centres lie on the next tile.
    theirs.set_buffer_size(marker_side / 2);
    mapnik::Map ours =
        styled(parameter("type", "gsq") + parameter("source", "csv") +
                   parameter("inline", csv_in_degrees(places)) + parameter("size", "constant:" + side),
               marker + "allow-overlap='true'");

    std::puts("| zoom | Mapnik's collision avoidance | gsq | Mapnik ÷ gsq |\n| ---: | ---: | ---: | ---: |");
    for (const int zoom : {0, 2, 4, 6, 8, 10}) {
        const std::vector<Box> tiles = tiles_at(zoom, places);
        double their_best = gsq::forever, our_best = gsq::forever;
        for (std::size_t round = 0; round < setting("ROUNDS", 3); round++) {
            their_best = std::min(their_best, milliseconds_a_tile(theirs, tiles));
            our_best = std::min(our_best, milliseconds_a_tile(ours, tiles));
        }
        std::printf("| %d | %.2f ms | %.2f ms | %.1f× |\n", zoom, their_best, our_best,
                    their_best / our_best);
    }
}
