/*
 * Prints the most stack that each kind of call takes, and fails above the limit that docs/embedding.md gives.
 * Each job runs on a thread whose stack was painted beforehand.
 */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>

#include "../../ffi-tests/harness.h"
#include "../../ffi-tests/places.h"

#define LIMIT (40 * 1024)
#define PAINT 0xa5

static gsq_points points;
static gsq_map *map;

static void build(gsq_engine_kind engine, gsq_law law, gsq_shape shape) {
    gsq_map_options options = {.struct_size = sizeof options, .engine = engine, .shape = shape};
    options.size.law = law;
    gsq_map_destroy(map);
    OK(gsq_map_build(&options, &points, NULL, &map, NULL));
}

/* The linear law goes to the kinetic engine, and the others to the solver. */
static void builds(void) {
    for (gsq_shape shape = GSQ_SHAPE_SQUARE; shape <= GSQ_SHAPE_CIRCLE; shape++) {
        build(0, GSQ_LAW_LINEAR, shape);
        build(0, GSQ_LAW_LOG, shape);
        build(0, GSQ_LAW_CONSTANT, shape);
    }
}

static void build_with_range_tree(void) {
    build(GSQ_ENGINE_RANGE_TREE, GSQ_LAW_CONSTANT, GSQ_SHAPE_SQUARE);
}

static void live_map(void) {
    gsq_live *live;
    OK(gsq_live_create(NULL, &points, &live, NULL));
    /* The small commits are repairs, and the large ones rebuilds. */
    for (uint32_t edits = 1; edits < PLACE_COUNT; edits *= 8) {
        for (uint32_t row = 0; row < edits; row++) OK(gsq_live_set(live, row, row % 359, edits % 80, 1));
        OK(gsq_live_commit(live));
    }
    gsq_live_destroy(live);
}

static void queries(void) {
    static union {
        gsq_cluster clusters[PLACE_COUNT];
        gsq_screen_cluster on_screen[PLACE_COUNT];
        gsq_vertex outline[PLACE_COUNT];
        gsq_tile tiles[PLACE_COUNT];
    } out;
    const gsq_bounds world = {-180, -90, 180, 90};
    const gsq_camera camera = {{2, 0, 0, 0, 0, -2, 0, 0, 0, 0, 1, 0, -1, 1, 0, 1}, 2000, 2000, 0};
    const gsq_tile tile = {1, 1, 0, 0, 0};
    gsq_map_info info;
    size_t count;
    OK(gsq_map_describe(map, &info));
    OK(gsq_map_clusters(map, &world, 6, 0, out.clusters, PLACE_COUNT, &count));
    OK(gsq_map_descendants(map, info.root, 6, 0, out.clusters, PLACE_COUNT, &count));
    OK(gsq_map_on_screen(map, &camera, 0, out.on_screen, PLACE_COUNT, &count));
    OK(gsq_map_outline(map, info.root, out.outline, PLACE_COUNT, &count));
    OK(gsq_map_tiles(map, 6, 0, 0, out.tiles, PLACE_COUNT, &count));
    OK(gsq_map_mvt(map, &tile, NULL, &out, sizeof out, &count, NULL));
}

static void kinetic_events(void) {
    gsq_engine *engine;
    gsq_event event;
    OK(gsq_create(NULL, &engine));
    OK(gsq_insert_many(engine, &points, NULL, NULL));
    while (gsq_next_event(engine, INFINITY, &event) == GSQ_OK) continue;
    gsq_destroy(engine);
}

typedef struct job {
    const char *name;
    void (*run)(void);
    uintptr_t top;
} job;

static void *start(void *context) {
    job *work = context;
    work->top = (uintptr_t)&work;
    work->run();
    return NULL;
}

static size_t stack_of(job *work) {
    const size_t size = 1 << 20;
    void *block;
    pthread_attr_t settings;
    pthread_t thread;
    CHECK(!posix_memalign(&block, 1 << 16, size));
    const unsigned char *deepest = memset(block, PAINT, size);
    CHECK(!pthread_attr_init(&settings) && !pthread_attr_setstack(&settings, block, size));
    CHECK(!pthread_create(&thread, &settings, start, work) && !pthread_join(thread, NULL));
    while (*deepest == PAINT) deepest++;
    const size_t used = work->top - (uintptr_t)deepest;
    free(block);
    return used;
}

int main(void) {
    job jobs[] = {{"building a map", builds, 0},
                  {"the same with the range tree", build_with_range_tree, 0},
                  {"a live map's commits", live_map, 0},
                  {"queries", queries, 0},
                  {"the kinetic API", kinetic_events, 0}};
    size_t most = 0;
    points = points_of(read_places(), PLACE_COUNT);
    for (size_t i = 0; i < LENGTH(jobs); i++) {
        const size_t used = stack_of(&jobs[i]);
        printf("%s: %zu bytes\n", jobs[i].name, used);
        if (used > most) most = used;
    }
    CHECK(most <= LIMIT);
    return 0;
}
