/* Split and fitted markers, and cameras with options. The Rust tests check their promises; this checks what C
 * adds. */
#include "maps.h"

static const uint32_t KINDS[] = {0, 1, 0, GSQ_NO_LABEL};
static const gsq_cluster_id IDS[] = {2, 6};

static void parts_have_their_rows_and_can_be_picked(const gsq_map *map) {
    gsq_split split = {.struct_size = sizeof split, .categories = KINDS};
    gsq_part parts[8], picked;
    size_t count;
    EXPECT(GSQ_ERROR_SHORT_BUFFER, gsq_map_split(map, &split, IDS, 2, 5, 0, parts, 1, &count));
    CHECK(count == 4);
    OK(gsq_map_split(map, &split, IDS, 2, 5, 0, parts, LENGTH(parts), &count));
    CHECK(parts[0].whole && parts[0].index == 0 && parts[0].cluster.size == 40 && parts[0].dx == 0);
    for (size_t i = 1; i < count; i++) {
        const gsq_part *part = &parts[i];
        uint32_t rows[4];
        size_t length;
        CHECK(!part->whole && part->index == 1 && part->cluster.id == 6 && part->cluster.size < 20);
        OK(gsq_map_part_rows(map, &split, part, 0, rows, LENGTH(rows), &length));
        CHECK(length == part->cluster.count && KINDS[rows[0]] == part->category);
        OK(gsq_map_part_rows(map, &split, part, 1, rows, 1, &length));
        CHECK(length == part->cluster.count - 1);
        OK(gsq_map_pick_part(map, &split, part->cluster.lon, part->cluster.lat, 5, 0, &picked));
        CHECK(picked.category == part->category);
    }
    EXPECT(GSQ_NONE, gsq_map_pick_part(map, &split, 90, 0, 5, 0, &picked));

    gsq_share shares[4];
    OK(gsq_map_shares(map, &split, IDS, 2, shares, LENGTH(shares), &count));
    CHECK(count == 4 && shares[0].row == 2 && shares[1].weight + shares[2].weight + shares[3].weight == 7);

    test_heap heap = {0};
    split.allocator = test_allocator(&heap);
    for (size_t fail_at = 1; fail_at == 1 || heap.refused; fail_at++) {
        heap = (test_heap){.fail_at = fail_at};
        gsq_status status = gsq_map_split(map, &split, IDS, 2, 5, 0, parts, LENGTH(parts), &count);
        CHECK(status == (heap.refused ? GSQ_ERROR_OUT_OF_MEMORY : GSQ_OK) && heap.requests && !heap.blocks);
    }
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_map_split(map, NULL, IDS, 2, 5, 0, parts, LENGTH(parts), &count));
}

static void an_index_spares_reading_the_categories(void) {
    enum { ROWS = 200 };
    town towns[ROWS];
    uint32_t kinds[ROWS];
    for (uint32_t row = 0; row < ROWS; row++) {
        towns[row] = (town){row / 100.0, 0, 1};
        kinds[row] = row % 2;
    }
    gsq_map *map = build_map(NULL, points_of(towns, ROWS), NULL);
    test_heap heap = {0};
    gsq_split split = {.struct_size = sizeof split, .categories = kinds, .allocator = test_allocator(&heap)};
    gsq_split_index *index = NULL;
    for (size_t fail_at = 1; !index; fail_at++) {
        heap = (test_heap){.fail_at = fail_at};
        gsq_status status = gsq_split_index_create(map, &split, &index);
        CHECK(heap.refused ? status == GSQ_ERROR_OUT_OF_MEMORY && !heap.blocks : status == GSQ_OK);
    }
    heap.fail_at = 0;
    split.index = index;
    const gsq_cluster_id root = 2 * ROWS - 2;
    gsq_part parts[4];
    size_t count;
    OK(gsq_map_split(map, &split, &root, 1, 0, 0, parts, LENGTH(parts), &count));
    CHECK(count == 2 && parts[0].cluster.count == ROWS / 2 && parts[1].cluster.count == ROWS / 2);
    /* The index still has the old ones. */
    memset(kinds, 0, sizeof kinds);
    OK(gsq_map_split(map, &split, &root, 1, 0, 0, parts, LENGTH(parts), &count));
    CHECK(count == 2);
    gsq_split_index_destroy(index);
    gsq_split_index_destroy(NULL);
    CHECK(!heap.blocks);
    gsq_map_destroy(map);
}

static void a_fit_chooses_the_scale(const gsq_map *plain) {
    gsq_map_options options = {.struct_size = sizeof options, .size = {.law = GSQ_LAW_SQRT, .scale = 1e6}};
    gsq_map *map = four_towns(&options, NULL);
    double pixels, scale;
    uint32_t shows[2];
    EXPECT(GSQ_NONE, gsq_map_default_fit(plain, &pixels));
    OK(gsq_map_default_fit(map, &pixels));
    OK(gsq_map_size_shows_weight(plain, &shows[0]));
    OK(gsq_map_size_shows_weight(map, &shows[1]));
    CHECK(pixels == 80 && !shows[0] && shows[1]);

    gsq_fit *fit = NULL;
    EXPECT(GSQ_ERROR_OUT_OF_RANGE, gsq_fit_create(map, 0, NULL, &fit));
    test_heap heap = {0};
    const gsq_allocator allocator = test_allocator(&heap);
    for (size_t fail_at = 1; !fit; fail_at++) {
        heap = (test_heap){.fail_at = fail_at};
        gsq_status status = gsq_fit_create(map, pixels, &allocator, &fit);
        CHECK(heap.refused ? status == GSQ_ERROR_OUT_OF_MEMORY && !heap.blocks : status == GSQ_OK);
    }
    gsq_query_options query = {.struct_size = sizeof query, .fit = fit, .fit_zoom = 20};
    gsq_map_storage storage;
    const gsq_map *view;
    gsq_cluster heaviest;
    OK(gsq_map_view(map, &query, &storage, &view));
    OK(gsq_map_scale(view, &scale));
    OK(gsq_map_cluster_of(view, 3, 20, &heaviest));
    NEAR(scale, 4e-5, 1e-18);
    CHECK(heaviest.count == 1 && heaviest.size <= 80 && heaviest.size > 79.999);
    query.fit_zoom = NAN;
    EXPECT(GSQ_ERROR_NOT_FINITE, gsq_map_view(map, &query, &storage, &view));
    gsq_fit_destroy(fit);
    gsq_fit_destroy(NULL);
    CHECK(!heap.blocks);
    gsq_map_destroy(map);
}

static gsq_screen_cluster markers[16];
static size_t marker_count;

static gsq_status show(const gsq_map *map, const gsq_camera *camera, gsq_screen_options options) {
    options.struct_size = sizeof options;
    return gsq_map_on_screen_with(map, camera, &options, 0, markers, LENGTH(markers), &marker_count);
}

static void cameras_take_options(void) {
    const town towns[] = {{0, 0, 1}, {135, 0, 1}};
    gsq_map *map = build_map(NULL, points_of(towns, 2), NULL);

    /* The disc of a globe fills the screen. */
    const gsq_camera globe = {{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, -1, 0, 0, 0, 0, 1}, 600, 600, 0};
    OK(show(map, &globe, (gsq_screen_options){.flags = GSQ_SCREEN_GLOBE | GSQ_SCREEN_EVERY_ROW}));
    CHECK(marker_count == 1 && markers[0].cluster.id == 0 && markers[0].x == 300 && markers[0].y == 300);
    CHECK(!(markers[0].cluster.flags & GSQ_CLUSTER_DISPLACED));

    /* Two worlds of 500 pixels, where a height moves a place up the screen. */
    const gsq_camera flat = {{1, 0, 0, 0, 0, -2, 0, 0, 0, 2, -1, 0, -1, 1, 0, 1}, 1000, 500, 0};
    OK(show(map, &flat, (gsq_screen_options){.flags = GSQ_SCREEN_REPEATING}));
    CHECK(marker_count == 4 && markers[0].cluster.lon == 0 && markers[1].cluster.lon == 360);
    OK(show(map, &flat, (gsq_screen_options){.flags = GSQ_SCREEN_EVERY_ROW}));
    CHECK(marker_count == 2);
    OK(show(map, &flat, (gsq_screen_options){.far_depth = 0.5}));
    CHECK(marker_count == 0);

    gsq_height_grid grid = {(const float[]){50, 50, 50, 50}, 2, 2, 0, 0, 1, 1, 1.0 / 500};
    OK(show(map, &flat,
            (gsq_screen_options){.flags = GSQ_SCREEN_REPEATING,
                                 .grids = &grid,
                                 .grid_count = 1,
                                 .offset_x = 7,
                                 .anchor_y = -0.5}));
    CHECK(marker_count == 4 && markers[0].x == 257 && markers[1].x == 757);
    NEAR(markers[0].y, 250 - 50 - 20, 1e-9);
    size_t hit;
    OK(gsq_map_pick_on_screen(map, markers, marker_count, markers[1].x, 161, 0, &hit));
    CHECK(hit == 1);
    EXPECT(GSQ_NONE, gsq_map_pick_on_screen(map, markers, marker_count, markers[1].x, 201, 0, &hit));

    grid.heights = NULL;
    EXPECT(GSQ_ERROR_NULL_POINTER, show(map, &flat, (gsq_screen_options){.grids = &grid, .grid_count = 1}));
    EXPECT(GSQ_ERROR_UNKNOWN_ENUM, show(map, &flat, (gsq_screen_options){.flags = 8}));
    gsq_map_destroy(map);
}

int main(void) {
    gsq_map *map = four_towns(NULL, NULL);
    parts_have_their_rows_and_can_be_picked(map);
    an_index_spares_reading_the_categories();
    a_fit_chooses_the_scale(map);
    cameras_take_options();
    gsq_map_destroy(map);
    return 0;
}
