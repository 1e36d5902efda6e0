/* A vector tile with the caller's columns. The Rust tests decode whole tiles; this checks what C adds. */
#include "maps.h"

/* Rows 0 and 1 are one cluster there, and rows 2 and 3 another. */
static const gsq_tile TILE = {10, 512, 512, 0, 0};
static const double BEDS[] = {100, NAN, 20, 3};
static const uint32_t KINDS[] = {1, GSQ_NO_LABEL, 0, 1};
static const char *const LABELS[] = {"inn", "spa"}, *const NAMES[] = {"Ås", NULL, "Berg", "Dal"};

static unsigned char bytes[2000];
static size_t size, bad_row;

static bool holds_bytes(const char *wanted, size_t length) {
    for (size_t at = 0; at + length <= size; at++)
        if (!memcmp(bytes + at, wanted, length)) return true;
    return false;
}

static bool holds(const char *text) {
    return holds_bytes(text, strlen(text));
}

static gsq_status write_tile(const gsq_map *map, const gsq_property *properties, size_t count) {
    gsq_mvt_options options = {
        .struct_size = sizeof options, .properties = properties, .property_count = count};
    return gsq_map_mvt(map, &TILE, &options, bytes, sizeof bytes, &size, &bad_row);
}

static const gsq_property PROPERTIES[] = {
    {.name = "beds", .kind = GSQ_PROPERTY_SUM, .numbers = {BEDS, 0}},
    {.name = "kind", .kind = GSQ_PROPERTY_CATEGORY, .codes = KINDS, .labels = LABELS, .label_count = 2},
    {.name = "name", .kind = GSQ_PROPERTY_TEXT, .labels = NAMES, .label_count = 4},
    {.name = "size", .kind = GSQ_PROPERTY_NUMBER, .numbers = {BEDS, 0}},
};

static void columns_become_properties(const gsq_map *map, const gsq_map *rows) {
    OK(write_tile(map, PROPERTIES, LENGTH(PROPERTIES)));
    CHECK(holds("sum_beds") && holds("{\"inn\":1,\"spa\":1}") && holds("{\"spa\":1}") && !holds("Berg"));
    /* The values 23 and 100, as unsigned integers. */
    CHECK(holds("\x22\x02\x28\x17") && holds("\x22\x02\x28\x64"));
    OK(write_tile(rows, PROPERTIES, LENGTH(PROPERTIES)));
    CHECK(holds("Ås") && holds("Berg") && holds("gsq_size") && holds("below_min_count") &&
          !holds("point_count"));
    gsq_property open = {.name = "open", .kind = GSQ_PROPERTY_BOOLEAN};
    open.numbers.values = (double[]){NAN, NAN, 0, NAN};
    OK(write_tile(rows, &open, 1));
    /* The value false, whose last byte is 0. */
    CHECK(holds("open") && holds_bytes("\x22\x02\x38", 4));
    OK(gsq_map_mvt(map, &(gsq_tile){10, 0, 0, 0, 0}, NULL, NULL, 0, &size, NULL));
    CHECK(size == 0);
}

static void compact_and_split_tiles(const gsq_map *map) {
    gsq_mvt_options options = {sizeof options, PROPERTIES, LENGTH(PROPERTIES), {0}, GSQ_MVT_COMPACT, 0};
    OK(gsq_map_mvt(map, &TILE, &options, bytes, sizeof bytes, &size, NULL));
    CHECK(holds("count_spa") && !holds("categories") && !holds("leading_row") && !holds("Berg"));
    options.flags = GSQ_MVT_SPLIT;
    OK(gsq_map_mvt(map, &TILE, &options, bytes, sizeof bytes, &size, NULL));
    CHECK(holds("Berg") && holds("mixed") && !holds("point_count"));
    options.property_count = 1;
    EXPECT(GSQ_ERROR_OUT_OF_RANGE, gsq_map_mvt(map, &TILE, &options, bytes, sizeof bytes, &size, NULL));
    options.flags = 4;
    EXPECT(GSQ_ERROR_UNKNOWN_ENUM, gsq_map_mvt(map, &TILE, &options, bytes, sizeof bytes, &size, NULL));
}

static gsq_value values[64];
static char text[1000];
static size_t value_count;

static const gsq_value *value_of(uint32_t marker, const char *name) {
    for (size_t i = 0; i < value_count; i++)
        if (values[i].marker == marker && !strcmp(text + values[i].name, name)) return &values[i];
    return NULL;
}

static void properties_without_a_tile(const gsq_map *map) {
    const gsq_property columns[] = {
        {.name = "beds", .kind = GSQ_PROPERTY_MIN, .numbers = {BEDS, 0}},
        {.name = "beds", .kind = GSQ_PROPERTY_MAX, .numbers = {BEDS, 0}},
        {.name = "beds", .kind = GSQ_PROPERTY_MEAN, .numbers = {BEDS, 0}},
        {.name = "name", .kind = GSQ_PROPERTY_LABEL, .labels = NAMES, .label_count = 4},
        PROPERTIES[1],
    };
    const gsq_cluster_id ids[] = {6, 1};
    gsq_mvt_options options = {sizeof options, columns, LENGTH(columns), {0}, 0, 0};
    size_t needed, needed_text;
    EXPECT(GSQ_ERROR_SHORT_BUFFER, gsq_map_properties(map, ids, 2, &options, values, LENGTH(values), &needed,
                                                      NULL, 0, &needed_text, NULL));
    OK(gsq_map_properties(map, ids, 2, &options, values, needed, &value_count, text, needed_text, &size,
                          NULL));
    CHECK(value_of(0, "min_beds")->number == 3 && value_of(0, "max_beds")->number == 100);
    CHECK(value_of(0, "mean_beds")->number == 41 && value_of(0, "count_spa")->number == 2);
    CHECK(!strcmp(text + value_of(0, "label")->text, "Dal") &&
          value_of(0, "cluster")->kind == GSQ_VALUE_BOOLEAN);
    CHECK(value_of(0, "categories")->kind == GSQ_VALUE_JSON && value_of(1, "size")->kind == GSQ_VALUE_NUMBER);
    CHECK(value_of(1, "min_beds")->kind == GSQ_VALUE_NULL && value_of(1, "label")->kind == GSQ_VALUE_NULL);

    options.flags = GSQ_MVT_SPLIT;
    OK(gsq_map_properties(map, ids, 1, &options, values, LENGTH(values), &value_count, text, sizeof text,
                          &size, NULL));
    CHECK(value_of(0, "mean_beds")->number == 20 && value_of(1, "mean_beds")->number == 51.5);
    CHECK(value_of(2, "mixed") && !value_of(3, "size"));

    uint32_t heaviest[2];
    OK(gsq_map_heaviest_rows(map, ids, 2, heaviest));
    CHECK(heaviest[0] == 3 && heaviest[1] == 1);
    EXPECT(GSQ_ERROR_UNKNOWN_ID, gsq_map_heaviest_rows(map, (gsq_cluster_id[]){7}, 1, heaviest));
}

static void bad_columns(const gsq_map *map, const gsq_map *rows) {
    gsq_property bad = PROPERTIES[1];
    bad.codes = (uint32_t[]){0, 0, 2, 0};
    EXPECT(GSQ_ERROR_OUT_OF_RANGE, write_tile(map, &bad, 1));
    CHECK(bad_row == 2);
    bad = PROPERTIES[2];
    bad.labels = (const char *[]){"", "", "", "\xFF"};
    EXPECT(GSQ_ERROR_NOT_UTF8, write_tile(rows, &bad, 1));
    CHECK(bad_row == 3);
    bad = PROPERTIES[0];
    bad.numbers.values = (double[]){0, INFINITY, 0, 0};
    EXPECT(GSQ_ERROR_NOT_FINITE, write_tile(map, &bad, 1));
    CHECK(bad_row == 1);
    bad.name = NULL;
    EXPECT(GSQ_ERROR_NULL_POINTER, write_tile(map, &bad, 1));
    bad.kind = 9;
    EXPECT(GSQ_ERROR_UNKNOWN_ENUM, write_tile(map, &bad, 1));
    EXPECT(GSQ_ERROR_OUT_OF_RANGE, write_tile(map, (gsq_property[]){PROPERTIES[1], PROPERTIES[1]}, 2));
}

static void short_buffers_and_failing_allocations(const gsq_map *map) {
    OK(write_tile(map, PROPERTIES, LENGTH(PROPERTIES)));
    test_heap heap = {0};
    gsq_mvt_options options = {sizeof options, PROPERTIES, LENGTH(PROPERTIES), test_allocator(&heap), 0, 0};
    for (size_t capacity = 0, count; capacity <= size; capacity++) {
        unsigned char *buffer = exact_block(capacity);
        EXPECT(capacity < size ? GSQ_ERROR_SHORT_BUFFER : GSQ_OK,
               gsq_map_mvt(map, &TILE, &options, buffer, capacity, &count, NULL));
        CHECK(count == size && (!capacity || !memcmp(buffer, bytes, capacity)));
        free(buffer);
    }
    for (size_t fail_at = 1; fail_at == 1 || heap.refused; fail_at++) {
        heap = (test_heap){.fail_at = fail_at};
        gsq_status status = gsq_map_mvt(map, &TILE, &options, bytes, sizeof bytes, &size, NULL);
        CHECK(status == (heap.refused ? GSQ_ERROR_OUT_OF_MEMORY : GSQ_OK) && heap.requests && !heap.blocks);
    }
}

int main(void) {
    gsq_map *map = four_towns(NULL, NULL);
    gsq_query_options options = {.struct_size = sizeof options, .min_count = 3};
    gsq_map_storage storage;
    const gsq_map *rows;
    OK(gsq_map_view(map, &options, &storage, &rows));
    columns_become_properties(map, rows);
    compact_and_split_tiles(map);
    properties_without_a_tile(map);
    bad_columns(map, rows);
    short_buffers_and_failing_allocations(map);
    short_buffers_and_failing_allocations(rows);
    gsq_map_destroy(map);
    return 0;
}
