// gsq.hpp: live maps, and the queries that draw more than a viewport.
#include <gsq.hpp>

#include <algorithm>
#include <string>
#include <vector>

#include "../harness.h"

/// A square of four rows with a fifth in its middle, and one far away.
static const double lon[] = {0, 1, 1, 0, 0.5, 100}, lat[] = {0, 0, 1, 1, 0.5, 40};

static std::size_t markers(const gsq::MapView &map, double zoom) {
    return map.clusters(gsq::everywhere, zoom)->size();
}

static void edits_show_at_a_commit() {
    gsq::LiveMap live = *gsq::LiveMap::create();
    const gsq::MapView map = live.map();
    CHECK(live.set(7, 10, 10) && live.set(9, 10.1, 10, 3) && *live.row_count() == 10 && markers(map, 0) == 0);
    CHECK(live.commit() && markers(map, 0) == 1 && markers(map, 12) == 2 && live.changes()->size() == 3);

    CHECK(live.hide(9) && live.commit() && map.cluster(9).code() == GSQ_ERROR_LEFT_OUT);
    const auto went = *live.transitions(gsq::everywhere, 12);
    CHECK(went.size() == 1 && went[0].before.id == 9 && went[0].after.id == GSQ_NO_CLUSTER);

    gsq::LiveMap moved = std::move(live);
    CHECK(moved.show(9) && moved.remove(7) && moved.commit() && map.info()->root == 9);
    CHECK(live.commit().code() == GSQ_ERROR_NULL_POINTER && !live.map().info() && !moved.remove(7));
}

static void bulk_edits_name_the_index_at_fault() {
    gsq::LiveMap live = *gsq::LiveMap::build(gsq::points(6, lon, lat));
    const std::uint32_t rows[] = {4, 5, 8};
    const double bad[] = {0, NAN};
    CHECK(live.hide_many(rows, 3).row() == 2u && live.set_many(gsq::points(2, bad, lat)).row() == 1u);
    CHECK(gsq::LiveMap::build(gsq::points(2, bad, lat)).row() == 1u);

    const auto shown = [&] { return live.commit().check(), markers(live.map(), 12); };
    CHECK(live.hide_many(rows, 2) && shown() == 4 && live.show_many(rows, 1) && shown() == 5);
    CHECK(live.set_many(gsq::points(1, lat + 5, lat), rows + 2) && shown() == 6);
    const std::vector<std::uint8_t> none(*live.row_count());
    CHECK(live.filter(none.data(), none.size()) && shown() == 0 && live.filter() && shown() == 7);
    CHECK(live.remove_many(rows, 3) && shown() == 4);
    CHECK(live.map().save().code() == GSQ_ERROR_NOT_FROZEN && live.freeze()->merges()->size() == 3);
}

static void a_cluster_has_an_outline_and_spreads(const gsq::MapView &map) {
    const gsq_cluster_id five = map.cluster_of(0, 0)->id;
    const auto outline = *map.outline(five);
    CHECK(outline.size() == 4);
    for (const gsq_vertex &vertex : outline) CHECK(vertex.row < 4);
    CHECK(map.spread(five)->size() == 5 && map.spread(five, 3)->size() == 2);
    CHECK(map.spread(five, 1, 3)->size() == 3 && map.spread(99).code() == GSQ_ERROR_UNKNOWN_ID);
}

/// The first buffer of an outline is too short for a ring of a thousand.
static void an_outline_asks_again() {
    std::vector<gsq::Position> ring;
    for (double turn = 0; turn < 1000; turn++) ring.push_back({cos(turn / 160), sin(turn / 160)});
    const gsq::Map map = *gsq::Map::build(gsq::points(ring, &gsq::Position::x, &gsq::Position::y));
    CHECK(map.outline(map.info()->root)->size() == 1000);
}

static void a_camera_sees_the_world(const gsq::MapView &map) {
    const gsq_camera camera = {{2, 0, 0, 0, 0, -2, 0, 0, 0, 0, 1, 0, -1, 1, 0, 1}, 512, 512, 0};
    const auto seen = *map.on_screen(camera);
    CHECK(seen.size() == 2 && seen[0].cluster.id == 5 && seen[1].cluster.count == 5);
    NEAR(seen[0].x, 512 * 280.0 / 360, 1e-9);
}

static void a_vector_tile_has_the_rows_properties(const gsq::MapView &map) {
    const char *names[] = {"a", "b", "c", "d", "e", "Far away"};
    const double infinite[] = {0, 0, gsq::forever, 0, 0, 0};
    const std::uint32_t kinds[] = {1, 1, 0, 1, 0, 0};
    gsq_property properties[] = {
        gsq::text_property("name", names, 6), gsq::number_property("north", {lat, 0}),
        gsq::category_property("kind", names, 2, kinds), gsq::sum_property("east", {lon, 0}),
        gsq::boolean_property("open", {lat, 0})};
    const auto bytes = *map.mvt({0, 0, 0, 0, 0}, gsq::MvtOptions(properties));
    const std::string tile(bytes.begin(), bytes.end());
    for (const char *word : {"clusters", "Far away", "north", "sum_east", "top_category", "open"})
        CHECK(tile.find(word) != std::string::npos);
    CHECK(map.mvt({0, 0, 0, 0, 0})->size() < tile.size() && map.mvt({5, 0, 0, 0, 0})->empty());

    properties[3].numbers = {infinite, 0};
    CHECK(map.mvt({0, 0, 0, 0, 0}, gsq::MvtOptions(properties)).row() == 2u);
}

int main() {
    edits_show_at_a_commit();
    bulk_edits_name_the_index_at_fault();
    an_outline_asks_again();

    const gsq::Map frozen = *gsq::Map::build(gsq::points(6, lon, lat));
    const gsq::LiveMap live = *gsq::LiveMap::build(gsq::points(6, lon, lat));
    const gsq::MapView of_live = live.map();
    for (const gsq::MapView *map : {&of_live, static_cast<const gsq::MapView *>(&frozen)}) {
        a_cluster_has_an_outline_and_spreads(*map);
        a_camera_sees_the_world(*map);
        a_vector_tile_has_the_rows_properties(*map);
        CHECK(map->rows(map->info()->root, 2)->size() == 4);
        const gsq_cluster_id ids[] = {map->cluster_of(0, 0)->id, 5};
        const auto sums = *map->summarize({lon, 0}, ids, 2);
        CHECK(sums.size() == 2 && sums[0].sum == 2.5 && sums[1].sum == 100);
        const std::uint32_t kinds[] = {1, 1, 0, 1, 0, 0};
        const auto counts = *map->count_categories(kinds, 2, ids, 2);
        CHECK(counts.size() == 4 && counts[1] == 3 && counts[2] == 1);
    }
}
