/* Live maps: edits of every kind against a fresh build, the changes, the refusals, memory and threads. */
#include <pthread.h>

#include "maps.h"

enum { ROWS = 600, THREADS = 4 };

static town towns[ROWS];
static uint8_t shown[ROWS];

static gsq_live *create(const gsq_map_options *options, uint64_t seed) {
    gsq_points points = scatter_towns(towns, ROWS, seed);
    gsq_live *live;
    memset(shown, 1, sizeof shown);
    OK(gsq_live_create(options, &points, &live, NULL));
    return live;
}

static int add_to_digest(void *context, const gsq_cluster *cluster) {
    uint64_t x;
    memcpy(&x, &cluster->x, sizeof x);
    *(uint64_t *)context += x * (2 * cluster->row + 1) + cluster->count;
    return 0;
}

/* It depends on neither the ids of merges nor the order of the results. */
static uint64_t digest_of(const gsq_map *map) {
    uint64_t digest = 0;
    for (double zoom = 0; zoom < 9; zoom += 0.7)
        OK(gsq_map_visit_clusters(map, &(gsq_bounds){175, 2, -176, 15}, zoom, 0, add_to_digest, &digest));
    return digest;
}

static void check_against_a_fresh_build(const gsq_live *live) {
    gsq_map *fresh = build_map(NULL, points_of(towns, ROWS), shown), *frozen;
    CHECK(digest_of(gsq_live_map(live)) == digest_of(fresh));
    OK(gsq_live_freeze(live, &frozen));
    CHECK(same_maps(frozen, fresh));
    gsq_map_destroy(frozen);
    gsq_map_destroy(fresh);
}

static void move(gsq_live *live, uint32_t row, uint64_t *seed) {
    scatter_towns(&towns[row], 1, (uint64_t)(1e9 * random_unit(seed)));
    OK(gsq_live_set(live, row, towns[row].lon, towns[row].lat, towns[row].people));
}

static void edits_of_every_kind(void) {
    gsq_live *live = create(NULL, 1);
    const gsq_map *map = gsq_live_map(live);
    uint64_t seed = 2;
    for (uint32_t row = 0; row < 30; row += 3) {
        move(live, row, &seed);
        OK(gsq_live_remove(live, row + 1));
        OK(gsq_live_hide(live, row + 2));
        shown[row + 1] = shown[row + 2] = 0;
        OK(gsq_live_commit(live));
        check_against_a_fresh_build(live);
    }
    towns[3].lon = 12.5; /* and it keeps its weight */
    OK(gsq_live_move(live, 3, towns[3].lon, towns[3].lat));
    gsq_points two = scatter_towns(towns + 40, 2, 3), first = scatter_towns(towns, 1, 4);
    OK(gsq_live_set_many(live, (uint32_t[]){40, 41}, &two, NULL));
    OK(gsq_live_set_many(live, NULL, &first, NULL));
    OK(gsq_live_show(live, 2));
    OK(gsq_live_show_many(live, (uint32_t[]){5, 6}, 2, NULL));
    OK(gsq_live_hide_many(live, (uint32_t[]){50}, 1, NULL));
    OK(gsq_live_remove_many(live, (uint32_t[]){31, 31}, 2, NULL));
    shown[2] = shown[5] = 1, shown[50] = shown[31] = 0;
    OK(gsq_live_commit(live));
    check_against_a_fresh_build(live);

    for (int row = 0; row < ROWS; row++) shown[row] = row % 3 == 0;
    OK(gsq_live_filter(live, shown, ROWS));
    OK(gsq_live_commit(live));
    check_against_a_fresh_build(live);
    for (int row = 0; row < ROWS; row++) shown[row] = row > 31 || row % 3 != 1;
    OK(gsq_live_filter(live, NULL, 0));
    OK(gsq_live_commit(live));
    check_against_a_fresh_build(live);
    CHECK(gsq_live_map(live) == map);
    gsq_live_destroy(live);
}

static int stop_at_a_change(void *context, const gsq_change *change) {
    *(gsq_change *)context = *change;
    return 1;
}

static int stop_at_a_transition(void *context, const gsq_transition *transition) {
    *(gsq_transition *)context = *transition;
    return 1;
}

static void changes_and_transitions(void) {
    gsq_live *live;
    gsq_change changes[5], change;
    gsq_transition pairs[2], pair;
    size_t count;
    OK(gsq_live_create(NULL, NULL, &live, NULL));
    OK(gsq_live_set(live, 4, 0, 0, 2));
    OK(gsq_live_set(live, 9, 30 * PIXEL, 0, 1));
    OK(gsq_live_commit(live));
    OK(gsq_live_row_count(live, &count));
    CHECK(count == 10);
    OK(gsq_live_set(live, 9, 60 * PIXEL, 0, 1));
    OK(gsq_live_commit(live));

    for (size_t capacity = 0; capacity < LENGTH(changes); capacity++) {
        gsq_change *some = exact_block(capacity * sizeof *some);
        EXPECT(GSQ_ERROR_SHORT_BUFFER, gsq_live_changes(live, 0, some, capacity, &count));
        CHECK(count == LENGTH(changes));
        free(some);
    }
    OK(gsq_live_changes(live, 0, changes, LENGTH(changes), &count));
    CHECK(changes[1].kind == GSQ_CHANGE_WENT && changes[1].cluster.id == 9 && changes[1].a == GSQ_NO_CLUSTER);
    CHECK(changes[0].kind == GSQ_CHANGE_RETIMED && changes[0].cluster.id == 4);
    NEAR(changes[0].min_zoom, 9.41504, 1e-5);
    NEAR(changes[0].max_zoom, 10.41504, 1e-5);
    CHECK(changes[4].kind == GSQ_CHANGE_CAME && changes[4].a == 4 && changes[4].b == 9);
    CHECK(changes[4].cluster.id >= GSQ_LIVE_FIRST_MERGE && changes[4].min_zoom == -INFINITY);
    EXPECT(GSQ_ERROR_UNKNOWN_ID, gsq_map_cluster(gsq_live_map(live), changes[2].cluster.id, &pair.after));
    EXPECT(GSQ_STOPPED, gsq_live_visit_changes(live, GSQ_WORLD_ONLY, stop_at_a_change, &change));
    CHECK(change.cluster.id == 4 && isnan(change.cluster.lon));

    EXPECT(GSQ_ERROR_SHORT_BUFFER, gsq_live_transitions(live, NULL, 10, 0, pairs, 1, &count));
    OK(gsq_live_transitions(live, NULL, 10, 0, pairs, count, &count));
    CHECK(count == 2 && pairs[0].before.count == 2 && pairs[0].after.id == 4);
    CHECK(pairs[1].before.id == GSQ_NO_CLUSTER && pairs[1].before.count == 0 && pairs[1].after.id == 9);
    gsq_bounds east = {50 * PIXEL, -1, 1, 1};
    EXPECT(GSQ_STOPPED, gsq_live_visit_transitions(live, &east, 10, 0, stop_at_a_transition, &pair));
    CHECK(pair.after.id == 9);
    gsq_live_destroy(live);
}

static int cancel(void *context, double done) {
    (void)context;
    return done > 0.4;
}

static void refusals(void) {
    gsq_live *live = create(NULL, 5), *none = live;
    gsq_map *map;
    size_t count, bad;
    town pair[] = {{0, 0, 1}, {0, 95, 1}};
    gsq_points points = points_of(pair, 2), all = points_of(towns, ROWS);
    EXPECT(GSQ_ERROR_LATITUDE_OUT_OF_RANGE, gsq_live_create(NULL, &points, &none, &bad));
    CHECK(!none && bad == 1);
    gsq_map_options cancelled = {.struct_size = sizeof cancelled, .progress = cancel};
    EXPECT(GSQ_ERROR_CANCELLED, gsq_live_create(&cancelled, &all, &none, NULL));
    EXPECT(GSQ_ERROR_LATITUDE_OUT_OF_RANGE, gsq_live_set_many(live, (uint32_t[]){7, 8}, &points, &bad));
    CHECK(bad == 1);
    EXPECT(GSQ_ERROR_UNKNOWN_ID, gsq_live_remove_many(live, (uint32_t[]){1, 2, ROWS}, 3, &bad));
    CHECK(bad == 2);
    EXPECT(GSQ_ERROR_NOT_FINITE, gsq_live_set(live, 0, NAN, 0, 1));
    EXPECT(GSQ_ERROR_TOO_MANY, gsq_live_set(live, UINT32_MAX, 0, 0, 1));
    EXPECT(GSQ_ERROR_LENGTH_MISMATCH, gsq_live_filter(live, shown, ROWS - 1));
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_live_filter(live, NULL, ROWS));
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_live_hide_many(live, NULL, 1, NULL));
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_live_set_many(live, NULL, NULL, NULL));
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_live_create(NULL, NULL, NULL, NULL));
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_live_commit(NULL));
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_live_freeze(NULL, &map));
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_live_changes(NULL, 0, NULL, 0, &count));
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_live_visit_changes(live, 0, NULL, NULL));
    EXPECT(GSQ_ERROR_UNKNOWN_ENUM, gsq_live_changes(live, 2, NULL, 0, &count));
    EXPECT(GSQ_ERROR_NOT_FINITE, gsq_live_transitions(live, NULL, NAN, 0, NULL, 0, &count));
    EXPECT(GSQ_ERROR_NOT_FROZEN, gsq_map_save(gsq_live_map(live), NULL, 0, &count));
    EXPECT(GSQ_ERROR_NOT_FROZEN, gsq_map_filter(gsq_live_map(live), NULL, shown, ROWS, &map));
    CHECK(!gsq_live_map(NULL));
    gsq_live_destroy(NULL);
    OK(gsq_live_commit(live));
    OK(gsq_live_changes(live, 0, NULL, 0, &count));
    check_against_a_fresh_build(live);
    gsq_live_destroy(live);
}

/* Two edits are repaired, and two hundred rebuilt. */
static void each_allocation_may_fail(uint32_t edits) {
    for (size_t nth = 1, refused = 1; refused; nth++) {
        test_heap heap = {0};
        gsq_map_options options = {.struct_size = sizeof options, .allocator = test_allocator(&heap)};
        gsq_live *live = create(&options, 6);
        gsq_map *frozen;
        uint64_t seed = 7, before = digest_of(gsq_live_map(live));
        for (uint32_t row = 0; row < edits; row++) move(live, row, &seed);
        heap.fail_at = heap.requests + nth;
        gsq_status status = gsq_live_commit(live);
        if (status != GSQ_OK) {
            CHECK(status == GSQ_ERROR_OUT_OF_MEMORY && digest_of(gsq_live_map(live)) == before);
            OK(gsq_live_commit(live));
        }
        status = gsq_live_freeze(live, &frozen);
        CHECK(status == (frozen ? GSQ_OK : GSQ_ERROR_OUT_OF_MEMORY));
        refused = heap.refused, heap.fail_at = 0;
        check_against_a_fresh_build(live);
        gsq_live_destroy(live);
        gsq_map_destroy(frozen);
        CHECK(heap.blocks == 0);
    }
}

static uint64_t expected;

static void *read_map(void *live) {
    for (int round = 0; round < 10; round++) CHECK(digest_of(gsq_live_map(live)) == expected);
    return NULL;
}

static void threads_read_between_commits(void) {
    gsq_live *live = create(NULL, 8);
    uint64_t seed = 9;
    for (uint32_t row = 0; row < 3; row++) {
        pthread_t threads[THREADS];
        move(live, row, &seed);
        OK(gsq_live_commit(live));
        expected = digest_of(gsq_live_map(live));
        for (int i = 0; i < THREADS; i++) CHECK(!pthread_create(&threads[i], NULL, read_map, live));
        for (int i = 0; i < THREADS; i++) CHECK(!pthread_join(threads[i], NULL));
    }
    gsq_live_destroy(live);
}

int main(void) {
    edits_of_every_kind();
    changes_and_transitions();
    refusals();
    each_allocation_may_fail(2);
    each_allocation_may_fail(200);
    threads_read_between_commits();
    return 0;
}
