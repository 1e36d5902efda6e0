// Split and fitted markers, their properties, and cameras with options, through the C++ header.
#include <string>
#include <vector>

#include "../harness.h"
#include "gsq.hpp"

namespace {

struct Town {
    double lon, lat, people;
};

const std::vector<Town> TOWNS = {{0, 0, 1}, {0.01, 0, 4}, {135, 0, 1}};
const std::uint32_t KINDS[] = {0, 1, 0};
const gsq_cluster_id PAIR = 3;

void parts(const gsq::MapView &map) {
    const gsq::SplitIndex index = *map.split_index(gsq::Split(KINDS));
    const gsq::Split split(KINDS, index.get());
    const gsq::List<gsq_part> both = *map.split(split, &PAIR, 1, 5);
    CHECK(both.size() == 2 && (*map.part_rows(split, both[1]))[0] == 1);
    CHECK((*map.pick_part(split, both[1].cluster.lon, 0, 5))->category == 1);
    CHECK(map.shares(split, &PAIR, 1)->size() == 2 && *map.heaviest_row(PAIR) == 1);
}

void properties(const gsq::MapView &map) {
    const double beds[] = {10, 30, 0};
    const char *const names[] = {"Aa", "Bee", "Cee"};
    const gsq_property columns[] = {
        gsq::min_property("beds", {beds, 0}), gsq::max_property("beds", {beds, 0}),
        gsq::mean_property("beds", {beds, 0}), gsq::label_property("name", names, 3)};
    // They are too many for the first attempt at either buffer.
    const std::vector<gsq_cluster_id> ids(1000, PAIR);
    const gsq::Properties found = *map.properties(ids.data(), ids.size(), gsq::MvtOptions(columns));
    const gsq_value *last = &found.values[found.values.size() / 1000 * 999];
    CHECK(last->marker == 999 && last[0].number == 10 && last[1].number == 30 && last[2].number == 20);
    CHECK(std::string(found.name_of(last[3])) == "label" && std::string(found.text_of(last[3])) == "Bee");
    const gsq_cluster_id unknown = 9;
    CHECK(map.properties(&unknown, 1).code() == GSQ_ERROR_UNKNOWN_ID);
}

void a_fit(const gsq::MapView &map) {
    const gsq::Fit fit = *map.fit(map.default_fit()->value_or(60));
    gsq::QueryOptions options;
    options.fit = fit.get();
    options.fit_zoom = 4;
    CHECK(*map.view(options)->scale() == 1.5 && !*map.size_shows_weight());
}

void a_globe(const gsq::MapView &map) {
    gsq::ScreenOptions options;
    options.flags = GSQ_SCREEN_GLOBE;
    const gsq_camera camera = {{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, -1, 0, 0, 0, 0, 1}, 600, 600, 0};
    const gsq::List<gsq_screen_cluster> markers = *map.on_screen(camera, options);
    CHECK(markers.size() == 1 && markers[0].cluster.id == PAIR);
    CHECK(*map.pick_on_screen(markers, 310, 290) == 0u && !*map.pick_on_screen(markers, 0, 0));
}

} // namespace

int main() {
    const gsq::Map map = *gsq::Map::build(gsq::points(TOWNS, &Town::lon, &Town::lat, &Town::people));
    parts(map);
    properties(map);
    a_fit(map);
    a_globe(map);
}
