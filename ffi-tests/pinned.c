/* The real places give the hashes in tests/pinned.txt, which tests/pinned.rs defines. This also runs on Arm.
 */
#include "harness.h"
#include "places.h"

#define FNV_START UINT64_C(0xcbf29ce484222325)

static const gsq_size_law law = {.law = GSQ_LAW_LOG, .scale = 8};

static int hash_bytes(void *context, const void *bytes, size_t size) {
    uint64_t *hash = context;
    for (size_t i = 0; i < size; i++) *hash = (*hash ^ ((const uint8_t *)bytes)[i]) * UINT64_C(0x100000001b3);
    return 0;
}

static void hash_words(uint64_t *hash, const uint64_t *words, size_t count) {
    for (size_t i = 0; i < 8 * count; i++) {
        uint8_t byte = (uint8_t)(words[i / 8] >> (i % 8 * 8));
        hash_bytes(hash, &byte, 1);
    }
}

static uint64_t hash_events(const gsq_points *points) {
    test_heap heap = {0};
    gsq_options options = {.struct_size = sizeof options, .size = law, .allocator = test_allocator(&heap)};
    gsq_engine *engine;
    gsq_event event;
    uint64_t hash = FNV_START;
    OK(gsq_create(&options, &engine));
    OK(gsq_insert_many(engine, points, NULL, NULL));
    while (gsq_next_event(engine, INFINITY, &event) == GSQ_OK) {
        uint64_t fields[8];
        memcpy(fields, &event, sizeof fields);
        hash_words(&hash, fields, LENGTH(fields));
    }
    gsq_destroy(engine);
    return hash;
}

static uint64_t hash_map(const gsq_points *points, uint32_t threads) {
    test_heap heap = {0};
    gsq_map_options options = {
        .struct_size = sizeof options, .threads = threads, .size = law, .allocator = test_allocator(&heap)};
    gsq_map *map;
    uint64_t hash = FNV_START;
    OK(gsq_map_build(&options, points, NULL, &map, NULL));
    OK(gsq_map_write(map, hash_bytes, &hash));
    gsq_map_destroy(map);
    return hash;
}

static int add_change(void *sum, const gsq_change *change) {
    const gsq_cluster *cluster = &change->cluster;
    double numbers[] = {cluster->x, cluster->y, cluster->weight};
    uint64_t words[6] = {change->kind, cluster->row, cluster->count}, hash = FNV_START;
    memcpy(words + 3, numbers, sizeof numbers);
    hash_words(&hash, words, LENGTH(words));
    *(uint64_t *)sum += hash;
    return 0;
}

static uint64_t hash_live(const place *places) {
    test_heap heap = {0};
    gsq_map_options options = {
        .struct_size = sizeof options, .size = law, .allocator = test_allocator(&heap)};
    gsq_points points = points_of(places, 2000);
    gsq_live *live;
    uint64_t sum = 0;
    OK(gsq_live_create(&options, &points, &live, NULL));
    for (uint32_t step = 0; step < 300; step++) {
        const place *to = &places[2000 + step];
        OK(gsq_live_set(live, 7 * step % 2000, to->lon, to->lat, to->population));
        if (step % 3 == 0) OK(gsq_live_hide(live, 11 * step % 2000));
        OK(gsq_live_commit(live));
        OK(gsq_live_visit_changes(live, GSQ_WORLD_ONLY, add_change, &sum));
    }
    gsq_live_destroy(live);
    return sum;
}

int main(void) {
    unsigned long long events, map, live;
    FILE *file = fopen("tests/pinned.txt", "r");
    CHECK(file && fscanf(file, "events %llx map %llx live %llx", &events, &map, &live) == 3);
    fclose(file);

    const place *places = read_places();
    gsq_points points = points_of(places, PLACE_COUNT);
    CHECK(hash_live(places) == live);
    CHECK(hash_events(&points) == events);
    /* A library without threads builds on one. */
    CHECK(hash_map(&points, 3) == map);
    printf("events %016llx, map %016llx and live %016llx are as pinned\n", events, map, live);
    return 0;
}
