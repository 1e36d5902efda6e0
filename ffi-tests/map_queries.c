/* Views, wide markers, outlines, spread stacks, tilted views and the list of tiles. */
#include "maps.h"

enum { TOWNS = 3000 };
static town towns[TOWNS];

static const gsq_map *view_of(const gsq_map *map, gsq_query_options options, gsq_map_storage *storage) {
    const gsq_map *view;
    options.struct_size = sizeof options;
    OK(gsq_map_view(map, &options, storage, &view));
    return view;
}

static size_t count_at(const gsq_map *map, double zoom, uint32_t flags) {
    gsq_cluster clusters[8];
    size_t count, flagged = 0;
    OK(gsq_map_clusters(map, NULL, zoom, 0, clusters, LENGTH(clusters), &count));
    for (size_t i = 0; i < count; i++) flagged += (clusters[i].flags & flags) == flags;
    return flagged;
}

static void a_least_count(void) {
    const town line[] = {
        {0, 0, 1}, {10 * PIXEL, 0, 1}, {200 * PIXEL, 0, 1}, {210 * PIXEL, 0, 1}, {220 * PIXEL, 0, 1}};
    gsq_map *map = build_map(NULL, points_of(line, 5), NULL), *filtered;
    gsq_map_storage storage;
    const gsq_map *view = view_of(map, (gsq_query_options){.min_count = 3}, &storage);
    CHECK(count_at(map, 10, 0) == 2 && count_at(view, 10, 0) == 3);
    CHECK(count_at(view, 10, GSQ_CLUSTER_BELOW_MIN_COUNT) == 2);

    /* A view follows a rebuild, can be filtered and saved, and cannot itself be rebuilt. */
    gsq_points fewer = points_of(line, 4);
    OK(gsq_map_rebuild(map, &fewer, NULL, NULL));
    CHECK(count_at(view, 10, GSQ_CLUSTER_BELOW_MIN_COUNT) == 4 && same_maps(view, map));
    OK(gsq_map_filter(view, NULL, (uint8_t[]){1, 1, 0, 0}, 4, &filtered));
    CHECK(count_at(filtered, 10, 0) == 1);
    EXPECT(GSQ_ERROR_READ_ONLY, gsq_map_rebuild((gsq_map *)&storage, &fewer, NULL, NULL));

    view = view_of(view, (gsq_query_options){0}, &storage);
    CHECK(count_at(view, 10, 0) == 2);
    gsq_map_destroy(filtered);
    gsq_map_destroy(map);
}

static void a_scale_and_missing_values(void) {
    gsq_map *map = build_map(NULL, points_of((town[]){{0, 0, 1}, {30 * PIXEL, 0, 1}}, 2), NULL);
    gsq_map_storage storage;
    const gsq_map *view =
        view_of(map, (gsq_query_options){.scale = 0.5, .flags = GSQ_QUERY_SKIP_MISSING}, &storage);
    gsq_cluster cluster;
    gsq_lifetime lifetime;
    OK(gsq_map_cluster_of(view, 1, 10, &cluster));
    OK(gsq_map_lifetime(view, 2, &lifetime));
    CHECK(cluster.id == 1 && cluster.size == 20);
    NEAR(lifetime.splits, 9.41504, 1e-5);

    gsq_column column = {(double[]){NAN, 4}, 0};
    gsq_summary summary;
    size_t count;
    EXPECT(GSQ_ERROR_NOT_FINITE,
           gsq_map_summarize(map, &column, (uint32_t[]){2}, 1, &summary, 1, &count, NULL));
    OK(gsq_map_summarize(view, &column, (uint32_t[]){2}, 1, &summary, 1, &count, NULL));
    CHECK(summary.sum == 4 && summary.min == 4);

    gsq_query_options bad = {.struct_size = sizeof bad, .scale = NAN};
    EXPECT(GSQ_ERROR_NOT_FINITE, gsq_map_view(map, &bad, &storage, &view));
    CHECK(!view);
    bad.scale = -1;
    EXPECT(GSQ_ERROR_OUT_OF_RANGE, gsq_map_view(map, &bad, &storage, &view));
    bad.flags = 2;
    EXPECT(GSQ_ERROR_UNKNOWN_ENUM, gsq_map_view(map, &bad, &storage, &view));
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_map_view(NULL, NULL, &storage, &view));
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_map_view(map, NULL, NULL, &view));

    saved_map saved = save_map(map);
    gsq_map *opened;
    OK(gsq_map_open(saved.bytes, saved.size, 0, &storage, &opened));
    EXPECT(GSQ_ERROR_OUT_OF_RANGE, gsq_map_view(opened, NULL, &storage, &view));
    CHECK(count_at(opened, 10, 0) == 1);
    free(saved.bytes);
    gsq_map_destroy(map);
}

static void wide_markers(void) {
    gsq_map_options options = {.struct_size = sizeof options, .size = {.scale = 100}, .aspect = 0.3};
    gsq_points points = points_of((town[]){{0, 0, 1}, {0, -44 * PIXEL, 1}}, 2);
    gsq_map *map = build_map(&options, points, NULL);
    gsq_lifetime lifetime;
    double aspect;
    OK(gsq_map_lifetime(map, 2, &lifetime));
    OK(gsq_map_aspect(map, &aspect));
    NEAR(lifetime.splits, 9.44746, 1e-5);
    CHECK(aspect == 0.3);
    gsq_map_destroy(map);
    options.aspect = 101;
    EXPECT(GSQ_ERROR_OUT_OF_RANGE, gsq_map_build(&options, &points, NULL, &map, NULL));
}

/* Every capacity gives the same outline, or else names one that does. */
static void outlines(const gsq_map *map) {
    static gsq_vertex whole[TOWNS];
    size_t length, count, successes = 0;
    OK(gsq_map_outline(map, 2 * TOWNS - 2, whole, TOWNS, &length));
    CHECK(length > 4 && length < 40 && whole[0].lon < 171);
    for (size_t i = 0; i < length; i++) {
        NEAR(whole[i].lon, towns[whole[i].row].lon, 1e-9);
        NEAR(whole[i].lat, towns[whole[i].row].lat, 1e-9);
    }
    for (size_t capacity = 0; capacity < 50; capacity++) {
        gsq_vertex *vertices = exact_block(capacity * sizeof *vertices);
        gsq_status status = gsq_map_outline(map, 2 * TOWNS - 2, vertices, capacity, &count);
        if (status == GSQ_OK) CHECK(count == length && !memcmp(vertices, whole, length * sizeof *whole));
        if (status != GSQ_OK) CHECK(status == GSQ_ERROR_SHORT_BUFFER && count == TOWNS);
        successes += status == GSQ_OK;
        free(vertices);
    }
    CHECK(successes > 0);
    EXPECT(GSQ_ERROR_UNKNOWN_ID, gsq_map_outline(map, 2 * TOWNS, whole, TOWNS, &count));
}

static void check_apart(const gsq_screen_cluster *markers, size_t count) {
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < i; j++)
            CHECK(fabs(markers[i].x - markers[j].x) > 40 || fabs(markers[i].y - markers[j].y) > 40);
}

static void a_spread_stack(void) {
    town stack[25];
    for (size_t row = 0; row < 25; row++) stack[row] = (town){5, 5, 1};
    gsq_map *map = build_map(NULL, points_of(stack, 25), NULL);
    gsq_screen_cluster places[30];
    size_t count;
    OK(gsq_map_spread(map, 48, 0, places, LENGTH(places), &count));
    CHECK(count == 25 && places[24].cluster.count == 1 && places[24].cluster.lon == 5);
    check_apart(places, count);
    OK(gsq_map_spread(map, 48, 20, places, 10, &count));
    CHECK(count == 5);
    OK(gsq_map_spread(map, 48, SIZE_MAX, NULL, 0, &count));
    CHECK(count == 0);
    gsq_map_destroy(map);
}

/* At zoom 6, pitched by 60 degrees, on the antimeridian at 8 degrees north. The eye is 900 pixels away. */
static gsq_camera tilted_camera(void) {
    const double unit = 32768, x = 1, y = 0.4777, sine = 0.8660254, w = 900 + y * unit * sine;
    return (gsq_camera){{2.25 * unit, 0, 0, 0, 0, -1.5 * unit, -sine * unit, -sine * unit, 0, 3 * sine * unit,
                         -0.5 * unit, -0.5 * unit, -2.25 * unit * x, 1.5 * unit * y, w - 24, w},
                        800,
                        600,
                        0};
}

static void a_tilted_view(const gsq_map *map) {
    gsq_camera camera = tilted_camera();
    const double *m = camera.matrix;
    size_t enough, count, short_count;
    EXPECT(GSQ_ERROR_SHORT_BUFFER, gsq_map_on_screen(map, &camera, 0, NULL, 0, &enough));
    gsq_screen_cluster *markers = exact_block(enough * sizeof *markers);
    EXPECT(GSQ_ERROR_SHORT_BUFFER, gsq_map_on_screen(map, &camera, 0, markers, enough - 1, &short_count));
    OK(gsq_map_on_screen(map, &camera, 0, markers, enough, &count));
    CHECK(short_count == enough && count > 30 && count <= enough);
    check_apart(markers, count);
    for (size_t i = 0; i < count; i++) {
        double x = markers[i].cluster.x + (markers[i].cluster.lon < 0), y = markers[i].cluster.y;
        NEAR(markers[i].x, 400 * (1 + (m[0] * x + m[12]) / (m[7] * y + m[15])), 1e-6);
        NEAR(markers[i].y, 300 * (1 - (m[5] * y + m[13]) / (m[7] * y + m[15])), 1e-6);
    }
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_map_on_screen(map, NULL, 0, markers, enough, &count));
    camera.matrix[0] = 0;
    EXPECT(GSQ_ERROR_SINGULAR_MATRIX, gsq_map_on_screen(map, &camera, 0, markers, enough, &count));
    camera.matrix[0] = NAN;
    EXPECT(GSQ_ERROR_NOT_FINITE, gsq_map_on_screen(map, &camera, 0, markers, enough, &count));
    free(markers);
}

static int stop_at_third(void *context, const gsq_tile *tile) {
    return tile->extent != 4096 || ++*(int *)context == 3;
}

static void tiles_that_are_not_empty(const gsq_map *map) {
    gsq_tile tiles[64];
    size_t listed, count;
    OK(gsq_map_tiles(map, 5, 0, 64, tiles, LENGTH(tiles), &listed));
    CHECK(listed > 3);
    for (uint32_t index = 0; index < 1024; index++) {
        gsq_tile tile = {5, index % 32, index / 32, 4096, 64};
        size_t times = 0;
        for (size_t i = 0; i < listed; i++) times += !memcmp(&tiles[i], &tile, sizeof tile);
        EXPECT(times ? GSQ_ERROR_SHORT_BUFFER : GSQ_OK, gsq_map_tile(map, &tile, 0, NULL, 0, &count));
        CHECK(times <= 1);
    }
    EXPECT(GSQ_ERROR_SHORT_BUFFER, gsq_map_tiles(map, 5, 0, 64, tiles, 1, &count));
    CHECK(count == listed);
    int visits = 0;
    EXPECT(GSQ_STOPPED, gsq_map_visit_tiles(map, 5, 0, 64, stop_at_third, &visits));
    CHECK(visits == 3);
    EXPECT(GSQ_ERROR_OUT_OF_RANGE, gsq_map_tiles(map, 31, 0, 0, tiles, 1, &count));
}

int main(void) {
    a_least_count();
    a_scale_and_missing_values();
    wide_markers();
    a_spread_stack();

    test_heap heap = {0};
    gsq_map_options options = {.struct_size = sizeof options, .allocator = test_allocator(&heap)};
    gsq_map *map = build_map(&options, scatter_towns(towns, TOWNS, 1), NULL);
    size_t requests = heap.requests;
    outlines(map);
    a_tilted_view(map);
    tiles_that_are_not_empty(map);
    CHECK(heap.requests == requests);
    gsq_map_destroy(map);
    return 0;
}
