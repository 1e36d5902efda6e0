/*
 * gsq without a heap: clusters 1,000 cities in a static buffer, and queries a saved map where it lies in
 * flash. Define WITHOUT_ENGINE or WITHOUT_MAP to leave either half out. docs/platforms.md has the
 * figures.
 */
#include <math.h>
#include <string.h>

#include "board.h"
#include "flash.h"

#define ZOOM 3

static void require(bool holds, const char *complaint) {
    if (holds) return;
    print_text(complaint);
    print_text("\n");
    halt(false);
}

static gsq_status checked(gsq_status status) {
    require(status >= 0, gsq_status_message(status));
    return status;
}

/* What each half finds at ZOOM, so that main can compare them. */
typedef struct census {
    size_t clusters;
    uint64_t fingerprint;
} census;

static void count(census *found, uint64_t id, double x, double y, double size) {
    uint64_t bits[3];
    memcpy(bits, (double[]){x, y, size}, sizeof bits);
    found->clusters++;
    found->fingerprint += (2 * id + 1) * (bits[0] + 3 * bits[1] + 5 * bits[2]);
}

#ifndef WITHOUT_ENGINE

static census from_engine;
static unsigned char arena[135000];

/* Hands the arena out front to back. Nothing is given back: after gsq_reserve the engine asks for no more. */
static void *take(void *context, size_t size, size_t alignment) {
    size_t *used = context, start = *used + ((0 - (uintptr_t)(arena + *used)) & (alignment - 1));
    if (start > sizeof arena || size > sizeof arena - start) return NULL;
    *used = start + size;
    return arena + start;
}

static int count_glyph(void *context, const gsq_glyph *glyph) {
    count(context, glyph->id, glyph->x, glyph->y, glyph->size);
    return 0;
}

static void cluster_cities(void) {
    size_t promised, used = 0;
    gsq_options options = {
        .struct_size = sizeof options,
        .size = CITY_LAW,
        .allocator = {.allocate = take, .context = &used},
        .wrap_width = 1,
    };
    checked(gsq_reserved_bytes(&options, CITY_COUNT, &promised));
    print_figure("engine: bytes that gsq_reserved_bytes asks for", promised);
    require(promised <= sizeof arena, "the arena is too small");

    gsq_engine *engine;
    checked(gsq_create(&options, &engine));
    checked(gsq_reserve(engine, CITY_COUNT));
    size_t reserved = used;
    for (const city *c = cities; c < cities + CITY_COUNT; c++) {
        double x, y;
        checked(gsq_project(c->lon, c->lat, &x, &y));
        checked(gsq_insert(engine, x, y, c->population, NULL));
    }

    double time;
    gsq_event event;
    size_t merges = 0;
    checked(gsq_zoom_to_time(ZOOM, 0, &time));
    while (checked(gsq_next_event(engine, time, &event)) == GSQ_OK) merges++;
    checked(gsq_visit_glyphs(engine, count_glyph, &from_engine));
    while (checked(gsq_next_event(engine, INFINITY, &event)) == GSQ_OK) merges++;
    gsq_destroy(engine);

    require(merges == CITY_COUNT - 1, "the cities did not end as one cluster");
    require(used == reserved && used <= promised, "the engine took more than it reserved");
    print_figure("engine: bytes taken", used);
    print_figure("engine: clusters at zoom 3", from_engine.clusters);
}

#endif
#ifndef WITHOUT_MAP

static census from_map;

static int count_cluster(void *context, const gsq_cluster *cluster) {
    count(context, cluster->id, cluster->x, cluster->y, cluster->size);
    return 0;
}

static int count_cities(void *context, const gsq_cluster *cluster) {
    *(size_t *)context += cluster->count;
    return 0;
}

static void query_flash(void) {
    gsq_map_storage storage;
    gsq_map *map;
    checked(gsq_map_open(saved_map, saved_map_size, 0, &storage, &map));
    checked(gsq_map_visit_clusters(map, NULL, ZOOM, GSQ_WORLD_ONLY, count_cluster, &from_map));
    print_figure("map: clusters at zoom 3", from_map.clusters);

    size_t in_view = 0;
    gsq_bounds europe = {-10, 36, 30, 60};
    checked(gsq_map_visit_clusters(map, &europe, 4.5, 0, count_cities, &in_view));
    print_figure("map: cities in a view of Europe", in_view);

    /* A tap near Tokyo, and what zooming in on that marker would show. */
    gsq_cluster tapped;
    int32_t splits;
    uint32_t leading_row;
    size_t in_parts = 0, listed;
    require(checked(gsq_map_pick(map, 139.7, 35.7, ZOOM, 8, &tapped)) == GSQ_OK, "the tap hit nothing");
    require(checked(gsq_map_expansion_zoom(map, tapped.id, &splits)) == GSQ_OK, "the marker never splits");
    checked(gsq_map_visit_descendants(map, tapped.id, splits, 0, count_cities, &in_parts));
    checked(gsq_map_rows(map, tapped.id, 0, &leading_row, 1, &listed));
    require(splits > ZOOM && in_parts == tapped.count && leading_row == tapped.row,
            "the parts do not add up");
    print_figure("map: cities in the marker on Tokyo", tapped.count);
}

#endif

int main(void) {
#ifndef WITHOUT_ENGINE
    print_figure("engine: bytes of stack", measure_stack(cluster_cities));
#endif
#ifndef WITHOUT_MAP
    print_figure("map: bytes of stack", measure_stack(query_flash));
#endif
#if !defined WITHOUT_ENGINE && !defined WITHOUT_MAP
    /* The map was built on another processor, and has the same bits. */
    require(from_engine.fingerprint == from_map.fingerprint, "the engine and the saved map disagree");
#endif
    return 0;
}
