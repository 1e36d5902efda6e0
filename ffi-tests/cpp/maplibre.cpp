// The MapLibre adapter, driven as MapLibre Native drives supercluster.hpp.
#include <gsq/maplibre.hpp>

#include <set>

#include "../harness.h"
#include "../places.h"

using gsq_maplibre::property_map;
using gsq_maplibre::Supercluster;
using Degrees = mapbox::geometry::point<double>;
using Units = mapbox::geometry::point<std::int16_t>;

constexpr std::uint16_t extent = 8192, radius = 50 * 16;

/// A style's defaults, with a sum among its `clusterProperties`.
static gsq_maplibre::Options style_options(std::size_t min_points = 2) {
    gsq_maplibre::Options options;
    options.maxZoom = 17;
    options.extent = extent;
    options.radius = radius;
    options.minPoints = min_points;
    options.map = [](const property_map &own) { return property_map{{"people", own.at("population")}}; };
    options.reduce = [](property_map &sum, const property_map &more) {
        sum["people"] = sum["people"].get<double>() + more.at("people").get<double>();
    };
    return options;
}

static Supercluster::Features features_of(const std::vector<place> &places) {
    Supercluster::Features features;
    for (const place &p : places) {
        const std::string id = std::to_string(features.size());
        features.emplace_back(Degrees(p.lon, p.lat), property_map{{"population", p.population}}, id);
    }
    return features;
}

template <class Feature>
static std::uint32_t number(const Feature &feature, const char *name, std::uint32_t absent) {
    const auto found = feature.properties.find(name);
    if (found == feature.properties.end()) return absent;
    return static_cast<std::uint32_t>(found->second.template get<std::uint64_t>());
}

template <class Features> static std::uint32_t points_in(const Features &features) {
    std::uint32_t total = 0;
    for (const auto &feature : features) total += number(feature, "point_count", 1);
    return total;
}

static void the_radius_is_in_tile_units() {
    const double pixel = 360.0 / (512 << 10);
    const Supercluster near(features_of({{100 * pixel, 0, 1}, {149 * pixel, 0, 2}}), style_options());
    const auto tile = near.getTile(10, 512, 512);
    CHECK(tile.size() == 1 && tile[0].geometry.get<Units>() == Units(1992, 0));
    const property_map expected = {{"cluster", true},
                                   {"cluster_id", std::uint64_t{2}},
                                   {"people", 3.0},
                                   {"point_count", std::uint64_t{2}},
                                   {"point_count_abbreviated", std::string("2")}};
    CHECK(tile[0].properties == expected && tile[0].id.get<std::uint64_t>() == 2);
    CHECK(near.getClusterExpansionZoom(2) == 11 && near.getTile(11, 1024, 1024).size() == 2);

    // 50.9 pixels apart: the distance is round, not square.
    const Supercluster apart(features_of({{0, 0, 1}, {36 * pixel, -36 * pixel, 2}}), style_options());
    CHECK(apart.getTile(10, 512, 512).size() == 2);

    const auto edges = Supercluster(features_of({{179, 0, 1}}), style_options()).getTile(0, 0, 0);
    CHECK(edges.size() == 2 && edges[0].geometry.get<Units>().x == -23 &&
          edges[1].geometry.get<Units>().x == 8169);
    CHECK(edges[0].id.get<std::string>() == "0" && edges[0].properties.size() == 1);
}

static void a_stack_splits_past_the_last_zoom() {
    for (const auto &[count, label] :
         {std::pair{25u, "25"}, {1000u, "1.0k"}, {1270u, "1.3k"}, {10600u, "11k"}}) {
        const Supercluster stack(features_of(std::vector<place>(count, {0, 0, 1})), style_options());
        const auto top = stack.getTile(17, 1 << 16, 1 << 16).at(0);
        const std::uint32_t id = number(top, "cluster_id", 0);
        CHECK(top.properties.at("point_count_abbreviated").get<std::string>() == label);
        CHECK(stack.getClusterExpansionZoom(id) == 18 && stack.getChildren(id).size() == count);
        CHECK(stack.getTile(18, 1 << 17, 1 << 17).size() == count);
        CHECK(stack.getLeaves(id).size() == 10 && stack.getLeaves(id, 10, count - 4).size() == 4);
        for (std::uint32_t unknown : {0u, 2 * count}) {
            try {
                stack.getChildren(unknown);
                CHECK(false);
            } catch (const gsq::Error &error) {
                CHECK(error.status().code() == GSQ_ERROR_UNKNOWN_ID);
            }
        }
    }
}

template <class Feature>
static void check_cluster(const Supercluster &index, const Feature &cluster, unsigned z) {
    const std::uint32_t id = number(cluster, "cluster_id", 0), count = number(cluster, "point_count", 0);
    const auto children = index.getChildren(id);
    CHECK(children.size() > 1 && points_in(children) == count && index.getClusterExpansionZoom(id) > z);
    double people = 0;
    std::set<std::string> ids;
    for (std::uint32_t offset = 0; offset < count; offset += 100) {
        for (const auto &leaf : index.getLeaves(id, 100, offset)) {
            ids.insert(leaf.id.get<std::string>());
            people += leaf.properties.at("population").get<double>();
        }
    }
    CHECK(ids.size() == count && people == cluster.properties.at("people").template get<double>());
}

static void the_tiles_of_a_zoom_hold_every_place(const Supercluster::Features &places,
                                                 std::size_t min_points) {
    constexpr std::uint8_t z = 4;
    const Supercluster index(places, style_options(min_points));
    std::set<std::string> seen;
    Supercluster::TileFeatures distinct;
    for (std::uint32_t tile = 0; tile < 1 << 2 * z; tile++) {
        for (const auto &feature : index.getTile(z, tile % (1 << z), tile >> z)) {
            const auto [x, y] = feature.geometry.get<Units>();
            CHECK(std::min(x, y) >= -radius && std::max(x, y) <= extent + radius);
            const std::uint32_t id = number(feature, "cluster_id", 0);
            if (!seen.insert(id ? std::to_string(id) : feature.id.get<std::string>()).second) continue;
            distinct.push_back(feature);
            CHECK(!id || number(feature, "point_count", 0) >= min_points);
            if (id) check_cluster(index, feature, z);
        }
    }
    CHECK(points_in(distinct) == places.size());
}

int main() {
    the_radius_is_in_tile_units();
    a_stack_splits_past_the_last_zoom();
    CHECK(Supercluster(Supercluster::Features()).getTile(0, 0, 0).empty());

    const place *all = read_places();
    const auto places = features_of({all, all + PLACE_COUNT});
    the_tiles_of_a_zoom_hold_every_place(places, 2);
    the_tiles_of_a_zoom_hold_every_place(places, 6);
}
