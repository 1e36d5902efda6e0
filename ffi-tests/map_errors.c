/* Every error of the map functions, and options from other versions of the header. */
#include <stddef.h>

#include "maps.h"

#define NULL_POINTER(call) EXPECT(GSQ_ERROR_NULL_POINTER, call)

static const town TWO[] = {{1, 2, 3}, {4, 5, 6}};

/* Somewhere for results to go. */
static gsq_cluster cluster;
static gsq_summary summary;
static gsq_lifetime life;
static gsq_bounds bounds;
static uint32_t word;
static int32_t whole;
static size_t count, bad_row;
static double real;

static int go_on(void *context, const gsq_cluster *visited) {
    return context == visited;
}

static gsq_status try_options(const void *options) {
    gsq_points points = points_of(TWO, 2);
    gsq_map *map = (gsq_map *)&points;
    gsq_status status = gsq_map_build(options, &points, NULL, &map, &bad_row);
    CHECK((status == GSQ_OK) == (map != NULL) && bad_row == GSQ_NO_ROW);
    gsq_map_destroy(map);
    return status;
}

#define OPTIONS(status, ...)                                                                                 \
    EXPECT(status, try_options(&(gsq_map_options){.struct_size = sizeof(gsq_map_options), __VA_ARGS__}))

static int cancel_at(void *context, double done) {
    return done >= *(double *)context;
}

static void bad_options(void) {
    OPTIONS(GSQ_ERROR_UNKNOWN_ENUM, .engine = 9);
    OPTIONS(GSQ_ERROR_UNKNOWN_ENUM, .shape = 9);
    OPTIONS(GSQ_ERROR_UNKNOWN_ENUM, .flags = 8);
    OPTIONS(GSQ_ERROR_INVALID_LAW, .size.base = -40);
    OPTIONS(GSQ_ERROR_OUT_OF_RANGE, .tile_size = -1);
    OPTIONS(GSQ_ERROR_OUT_OF_RANGE, .max_zoom = 257);
    OPTIONS(GSQ_ERROR_NOT_FINITE, .max_zoom = NAN);
    OPTIONS(GSQ_ERROR_PLANAR, .flags = GSQ_MAP_PLANAR | GSQ_MAP_MAX_ZOOM);
    OPTIONS(GSQ_ERROR_UNSUPPORTED, .engine = GSQ_ENGINE_RANGE_TREE, .shape = GSQ_SHAPE_CIRCLE);
    OPTIONS(GSQ_ERROR_NO_ALLOCATOR, .allocator.release = test_release);
    OPTIONS(GSQ_ERROR_CANCELLED, .progress = cancel_at, .progress_context = &(double){0});
    OPTIONS(GSQ_ERROR_CANCELLED, .progress = cancel_at, .progress_context = &(double){1});
    OPTIONS(GSQ_OK, .progress = cancel_at, .progress_context = &(double){1.01}, .threads = UINT32_MAX);

    gsq_map_options other = {
        .struct_size = sizeof other, .engine = GSQ_ENGINE_RANGE_TREE, .flags = GSQ_MAP_PLANAR};
    EXPECT(GSQ_ERROR_UNSUPPORTED, gsq_map_build_bytes(&other, 1, &count));
    EXPECT(GSQ_ERROR_TOO_MANY, gsq_map_build_bytes(NULL, SIZE_MAX, &count));
}

static void older_and_newer_options(void) {
    struct {
        gsq_map_options known;
        double later;
    } newer = {{.struct_size = sizeof newer}, 0};
    OK(try_options(&newer));
    newer.later = 1;
    EXPECT(GSQ_ERROR_UNKNOWN_OPTION, try_options(&newer));
    EXPECT(GSQ_ERROR_STRUCT_SIZE, try_options(&(gsq_map_options){0}));
    for (size_t size = sizeof(size_t); size <= sizeof(gsq_map_options); size += 4) {
        gsq_map_options full = {.struct_size = size, .shape = 9};
        void *older = memcpy(exact_block(size), &full, size);
        EXPECT(size > offsetof(gsq_map_options, shape) ? GSQ_ERROR_UNKNOWN_ENUM : GSQ_OK, try_options(older));
        free(older);
    }
}

static void bad_rows(gsq_map *map) {
    static const struct {
        town row;
        gsq_status status;
    } cases[] = {
        {{NAN, 0, 1}, GSQ_ERROR_NOT_FINITE},
        {{0, 0, INFINITY}, GSQ_ERROR_NOT_FINITE},
        {{1e31, 0, 1}, GSQ_ERROR_COORDINATE_OUT_OF_RANGE},
        {{0, 120, 1}, GSQ_ERROR_LATITUDE_OUT_OF_RANGE},
        {{0, 0, 0}, GSQ_ERROR_WEIGHT_OUT_OF_RANGE},
    };
    gsq_map *before = four_towns(NULL, NULL), *made;
    for (size_t i = 0; i < LENGTH(cases); i++) {
        const town towns[] = {TWO[0], cases[i].row, TWO[1]};
        gsq_points points = points_of(towns, 3);
        EXPECT(cases[i].status, gsq_map_build(NULL, &points, NULL, &made, &bad_row));
        CHECK(bad_row == 1 && !made);
        EXPECT(cases[i].status, gsq_map_rebuild(map, &points, (const uint8_t[]){0, 1, 1}, &bad_row));
        CHECK(bad_row == 1 && same_maps(map, before));
        gsq_map_destroy(build_map(NULL, points, (const uint8_t[]){1, 0, 1}));
    }
    gsq_map_destroy(before);
    EXPECT(GSQ_ERROR_LENGTH_MISMATCH, gsq_map_filter(map, NULL, (const uint8_t[]){1, 1, 1}, 3, &made));

    gsq_column prices = {(const double[]){1, 2, NAN, 4}, 0};
    const uint32_t kinds[] = {0, 0, 0, 1};
    EXPECT(GSQ_ERROR_NOT_FINITE,
           gsq_map_summarize(map, &prices, &(uint32_t){6}, 1, &summary, 1, &count, &bad_row));
    CHECK(bad_row == 2);
    EXPECT(GSQ_ERROR_OUT_OF_RANGE,
           gsq_map_count_categories(map, kinds, 1, &(uint32_t){6}, 1, &word, 1, &count, &bad_row));
    CHECK(bad_row == 3);
    EXPECT(GSQ_ERROR_OUT_OF_RANGE, gsq_map_count_categories(map, kinds, 0, NULL, 0, &word, 1, &count, NULL));
    EXPECT(GSQ_ERROR_TOO_MANY,
           gsq_map_count_categories(map, kinds, SIZE_MAX, NULL, GSQ_ALL_IDS, &word, 1, &count, NULL));
}

static void calls_with_an_id(gsq_status status, const gsq_map *map, gsq_cluster_id id) {
    gsq_column prices = {(const double[]){1, 2, 3, 4}, 0};
    EXPECT(status, gsq_map_cluster(map, id, &cluster));
    EXPECT(status, gsq_map_lifetime(map, id, &life));
    EXPECT(status, gsq_map_expansion_zoom(map, id, &whole));
    EXPECT(status, gsq_map_parent(map, id, &word));
    EXPECT(status, gsq_map_children(map, id, &word, &(uint32_t){0}));
    EXPECT(status, gsq_map_descendants(map, id, 1, 0, &cluster, 1, &count));
    EXPECT(status, gsq_map_visit_descendants(map, id, 1, 0, go_on, NULL));
    EXPECT(status, gsq_map_expand(map, id, 0, &cluster, 1, &count));
    EXPECT(status, gsq_map_rows(map, id, 0, &word, 1, &count));
    EXPECT(status, gsq_map_run(map, id, &bad_row, &count));
    EXPECT(status, gsq_map_bounds(map, id, &bounds));
    EXPECT(status, gsq_map_cluster_of(map, id, 1, &cluster));
    EXPECT(status, gsq_map_summarize(map, &prices, &id, 1, &summary, 1, &count, NULL));
    EXPECT(status, gsq_map_count_categories(map, (const uint32_t[4]){0}, 1, &id, 1, &word, 1, &count, NULL));
}

static void calls_with_a_zoom(gsq_status status, const gsq_map *map, double zoom) {
    EXPECT(status, gsq_map_clusters(map, NULL, zoom, 0, &cluster, 1, &count));
    EXPECT(status, gsq_map_visit_clusters(map, NULL, zoom, 0, go_on, NULL));
    EXPECT(status, gsq_map_pick(map, 0, 0, zoom, 0, &cluster));
    EXPECT(status, gsq_map_descendants(map, 0, zoom, 0, &cluster, 1, &count));
    EXPECT(status, gsq_map_cluster_of(map, 0, zoom, &cluster));
    EXPECT(status, gsq_map_clusters_of_rows(map, zoom, NULL, 0, &count));
}

static void bad_queries(const gsq_map *map) {
    gsq_map_options options = {.struct_size = sizeof options, .flags = GSQ_MAP_PLANAR};
    gsq_map *masked = four_towns(NULL, (const uint8_t[]){1, 0, 1, 1}), *planar = four_towns(&options, NULL);
    calls_with_an_id(GSQ_ERROR_UNKNOWN_ID, map, 7);
    calls_with_an_id(GSQ_ERROR_UNKNOWN_ID, masked, GSQ_NO_CLUSTER);
    calls_with_an_id(GSQ_ERROR_LEFT_OUT, masked, 1);
    calls_with_a_zoom(GSQ_ERROR_NOT_FINITE, map, NAN);
    calls_with_a_zoom(GSQ_ERROR_OUT_OF_RANGE, planar, -1);
    EXPECT(GSQ_ERROR_PLANAR, gsq_map_tile(planar, &(gsq_tile){0}, 0, NULL, 0, &count));
    EXPECT(GSQ_ERROR_PLANAR, gsq_map_expansion_zoom(planar, 0, &whole));
    EXPECT(GSQ_ERROR_OUT_OF_RANGE, gsq_map_tile(map, &(gsq_tile){.z = 1, .y = 2}, 0, NULL, 0, &count));
    EXPECT(GSQ_ERROR_OUT_OF_RANGE, gsq_map_clusters(map, &(gsq_bounds){0, 1, 0, 0}, 1, 0, NULL, 0, &count));
    EXPECT(GSQ_ERROR_UNKNOWN_ENUM, gsq_map_clusters(map, NULL, 1, 2, NULL, 0, &count));
    EXPECT(GSQ_ERROR_OUT_OF_RANGE, gsq_map_pick(map, 0, 0, 1, -1, &cluster));
    EXPECT(GSQ_ERROR_LATITUDE_OUT_OF_RANGE, gsq_project(0, -91, &real, &bounds.min_y));
    EXPECT(GSQ_ERROR_NOT_FINITE, gsq_unproject(0, NAN, &real, &bounds.min_y));
    EXPECT(GSQ_ERROR_NOT_FINITE, gsq_zoom_to_time(NAN, 0, &real));
    EXPECT(GSQ_ERROR_OUT_OF_RANGE, gsq_zoom_to_time(0, -1, &real));
    EXPECT(GSQ_ERROR_OUT_OF_RANGE, gsq_time_to_zoom(-1, 0, &real));
    gsq_map_destroy(masked);
    gsq_map_destroy(planar);
}

static void null_handles_and_inputs(gsq_map *map) {
    gsq_points points = points_of(TWO, 2);
    gsq_map *made;
    calls_with_an_id(GSQ_ERROR_NULL_POINTER, NULL, 0);
    calls_with_a_zoom(GSQ_ERROR_NULL_POINTER, NULL, 0);
    NULL_POINTER(gsq_map_build(NULL, NULL, NULL, &made, NULL));
    NULL_POINTER(gsq_map_build(NULL, &(gsq_points){.count = 1}, NULL, &made, NULL));
    NULL_POINTER(gsq_map_rebuild(NULL, &points, NULL, NULL));
    NULL_POINTER(gsq_map_rebuild(map, NULL, NULL, NULL));
    NULL_POINTER(gsq_map_filter(NULL, NULL, NULL, 0, &made));
    NULL_POINTER(gsq_map_filter(map, NULL, NULL, 4, &made));
    NULL_POINTER(gsq_map_describe(NULL, &(gsq_map_info){0}));
    NULL_POINTER(gsq_map_tile(NULL, &(gsq_tile){0}, 0, NULL, 0, &count));
    NULL_POINTER(gsq_map_tile(map, NULL, 0, NULL, 0, &count));
    NULL_POINTER(gsq_map_merges(NULL, 0, 0, NULL, 0, &count));
    NULL_POINTER(gsq_map_summarize(map, NULL, NULL, 0, NULL, 0, &count, NULL));
    NULL_POINTER(gsq_map_summarize(map, &points.x, NULL, 1, NULL, 0, &count, NULL));
    NULL_POINTER(gsq_map_count_categories(map, NULL, 1, NULL, 0, NULL, 0, &count, NULL));
    NULL_POINTER(gsq_map_save(NULL, NULL, 0, &count));
    NULL_POINTER(gsq_map_open(NULL, 1, 0, &(gsq_map_storage){{0}}, &made));
    NULL_POINTER(gsq_map_open("", 1, 0, NULL, &made));
}

static void null_outputs(const gsq_map *map) {
    gsq_points points = points_of(TWO, 2);
    NULL_POINTER(gsq_map_build(NULL, &points, NULL, NULL, NULL));
    NULL_POINTER(gsq_map_build_bytes(NULL, 1, NULL));
    NULL_POINTER(gsq_map_filter(map, NULL, (const uint8_t[4]){0}, 4, NULL));
    NULL_POINTER(gsq_map_describe(map, NULL));
    NULL_POINTER(gsq_map_clusters(map, NULL, 1, 0, NULL, 1, &count));
    NULL_POINTER(gsq_map_clusters(map, NULL, 1, 0, &cluster, 1, NULL));
    NULL_POINTER(gsq_map_visit_clusters(map, NULL, 1, 0, NULL, NULL));
    NULL_POINTER(gsq_map_visit_tile(map, &(gsq_tile){0}, 0, NULL, NULL));
    NULL_POINTER(gsq_map_visit_descendants(map, 0, 1, 0, NULL, NULL));
    NULL_POINTER(gsq_map_pick(map, 0, 0, 0, 0, NULL));
    NULL_POINTER(gsq_map_cluster(map, 0, NULL));
    NULL_POINTER(gsq_map_lifetime(map, 0, NULL));
    NULL_POINTER(gsq_map_expansion_zoom(map, 0, NULL));
    NULL_POINTER(gsq_map_parent(map, 0, NULL));
    NULL_POINTER(gsq_map_children(map, 0, &word, NULL));
    NULL_POINTER(gsq_map_rows(map, 0, 0, NULL, 1, &count));
    NULL_POINTER(gsq_map_run(map, 0, NULL, &count));
    NULL_POINTER(gsq_map_bounds(map, 0, NULL));
    NULL_POINTER(gsq_map_cluster_of(map, 0, 0, NULL));
    NULL_POINTER(gsq_map_save(map, NULL, 1, &count));
    NULL_POINTER(gsq_map_write(map, NULL, NULL));
    NULL_POINTER(gsq_map_open("", 1, 0, &(gsq_map_storage){{0}}, NULL));
    NULL_POINTER(gsq_project(0, 0, &real, NULL));
    NULL_POINTER(gsq_unproject(0, 0, NULL, &real));
    NULL_POINTER(gsq_zoom_to_time(0, 0, NULL));
    NULL_POINTER(gsq_time_to_zoom(0, 0, NULL));
}

static void bad_bytes(const gsq_map *map) {
    /* How a saved map of format version 255 and 32 bytes would begin. */
    static const unsigned char NEWER[] = {0x89, 'G', 'S',  'Q',  '\r', '\n', 0x1A, '\n', 255,  0,   0,
                                          0,    0,   0,    0,    0,    32,   0,    0,    0,    0,   0,
                                          0,    0,   0x54, 0x79, 0xC6, 0xDB, 0x63, 0xA5, 0x0E, 0xAC};
    saved_map saved = save_map(map);
    gsq_map_storage storage;
    gsq_map *opened;
    EXPECT(GSQ_ERROR_NEWER_VERSION, gsq_map_open(NEWER, sizeof NEWER, 0, &storage, &opened));
    EXPECT(GSQ_ERROR_NOT_A_MAP, gsq_map_open("lon,lat", 7, 0, &storage, &opened));
    EXPECT(GSQ_ERROR_UNKNOWN_ENUM, gsq_map_open(saved.bytes, saved.size, 2, &storage, &opened));
    for (size_t size = 0; size < saved.size; size++) {
        void *cut = exact_block(size);
        if (size) memcpy(cut, saved.bytes, size);
        EXPECT(GSQ_ERROR_TRUNCATED, gsq_map_open(cut, size, GSQ_OPEN_UNVERIFIED, &storage, &opened));
        free(cut);
    }
    saved.bytes[saved.size - 9] ^= 1;
    EXPECT(GSQ_ERROR_DAMAGED, gsq_map_open(saved.bytes, saved.size, 0, &storage, &opened));
    CHECK(!opened);
    OK(gsq_map_open(saved.bytes, saved.size, GSQ_OPEN_UNVERIFIED, &storage, &opened));
    EXPECT(GSQ_ERROR_READ_ONLY, gsq_map_rebuild(opened, &(gsq_points){0}, NULL, NULL));
    free(saved.bytes);
}

int main(void) {
    gsq_map *map = four_towns(NULL, NULL);
    bad_options();
    older_and_newer_options();
    bad_rows(map);
    bad_queries(map);
    null_handles_and_inputs(map);
    null_outputs(map);
    bad_bytes(map);
    gsq_map_destroy(map);
    return 0;
}
