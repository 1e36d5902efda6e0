/* What a renderer of a live map uses: slack, the dense index, stale tiles, snapshots and trackers. */
#include "maps.h"

/* So many pixels east of longitude 0 at zoom 10. */
static double at(double pixels) {
    return pixels * 360 / 524288;
}

static gsq_live *create(const gsq_map_options *options) {
    town rows[] = {{at(0), 0.1, 1}, {at(37), 0.1, 1}, {at(75), 0.1, 1}};
    gsq_points points = points_of(rows, 3);
    gsq_live *live;
    OK(gsq_live_create(options, &points, &live, NULL));
    return live;
}

static gsq_cluster cluster_of(const gsq_map *map, uint32_t row) {
    gsq_cluster cluster;
    OK(gsq_map_cluster_of(map, row, 10, &cluster));
    return cluster;
}

static void slack_holds_a_near_tie_until_it_is_settled(void) {
    gsq_map_options options = {.struct_size = sizeof options, .slack = 0.5};
    gsq_live *live = create(&options);
    OK(gsq_live_set(live, 1, at(38), 0.1, 1));
    OK(gsq_live_commit(live));
    CHECK(cluster_of(gsq_live_map(live), 0).count == 2);
    OK(gsq_live_settle(live));
    CHECK(cluster_of(gsq_live_map(live), 2).count == 2);
    gsq_live_destroy(live);

    options.slack = -0.1;
    EXPECT(GSQ_ERROR_OUT_OF_RANGE, gsq_live_create(&options, NULL, &live, NULL));
    options.slack = NAN;
    EXPECT(GSQ_ERROR_NOT_FINITE, gsq_live_create(&options, NULL, &live, NULL));
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_live_settle(NULL));
}

static void an_index_ends_with_its_id_and_tiles_go_stale(void) {
    gsq_live *live = create(NULL);
    gsq_cluster_id pair = cluster_of(gsq_live_map(live), 0).id;
    uint32_t index;
    OK(gsq_live_merge_index(live, pair, &index));
    CHECK(index < 2);
    EXPECT(GSQ_ERROR_UNKNOWN_ID, gsq_live_merge_index(live, 0, &index));
    OK(gsq_live_set(live, 0, at(-1), 0.1, 1));
    OK(gsq_live_commit(live));
    EXPECT(GSQ_ERROR_UNKNOWN_ID, gsq_live_merge_index(live, pair, &index));

    gsq_tile tiles[2];
    size_t count;
    EXPECT(GSQ_ERROR_SHORT_BUFFER, gsq_live_stale_tiles(live, 10, 0, 0, tiles, 1, &count));
    OK(gsq_live_stale_tiles(live, 10, 0, 0, tiles, 2, &count));
    CHECK(count == 2 && tiles[0].x == 511 && tiles[1].x == 512 && tiles[1].y == 511);
    CHECK(tiles[0].z == 10 && tiles[0].extent == 4096);
    EXPECT(GSQ_ERROR_OUT_OF_RANGE, gsq_live_stale_tiles(live, 31, 0, 0, tiles, 2, &count));
    gsq_live_destroy(live);
}

static void a_snapshot_outlasts_commits_and_its_live_map(void) {
    gsq_live *live = create(NULL);
    gsq_snapshot *snapshot = NULL;
    OK(gsq_live_snapshot(live, &snapshot));
    const gsq_map *map = gsq_snapshot_map(snapshot);
    CHECK(cluster_of(map, 0).id == cluster_of(gsq_live_map(live), 0).id);
    OK(gsq_live_remove(live, 1));
    OK(gsq_live_commit(live));
    CHECK(cluster_of(map, 0).count == 2);
    OK(gsq_live_snapshot(live, &snapshot));
    gsq_live_destroy(live);
    CHECK(gsq_snapshot_map(snapshot) == map && cluster_of(map, 0).count == 1);

    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_live_snapshot(NULL, &snapshot));
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_live_snapshot(NULL, NULL));
    CHECK(!snapshot && !gsq_snapshot_map(NULL));
    gsq_snapshot_destroy(NULL);
}

static void a_tracker_tells_what_split_and_merged(void) {
    gsq_live *live = create(NULL);
    const gsq_map *map = gsq_live_map(live);
    gsq_tracker *tracker;
    gsq_sprite sprites[3];
    size_t count;
    OK(gsq_tracker_create(NULL, &tracker));
    OK(gsq_tracker_advance(tracker, map, NULL, 0));
    OK(gsq_tracker_advance_to(tracker, map, (gsq_cluster_id[]){2, cluster_of(map, 0).id, 2}, 3));
    OK(gsq_tracker_sprites(tracker, 0, sprites, 3, &count));
    CHECK(count == 2 && sprites[0].key == 2 && sprites[0].related_key == 1 && sprites[0].before.count == 0);
    CHECK(sprites[1].key == 1 && sprites[1].related_key == 0 && sprites[1].before.count == 3);
    NEAR(sprites[0].after.lon, at(75), 1e-12);

    EXPECT(GSQ_ERROR_UNKNOWN_ID, gsq_tracker_advance_to(tracker, map, (gsq_cluster_id[]){9}, 1));
    EXPECT(GSQ_ERROR_NOT_FINITE, gsq_tracker_advance(tracker, map, NULL, NAN));
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_tracker_advance(tracker, NULL, NULL, 0));
    EXPECT(GSQ_ERROR_UNKNOWN_ENUM, gsq_tracker_sprites(tracker, 2, sprites, 3, &count));
    OK(gsq_tracker_advance(tracker, map, NULL, 0));
    OK(gsq_tracker_sprites(tracker, GSQ_WORLD_ONLY, sprites, 3, &count));
    CHECK(count == 2 && sprites[0].key == 1 && sprites[1].key == 2 && sprites[1].related_key == 1);
    CHECK(sprites[1].after.id == GSQ_NO_CLUSTER && isnan(sprites[0].after.lon));
    gsq_tracker_destroy(tracker);
    gsq_tracker_destroy(NULL);
    gsq_live_destroy(live);
}

static void each_allocation_may_fail(void) {
    for (size_t nth = 1, refused = 1; refused; nth++) {
        test_heap heap = {0};
        gsq_map_options options = {.struct_size = sizeof options, .allocator = test_allocator(&heap)};
        gsq_live *live = create(&options);
        gsq_snapshot *snapshot = NULL;
        gsq_tracker *tracker = NULL;
        heap.fail_at = heap.requests + nth;
        gsq_status status = gsq_live_snapshot(live, &snapshot);
        CHECK(!snapshot == (status != GSQ_OK));
        if (status == GSQ_OK) status = gsq_tracker_create(&options.allocator, &tracker);
        if (status == GSQ_OK) status = gsq_tracker_advance(tracker, gsq_snapshot_map(snapshot), NULL, 10);
        refused = heap.refused;
        CHECK(status == (refused ? GSQ_ERROR_OUT_OF_MEMORY : GSQ_OK));
        gsq_live_destroy(live);
        gsq_snapshot_destroy(snapshot);
        gsq_tracker_destroy(tracker);
        CHECK(heap.blocks == 0);
    }
}

int main(void) {
    slack_holds_a_near_tie_until_it_is_settled();
    an_index_ends_with_its_id_and_tiles_go_stale();
    a_snapshot_outlasts_commits_and_its_live_map();
    a_tracker_tells_what_split_and_merged();
    each_allocation_may_fail();
    return 0;
}
