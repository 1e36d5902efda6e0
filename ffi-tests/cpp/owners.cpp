// gsq.hpp: ownership, ranges and errors, with exceptions and without.
#include <gsq.hpp>

#include <algorithm>
#include <csignal>
#include <numeric>
#include <string>
#include <type_traits>
#include <vector>

#include <sys/wait.h>
#include <unistd.h>

#include "../harness.h"
#include "../places.h"

static_assert(!std::is_copy_constructible_v<gsq::Engine> && std::is_nothrow_move_assignable_v<gsq::Engine>);
static_assert(!std::is_copy_constructible_v<gsq::Map> && std::is_nothrow_move_assignable_v<gsq::Map>);
static_assert(!std::is_constructible_v<gsq::MapView, gsq::Map> && std::is_move_constructible_v<gsq::MapView>);
static_assert(sizeof(gsq::Engine) == sizeof(void *) && sizeof(gsq::Options) == sizeof(gsq_options));
#if __cplusplus >= 202002L
static_assert(std::ranges::input_range<gsq::Events> && std::ranges::contiguous_range<gsq::List<gsq_cluster>>);
#endif

// The header's own requests, which are the only ones that ask not to throw.
static bool refuse_new = false;
void *operator new(std::size_t size, const std::nothrow_t &) noexcept {
    return refuse_new ? nullptr : operator new(size);
}
void *operator new[](std::size_t size, const std::nothrow_t &) noexcept {
    return refuse_new ? nullptr : operator new[](size);
}

struct Spot {
    char tag;
    double x, y, weight;
};
static const Spot spots[] = {{'a', 0, 0, 1}, {'b', 4, 1, 3}, {'c', 10, 10, 1}};

template <class Action> static bool raises([[maybe_unused]] gsq_status code, Action action) {
#ifdef __cpp_exceptions
    try {
        action();
    } catch (const gsq::Error &error) {
        return error.status().code() == code && error.what() == gsq_status_message(code);
    }
    return false;
#else
    int outcome = 0;
    const pid_t child = fork();
    if (child == 0) action(), _exit(0);
    return waitpid(child, &outcome, 0) == child && WIFSIGNALED(outcome) && WTERMSIG(outcome) == SIGABRT;
#endif
}

static gsq::Engine three_spots(const gsq_options &options = gsq::Options()) {
    gsq::Engine engine = *gsq::Engine::create(options);
    CHECK(*engine.insert(gsq::points(spots, &Spot::x, &Spot::y, &Spot::weight)) == 0);
    return engine;
}

static void events_are_a_range() {
    gsq::Engine engine = three_spots();
    CHECK(!*engine.next_event(1) && *engine.now() == 1 && engine.peek()->value().a.id == 1);
    for (const gsq_event &event : engine.events()) {
        CHECK(event.time == 2 && event.merged.x == 3 && event.merged.y == 0.75);
        break;
    }
    CHECK(*engine.count() == 2 && engine.glyph(3)->weight == 4 && engine.glyphs()->size() == 2);
    CHECK(engine.query(10, 10, 0)->size() == 1 && engine.query(50, 50, 1)->empty());

    gsq::Status status;
    const gsq::Events rest = engine.events(gsq::forever, status);
    const std::vector<gsq_event> events(rest.begin(), rest.end());
    CHECK(status.code() == GSQ_DONE && events.size() == 1 && events[0].time == 3.7);
    CHECK(engine.remove(4) && !engine.remove(4) && engine.clear() && engine.reserve(9) &&
          *engine.insert(1, 2) == 0);
}

static void errors_are_never_taken_for_answers() {
    gsq::Engine engine = three_spots();
    const double x[] = {0, NAN}, y[] = {0, 0};
    const auto refused = engine.insert(gsq::points(2, x, y));
    CHECK(!refused && refused.code() == GSQ_ERROR_NOT_FINITE && refused.row() == 1u && *engine.count() == 3);
    CHECK(raises(GSQ_ERROR_NOT_FINITE, [&] { (void)*refused; }));
    CHECK(!engine.glyph(7).row() && raises(GSQ_ERROR_UNKNOWN_ID, [&] { (void)engine.glyph(7)->x; }));

    gsq::Status status;
    CHECK(engine.events(NAN, status).begin() == gsq::Events::iterator() && !status);
    CHECK(raises(GSQ_ERROR_NOT_FINITE, [&] { (void)engine.events(NAN).begin(); }));

    CHECK(gsq::Map::build(gsq::points(2, x, y)).row() == 1u);
    gsq::Map map = *gsq::Map::build(gsq::points(2, y, y));
    const std::uint32_t kinds[] = {0, 5};
    CHECK(map.rebuild(gsq::points(2, x, y)).row() == 1u && map.summarize({x, 0}).row() == 1u);
    CHECK(map.count_categories(kinds, 2).row() == 1u && !map.count_categories(kinds, SIZE_MAX));
    CHECK(map.rows(9).code() == GSQ_ERROR_UNKNOWN_ID &&
          gsq::Map::open("plain text", 10).code() == GSQ_ERROR_NOT_A_MAP);
    CHECK(gsq::Map().merges().code() == GSQ_ERROR_NULL_POINTER && !gsq::Map().summarize({x, 0}));

    refuse_new = true;
    for (gsq::Status refusal :
         {gsq::Status(map.save()), gsq::Status(map.rows(2)), gsq::Status(gsq::Map::open(x, 8)),
          gsq::Status(gsq::Map::adopt(std::vector<char>())), gsq::Status(map.view(gsq::QueryOptions()))})
        CHECK(refusal.code() == GSQ_ERROR_OUT_OF_MEMORY);
    refuse_new = false;
}

static void owners_give_their_memory_back() {
    test_heap heap = {};
    gsq::Options options;
    gsq::MapOptions map_options;
    options.allocator = map_options.allocator = test_allocator(&heap);
    {
        gsq::Engine first = three_spots(options), second = three_spots(options);
        const std::size_t both = heap.blocks;
        second = std::move(first);
        CHECK(heap.blocks == both / 2 && first.count().code() == GSQ_ERROR_NULL_POINTER &&
              *second.count() == 3);

        gsq::Map map = *gsq::Map::build(gsq::points(spots, &Spot::x, &Spot::y), map_options);
        const auto saved = *map.save();
        for (int turn = 0; turn < 2; turn++) map = *gsq::Map::open(saved.data(), saved.size());
        CHECK(heap.blocks == both / 2 && map.cluster(4)->count == 3);
        map = *gsq::Map::adopt(std::vector<unsigned char>(saved.begin(), saved.end()));
        map = *gsq::Map::adopt(*map.save());
        CHECK(map.cluster(4)->count == 3 && gsq::Map::adopt(std::string("text")).code() < 0);
        map = *gsq::Map::build(gsq::points(std::vector<Spot>(), &Spot::x, &Spot::y), map_options);
        CHECK(map.clusters(gsq::everywhere, 0)->empty() && map.merges()->empty() &&
              map.summarize({nullptr, 0})->empty());
    }
    CHECK(heap.blocks == 0);
}

static void lists_hold_every_result(const gsq::Map &map, std::size_t rows) {
    gsq::List<gsq_cluster> list;
    for (double zoom : {0.0, 30.0, 5.5}) {
        const gsq_cluster *before = list.data();
        list = *map.clusters(gsq::everywhere, zoom, GSQ_WORLD_ONLY, std::move(list));
        std::size_t total = 0;
        for (const gsq_cluster &cluster : list) total += cluster.count;
        CHECK(total == rows && std::isnan(list[0].lon) && (list.data() == before) == (zoom == 5.5));
    }
    const gsq_cluster_id root = map.info()->root;
    auto all = *map.rows(root);
    CHECK(map.rows(root, 7, 2)->size() == 2 && (*map.rows(root, 7, 2))[1] == all[8]);
    CHECK(map.rows(root, rows - 3)->size() == 3 && map.rows(root, SIZE_MAX)->empty() &&
          map.rows(root, 0, 0)->empty());
    std::sort(all.begin(), all.end());
    CHECK(all.size() == rows && std::adjacent_find(all.begin(), all.end()) == all.end());
    CHECK(map.merges()->size() == rows - 1 && (*map.merges(rows - 2, 5))[0].cluster.id == root);
    CHECK(map.tile({0, 0, 0, 0, 0})->size() >= map.clusters(gsq::everywhere, 0)->size());
}

static void a_tap_leads_to_the_family(const gsq::Map &map, const std::vector<place> &places) {
    const gsq_cluster first = *map.cluster_of(0, 3), tapped = map.pick(first.lon, first.lat, 3)->value();
    CHECK(tapped.id == first.id && (*map.clusters_of_rows(3))[0] == tapped.id && !*map.pick(-140, -60, 9));
    const std::int32_t zoom = map.expansion_zoom(tapped.id)->value();
    CHECK(zoom > 3 && zoom == std::ceil(map.lifetime(tapped.id)->splits) && !*map.expansion_zoom(0));
    CHECK(map.expand(tapped.id)->size() == map.descendants(tapped.id, zoom)->size());
    const auto [heavier, lighter] = map.children(tapped.id)->value();
    CHECK(*map.parent(lighter) == tapped.id && map.cluster(heavier)->row == tapped.row && !*map.children(0));
    CHECK(map.bounds(tapped.id)->min_x <= places[0].lon && !*map.parent(map.info()->root));

    CHECK((*map.summarize(gsq::column(places, &place::population)))[tapped.id].sum == tapped.weight);
    const std::vector<std::uint32_t> kinds(places.size(), 1);
    CHECK((*map.count_categories(kinds.data(), 2))[2 * tapped.id + 1] == tapped.count);
    std::vector<std::uint8_t> keep(places.size(), 1);
    keep[0] = 0;
    CHECK(map.filter(keep.data(), keep.size())->cluster(0).code() == GSQ_ERROR_LEFT_OUT);
}

static void views_answer_under_their_options(const gsq::MapView &map, std::size_t rows) {
    gsq::QueryOptions options;
    options.scale = 2;
    gsq::MapView doubled = *map.view(options);
    const gsq::MapView moved = std::move(doubled);
    CHECK(moved.clusters(gsq::everywhere, 4)->size() == map.clusters(gsq::everywhere, 3)->size());
    CHECK(doubled.info().code() == GSQ_ERROR_NULL_POINTER && *moved.aspect() == 1);

    gsq_map_storage storage;
    options.min_count = UINT32_MAX;
    refuse_new = true;
    const gsq::MapView apart = *map.view(options, storage);
    refuse_new = false;
    CHECK(apart.clusters(gsq::everywhere, 0)->size() == rows);
    options.scale = -1;
    CHECK(!map.view(options));

    const auto tiles = *map.tiles(6);
    CHECK(tiles.size() > 20 && tiles.size() < 1000);
    for (const gsq_tile &tile : tiles) CHECK(!map.tile(tile)->empty());
}

static void coordinates_convert_both_ways() {
    const gsq::Position at = *gsq::project(90, 0), back = *gsq::unproject(0.25, 0.5);
    CHECK(at.x == 0.75 && at.y == 0.5 && back.x == -90 && back.y == 0 && !gsq::project(0, 91));
    CHECK(*gsq::zoom_to_time(1) == 1.0 / 1024 && *gsq::time_to_zoom(1.0 / 1024, 256) == 2);
}

int main() {
    coordinates_convert_both_ways();
    events_are_a_range();
    errors_are_never_taken_for_answers();
    owners_give_their_memory_back();

    const place *all = read_places();
    const std::vector<place> places(all, all + 3000);
    const gsq::Map map = *gsq::Map::build(gsq::points(places, &place::lon, &place::lat, &place::population));
    lists_hold_every_result(map, places.size());
    a_tap_leads_to_the_family(map, places);
    views_answer_under_their_options(map, places.size());
}
