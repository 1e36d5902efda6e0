/* Dominance links: the quadratic list of pairs, every error, short buffers and failing allocations. */
#include "harness.h"

enum { REDS = 40, BLUES = 50 };

/* The red points are an array of structs, and the blue ones an array for each axis. */
static double red_points[REDS][GSQ_MAX_DIMENSIONS], blue_axes[GSQ_MAX_DIMENSIONS][BLUES];
static gsq_column red[GSQ_MAX_DIMENSIONS], blue[GSQ_MAX_DIMENSIONS];

/* Few values, so that many coordinates are equal. */
static void make_points(void) {
    uint64_t seed = 1;
    for (size_t axis = 0; axis < GSQ_MAX_DIMENSIONS; axis++) {
        for (size_t row = 0; row < REDS; row++) red_points[row][axis] = floor(6 * random_unit(&seed));
        for (size_t row = 0; row < BLUES; row++) blue_axes[axis][row] = floor(2 + 6 * random_unit(&seed));
        red[axis] = (gsq_column){&red_points[0][axis], sizeof red_points[0]};
        blue[axis] = (gsq_column){blue_axes[axis], 0};
    }
}

static gsq_status build(const gsq_dominance_options *options, size_t dimensions, gsq_dominance **dominance) {
    return gsq_dominance_build(options, dimensions, red, REDS, blue, BLUES, dominance, NULL);
}

static bool dominates(size_t b, size_t r, size_t dimensions, bool strict) {
    for (size_t axis = 0; axis < dimensions; axis++) {
        if (blue_axes[axis][b] < red_points[r][axis]) return false;
        if (strict && blue_axes[axis][b] == red_points[r][axis]) return false;
    }
    return true;
}

static void check_pairs(const gsq_dominance *dominance, size_t dimensions, bool strict) {
    int links_over[REDS][BLUES] = {{0}};
    size_t count;
    OK(gsq_dominance_count(dominance, &count));
    CHECK(count > 0);
    for (size_t index = 0; index < count; index++) {
        gsq_link link;
        OK(gsq_dominance_link(dominance, index, &link));
        CHECK(link.red_count > 0 && link.blue_count > 0);
        for (size_t r = 0; r < link.red_count; r++)
            for (size_t b = 0; b < link.blue_count; b++) links_over[link.red[r]][link.blue[b]]++;
    }
    for (size_t r = 0; r < REDS; r++)
        for (size_t b = 0; b < BLUES; b++) CHECK(links_over[r][b] == dominates(b, r, dimensions, strict));
}

static void test_pairs(void) {
    gsq_dominance_options strict = {.struct_size = sizeof strict, .flags = GSQ_DOMINANCE_STRICT};
    gsq_dominance_options older = {.struct_size = offsetof(gsq_dominance_options, flags),
                                   .flags = UINT64_MAX};
    const gsq_dominance_options *choices[] = {NULL, &strict, &older};
    for (size_t dimensions = 1; dimensions <= GSQ_MAX_DIMENSIONS; dimensions++) {
        for (size_t choice = 0; choice < LENGTH(choices); choice++) {
            gsq_dominance *dominance;
            OK(build(choices[choice], dimensions, &dominance));
            check_pairs(dominance, dimensions, choices[choice] == &strict);
            gsq_dominance_destroy(dominance);
        }
    }
}

static void test_empty_sides(void) {
    for (size_t sides = 0; sides < 3; sides++) {
        gsq_dominance *dominance;
        size_t count = 1, reds = sides == 1 ? REDS : 0, blues = sides == 2 ? BLUES : 0;
        OK(gsq_dominance_build(NULL, 2, reds ? red : NULL, reds, blues ? blue : NULL, blues, &dominance,
                               NULL));
        OK(gsq_dominance_links(dominance, NULL, 0, &count));
        CHECK(count == 0);
        gsq_dominance_destroy(dominance);
    }
}

static void test_every_buffer_length(void) {
    gsq_dominance *dominance;
    size_t total;
    OK(build(NULL, 2, &dominance));
    OK(gsq_dominance_count(dominance, &total));
    for (size_t capacity = 0; capacity <= total + 1; capacity++) {
        gsq_link *links = exact_block(capacity * sizeof *links), link;
        size_t count;
        gsq_status expected = capacity < total ? GSQ_ERROR_SHORT_BUFFER : GSQ_OK;
        EXPECT(expected, gsq_dominance_links(dominance, links, capacity, &count));
        CHECK(count == total);
        for (size_t index = 0; index < capacity && index < total; index++) {
            OK(gsq_dominance_link(dominance, index, &link));
            CHECK(memcmp(&link, &links[index], sizeof link) == 0);
        }
        free(links);
    }
    gsq_dominance_destroy(dominance);
}

static void test_bad_points(void) {
    gsq_dominance *dominance;
    gsq_column missing = {NULL, 0}, narrow = {blue_axes[0], 4};
    size_t row = 0;
    EXPECT(GSQ_ERROR_OUT_OF_RANGE, build(NULL, 0, &dominance));
    EXPECT(GSQ_ERROR_OUT_OF_RANGE, build(NULL, GSQ_MAX_DIMENSIONS + 1, &dominance));
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_dominance_build(NULL, 2, NULL, 1, blue, 1, &dominance, NULL));
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_dominance_build(NULL, 1, red, 1, &missing, 1, &dominance, NULL));
    EXPECT(GSQ_ERROR_OUT_OF_RANGE, gsq_dominance_build(NULL, 1, red, 1, &narrow, 2, &dominance, NULL));
    EXPECT(GSQ_ERROR_TOO_MANY, gsq_dominance_build(NULL, 1, red, SIZE_MAX, blue, 1, &dominance, NULL));
    EXPECT(GSQ_ERROR_TOO_MANY, gsq_dominance_build(NULL, 1, red, 1, blue, GSQ_MAX_GLYPHS, &dominance, &row));
    CHECK(row == GSQ_NO_ROW);
    blue_axes[1][7] = INFINITY;
    EXPECT(GSQ_ERROR_NOT_FINITE, gsq_dominance_build(NULL, 2, red, REDS, blue, BLUES, &dominance, &row));
    CHECK(row == REDS + 7 && !dominance);
    red_points[3][1] = NAN;
    EXPECT(GSQ_ERROR_NOT_FINITE, gsq_dominance_build(NULL, 2, red, REDS, blue, BLUES, &dominance, &row));
    CHECK(row == 3);
    make_points();
}

static void test_bad_options(void) {
    gsq_dominance *dominance;
    gsq_dominance_options options = {0};
    EXPECT(GSQ_ERROR_STRUCT_SIZE, build(&options, 2, &dominance));
    options = (gsq_dominance_options){.struct_size = sizeof options, .flags = 2};
    EXPECT(GSQ_ERROR_UNKNOWN_ENUM, build(&options, 2, &dominance));
    options = (gsq_dominance_options){.struct_size = sizeof options, .allocator = {.release = test_release}};
    EXPECT(GSQ_ERROR_NO_ALLOCATOR, build(&options, 2, &dominance));
    struct {
        gsq_dominance_options known;
        uint64_t added;
    } newer = {{.struct_size = sizeof newer}, 1};
    EXPECT(GSQ_ERROR_UNKNOWN_OPTION, build(&newer.known, 2, &dominance));
    newer.added = 0;
    OK(build(&newer.known, 2, &dominance));
    gsq_dominance_destroy(dominance);
}

static void test_bad_calls(void) {
    gsq_dominance *dominance;
    gsq_link link;
    size_t count;
    EXPECT(GSQ_ERROR_NULL_POINTER, build(NULL, 2, NULL));
    OK(build(NULL, 2, &dominance));
    OK(gsq_dominance_count(dominance, &count));
    EXPECT(GSQ_ERROR_OUT_OF_RANGE, gsq_dominance_link(dominance, count, &link));
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_dominance_link(dominance, 0, NULL));
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_dominance_link(NULL, 0, &link));
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_dominance_count(dominance, NULL));
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_dominance_count(NULL, &count));
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_dominance_links(dominance, NULL, 1, &count));
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_dominance_links(dominance, &link, 1, NULL));
    EXPECT(GSQ_ERROR_NULL_POINTER, gsq_dominance_links(NULL, &link, 1, &count));
    gsq_dominance_destroy(dominance);
    gsq_dominance_destroy(NULL);
}

static void test_each_allocation_fails(void) {
    for (size_t fail_at = 1;; fail_at++) {
        test_heap heap = {.fail_at = fail_at};
        gsq_dominance_options options = {.struct_size = sizeof options, .allocator = test_allocator(&heap)};
        gsq_dominance *dominance;
        gsq_status status = build(&options, 3, &dominance);
        EXPECT(heap.refused ? GSQ_ERROR_OUT_OF_MEMORY : GSQ_OK, status);
        if (heap.refused) {
            CHECK(!dominance && heap.blocks == 0);
            continue;
        }
        check_pairs(dominance, 3, false);
        gsq_dominance_destroy(dominance);
        CHECK(fail_at > 5 && heap.blocks == 0);
        return;
    }
}

int main(void) {
    make_points();
    test_pairs();
    test_empty_sides();
    test_every_buffer_length();
    test_bad_points();
    test_bad_options();
    test_bad_calls();
    test_each_allocation_fails();
    return 0;
}
