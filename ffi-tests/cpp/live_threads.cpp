// gsq.hpp: one thread commits while others read, and follow the markers.
#include <gsq.hpp>

#include <atomic>
#include <thread>
#include <vector>

#include "../harness.h"

enum : std::uint32_t { ROWS = 400, COMMITS = 300 };

static gsq::LiveMap scattered() {
    std::vector<double> lon, lat;
    for (std::uint32_t row = 0; row < ROWS; row++)
        lon.push_back(9 * sin(row)), lat.push_back(9 * cos(7.0 * row));
    gsq::MapOptions options;
    options.slack = 0.5;
    return *gsq::LiveMap::build(gsq::points(ROWS, lon.data(), lat.data()), options);
}

/// Each commit gives rows 0 and 1 the commit's number as their weight, so half of one would show.
static void readers_see_whole_commits() {
    gsq::SharedLiveMap fleet(scattered());
    const auto first = fleet.read();
    const auto read = [&] {
        gsq::Tracker tracker = *gsq::Tracker::create();
        for (double seen = 1; seen < +COMMITS; std::this_thread::yield()) {
            const auto map = fleet.read();
            const double number = map->cluster(0)->weight;
            double weight = 0;
            tracker.advance(*map, gsq::everywhere, 4).check();
            for (const gsq_sprite &sprite : *tracker.sprites())
                weight += sprite.after.count ? sprite.after.weight : 0;
            CHECK(number >= seen && weight == ROWS - 2 + 2 * number);
            seen = number;
        }
    };
    std::thread readers[] = {std::thread(read), std::thread(read)};
    for (std::uint32_t number = 2; number <= COMMITS; number++) {
        CHECK(fleet.set(0, sin(number), 0, number) && fleet.set(1, 5, cos(number), number));
        (number % 100 ? fleet.commit() : fleet.settle()).check();
    }
    for (std::thread &reader : readers) reader.join();
    CHECK(first->cluster(0)->weight == 1 && fleet.read()->info()->root == fleet.map().info()->root);
}

static void the_other_calls_are_wrapped() {
    gsq::LiveMap live = scattered();
    const gsq::Snapshot before = *live.snapshot();
    const gsq_cluster_id root = before.map().info()->root;
    CHECK(*live.merge_index(root) < ROWS && live.remove(0) && live.settle() && !live.merge_index(root));
    CHECK(live.stale_tiles(0)->size() == 1 && before.map().cluster(root)->count == ROWS);

    gsq::Tracker tracker = *gsq::Tracker::create();
    CHECK(tracker.advance_to(before.map(), &root, 1) && tracker.advance(live.map(), gsq::everywhere, -5));
    const auto sprites = *tracker.sprites();
    CHECK(sprites.size() == 1 && sprites[0].before.id == root && sprites[0].after.count == ROWS - 1);
    CHECK(gsq::SharedLiveMap(gsq::LiveMap()).read()->info().code() == GSQ_ERROR_NULL_POINTER);
}

int main() {
    readers_see_whole_commits();
    the_other_calls_are_wrapped();
}
