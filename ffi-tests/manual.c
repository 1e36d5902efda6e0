/* The examples of docs/maps.md and docs/queries.md. tests/map/manual.rs checks that they are the same. */
#include "maps.h"

static void building(size_t n, const double *lon, const double *lat) {
    gsq_points points = {.count = n, .x = {lon}, .y = {lat}};
    gsq_map *map;
    gsq_status status = gsq_map_build(NULL, &points, NULL, &map, NULL);

    gsq_bounds view = {-11, 35, 25, 60}; /* west, south, east, north */
    gsq_cluster markers[2048];
    size_t count;
    if (status == GSQ_OK) status = gsq_map_clusters(map, &view, 7.3, 0, markers, 2048, &count);
    gsq_map_destroy(map);
    CHECK(status == GSQ_OK && count == 2);
}

static void opening(const void *bytes, size_t size) {
    gsq_map_storage storage; /* 1 KB */
    gsq_map *map;
    gsq_status status = gsq_map_open(bytes, size, 0, &storage, &map);
    gsq_cluster all;
    OK(status);
    OK(gsq_map_cluster(map, 6, &all));
    CHECK(all.count == 4);
}

static void viewing(const gsq_map *map) {
    gsq_query_options options = {.struct_size = sizeof options, .min_count = 3, .scale = 0.75};
    gsq_map_storage storage;
    const gsq_map *view; /* lasts as long as map and storage, and needs no destroying */
    gsq_status status = gsq_map_view(map, &options, &storage, &view);
    double scale;
    OK(status);
    OK(gsq_map_scale(view, &scale));
    CHECK(scale == 0.75);
}

static void fitting(const gsq_map *map, double zoom) {
    gsq_map_storage storage;
    const gsq_map *view = NULL;
    gsq_fit *fit; /* reads the map once; make another after a change */
    gsq_status status = gsq_fit_create(map, 80, NULL, &fit);
    gsq_query_options options = {.struct_size = sizeof options, .fit = fit, .fit_zoom = zoom};
    if (status == GSQ_OK) status = gsq_map_view(map, &options, &storage, &view);
    double scale;
    OK(status);
    OK(gsq_map_scale(view, &scale));
    CHECK(scale == 2);
    gsq_fit_destroy(fit);
}

static void splitting(const gsq_map *map, gsq_cluster_id id, double zoom) {
    const uint32_t kinds[] = {0, 1, 0, 0};
    size_t count;
    gsq_split split = {.struct_size = sizeof split, .categories = kinds}; /* a code for each row */
    gsq_part parts[4];
    gsq_status status = gsq_map_split(map, &split, &id, 1, zoom, 0, parts, 4, &count);
    CHECK(status == GSQ_OK && count == 2 && parts[0].cluster.count == 3);
}

static void writing_a_tile(const gsq_map *map, uint32_t z, uint32_t x, uint32_t y) {
    const char *const names[] = {"Aa", "Bee", "Cee", "Dee"};
    const double beds[] = {1, 2, 3, 4};
    const uint32_t n = 4;
    char bytes[1024];
    size_t size, at = 0;
    gsq_property columns[] = {
        {.name = "name", .kind = GSQ_PROPERTY_LABEL, .labels = names, .label_count = n},
        {.name = "beds", .kind = GSQ_PROPERTY_MEAN, .numbers = {beds}},
    };
    gsq_mvt_options options = {.struct_size = sizeof options, .properties = columns, .property_count = 2};
    gsq_tile tile = {.z = z, .x = x, .y = y};
    gsq_status status = gsq_map_mvt(map, &tile, &options, bytes, sizeof bytes, &size, NULL);
    OK(status);
    while (at + 3 <= size && memcmp(bytes + at, "Dee", 3)) at++;
    CHECK(at + 3 <= size);
}

static void looking(const gsq_map *map) {
    const double world_to_clip[16] = {2, 0, 0, 0, 0, -2, 0, 0, 0, 0, 1, 0, -1, 1, 0, 1};
    size_t count;
    gsq_camera camera = {.width = 1920, .height = 1080, .margin = 40};
    memcpy(camera.matrix, world_to_clip, sizeof camera.matrix); /* 16 doubles, column-major */
    gsq_screen_options options = {.struct_size = sizeof options, .flags = GSQ_SCREEN_EVERY_ROW};
    gsq_screen_cluster markers[4096];
    gsq_status status = gsq_map_on_screen_with(map, &camera, &options, 0, markers, 4096, &count);
    CHECK(status == GSQ_OK && count == 1 && markers[0].cluster.count == 4);
}

int main(void) {
    const double lon[] = {4.89, 13.41}, lat[] = {52.37, 52.52};
    building(2, lon, lat);
    gsq_map *map = four_towns(NULL, NULL);
    saved_map saved = save_map(map);
    opening(saved.bytes, saved.size);
    free(saved.bytes);
    viewing(map);
    fitting(map, 5);
    splitting(map, 6, 5);
    writing_a_tile(map, 0, 0, 0);
    looking(map);
    gsq_map_destroy(map);
    return 0;
}
