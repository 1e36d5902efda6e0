// The examples of docs/cpp.md. tests/map/manual.rs checks that they are the same.
#include <vector>

#include "../harness.h"
#include "gsq.hpp"

namespace {

struct Shop {
    double lon, lat, staff;
};
using Van = Shop;

const std::vector<Shop> shops = {{4.89, 52.37, 3}, {4.891, 52.37, 5}};
const gsq_bounds viewport = {4, 52, 6, 53};

std::size_t drawn, listed, stored, animated;

void draw(const gsq_cluster &, double = 0, double = 0) {
    drawn++;
}
void list(const gsq::List<std::uint32_t> &rows) {
    listed += rows.size();
}
void store(const gsq_tile &, const gsq::List<unsigned char> &bytes) {
    stored += bytes.size();
}
void animate(const gsq_cluster &, const gsq_cluster &) {
    animated++;
}
void report(const char *message, std::optional<std::size_t>) {
    check_that(false, message, __FILE__, __LINE__);
}

void building(double lon, double lat) {
    gsq::MapOptions options; // a gsq_map_options with every default
    options.size.scale = 48;

    auto map = gsq::Map::build(gsq::points(shops, &Shop::lon, &Shop::lat), options);
    if (!map) return report(map.message(), map.row());

    for (const gsq_cluster &cluster : *map->clusters({4.7, 52.2, 5.1, 52.5}, 11.5)) draw(cluster);
    if (auto tapped = *map->pick(lon, lat, 11.5)) list(*map->rows(tapped->id, 0, 10));
}

void querying(const gsq::MapView &map, double zoom) {
    const gsq_camera camera = {{2, 0, 0, 0, 0, -2, 0, 0, 0, 0, 1, 0, -1, 1, 0, 1}, 512, 512, 0};
    const std::uint32_t kinds[] = {0, 1}, count = 2;
    const char *const names[] = {"Aa", "Bee"};
    const gsq::Fit fit = *map.fit(80);
    gsq::QueryOptions options;
    options.fit = fit.get();
    options.fit_zoom = zoom;
    const gsq::MapView view = *map.view(options);

    for (const gsq_screen_cluster &marker : *view.on_screen(camera))
        for (const gsq_part &part : *view.split(gsq::Split(kinds), &marker.cluster.id, 1, zoom))
            draw(part.cluster, marker.x + part.dx, marker.y + part.dy);

    const gsq_property columns[] = {gsq::label_property("name", names, count),
                                    gsq::sum_property("staff", gsq::column(shops, &Shop::staff))};
    for (const gsq_tile &tile : *map.tiles(12)) store(tile, *map.mvt(tile, gsq::MvtOptions(columns)));

    gsq::List<gsq_cluster> visible;
    visible = *map.clusters(viewport, zoom, GSQ_WORLD_ONLY, std::move(visible));
    CHECK(visible.size() == 1);
}

void editing(const std::vector<Van> &vans, double lon, double lat, double zoom) {
    gsq::LiveMap fleet = *gsq::LiveMap::build(gsq::points(vans, &Van::lon, &Van::lat));
    const gsq::MapView map = fleet.map(); // always shows the last commit

    fleet.set(7, lon, lat).check();
    fleet.commit().check();
    for (const gsq_transition &change : *fleet.transitions(viewport, zoom))
        animate(change.before, change.after);
    CHECK(map.info()->kept_count == 3);
}

} // namespace

int main() {
    building(4.89, 52.37);
    CHECK(drawn == 1 && listed == 2);
    querying(*gsq::Map::build(gsq::points(shops, &Shop::lon, &Shop::lat)), 0);
    CHECK(drawn == 3 && stored > 0);
    editing(shops, 5.5, 52.5, 10);
    CHECK(animated == 1);
}
