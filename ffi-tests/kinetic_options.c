/* Size laws, refused options, and options from older and newer headers. */
#include <stddef.h>

#include "engines.h"

static double size_in(gsq_engine *engine, double weight) {
    gsq_glyph glyph;
    gsq_id id;
    OK(gsq_insert(engine, 0, 0, weight, &id));
    OK(gsq_get(engine, id, &glyph));
    gsq_destroy(engine);
    return glyph.size;
}

static double size_under(gsq_size_law law, double weight) {
    return size_in(create((gsq_options){.size = law}), weight);
}

static void laws_and_their_defaults(void) {
    CHECK(size_under((gsq_size_law){.law = GSQ_LAW_DEFAULT}, 9) == 9);
    CHECK(size_under((gsq_size_law){.law = GSQ_LAW_LINEAR, .scale = 2}, 9) == 18);
    CHECK(size_under((gsq_size_law){.law = GSQ_LAW_SQRT}, 9) == 3);
    CHECK(size_under((gsq_size_law){.law = GSQ_LAW_CONSTANT}, 9) == 40);
    CHECK(size_under((gsq_size_law){.law = GSQ_LAW_CONSTANT, .scale = 7}, 9) == 7);
    NEAR(size_under((gsq_size_law){.law = GSQ_LAW_LOG, .scale = 8}, 99), 16, 1e-14);
    CHECK(size_under((gsq_size_law){.law = GSQ_LAW_LOG}, GSQ_MIN_WEIGHT) > 0);

    gsq_size_law clamped = {.scale = 2, .base = -10, .min = 5, .max = 50, .padding = 3};
    CHECK(size_under(clamped, 1) == 8 && size_under(clamped, 20) == 33 && size_under(clamped, 1000) == 53);

    const gsq_step steps[] = {{10, 40}, {100, 60}, {750, 80}};
    gsq_size_law table = {.law = GSQ_LAW_STEPS, .steps = steps, .step_count = LENGTH(steps)};
    CHECK(size_under(table, 1) == 40 && size_under(table, 99) == 40);
    CHECK(size_under(table, 100) == 60 && size_under(table, 1e9) == 80);
}

static void the_steps_are_copied(void) {
    gsq_step *steps = exact_block(GSQ_MAX_STEPS * sizeof *steps);
    for (int i = 0; i < GSQ_MAX_STEPS; i++) steps[i] = (gsq_step){i, 100 + i};
    gsq_engine *engine =
        create((gsq_options){.size = {GSQ_LAW_STEPS, .steps = steps, .step_count = GSQ_MAX_STEPS}});
    for (int i = 0; i < GSQ_MAX_STEPS; i++) steps[i].size = 1;
    CHECK(size_in(engine, 1000) == 115);
    free(steps);
}

static void refuses(gsq_status status, gsq_options options) {
    test_heap heap = {0};
    gsq_engine *engine = (void *)&heap;
    size_t bytes;
    options.struct_size = sizeof options;
    options.allocator = test_allocator(&heap);
    EXPECT(status, gsq_create(&options, &engine));
    EXPECT(status, gsq_reserved_bytes(&options, 1, &bytes));
    CHECK(engine == NULL && heap.blocks == 0);
}

static void refuses_table(gsq_status status, const gsq_step *steps, size_t count) {
    refuses(status, (gsq_options){.size = {GSQ_LAW_STEPS, .steps = steps, .step_count = count}});
}

static void bad_laws(void) {
    const gsq_size_law invalid[] = {
        {.scale = -1},
        {.scale = 2e30},
        {.base = -1},
        {.min = -1},
        {.max = -1},
        {.min = 5, .max = 4},
        {.padding = -1},
        {GSQ_LAW_CONSTANT, .base = -40},
        {.steps = &(gsq_step){0, 1}, .step_count = 1},
    };
    const gsq_size_law not_finite[] = {
        {.scale = NAN}, {.base = INFINITY}, {.min = NAN}, {.max = INFINITY}, {.padding = NAN},
    };
    for (size_t i = 0; i < LENGTH(invalid); i++)
        refuses(GSQ_ERROR_INVALID_LAW, (gsq_options){.size = invalid[i]});
    for (size_t i = 0; i < LENGTH(not_finite); i++)
        refuses(GSQ_ERROR_NOT_FINITE, (gsq_options){.size = not_finite[i]});

    refuses_table(GSQ_ERROR_NULL_POINTER, NULL, 1);
    refuses_table(GSQ_ERROR_INVALID_LAW, NULL, 0);
    refuses_table(GSQ_ERROR_INVALID_LAW, &(gsq_step){0, 1}, GSQ_MAX_STEPS + 1);
    refuses_table(GSQ_ERROR_INVALID_LAW, (gsq_step[]){{5, 1}, {5, 2}}, 2);
    refuses_table(GSQ_ERROR_INVALID_LAW, (gsq_step[]){{0, 1}, {5, 0}}, 2);
    refuses_table(GSQ_ERROR_NOT_FINITE, &(gsq_step){0, NAN}, 1);
}

static void bad_choices(void) {
    refuses(GSQ_ERROR_UNKNOWN_ENUM, (gsq_options){.engine = GSQ_ENGINE_ADAPTIVE + 1});
    refuses(GSQ_ERROR_UNKNOWN_ENUM, (gsq_options){.shape = GSQ_SHAPE_CIRCLE + 1});
    refuses(GSQ_ERROR_UNKNOWN_ENUM, (gsq_options){.size.law = GSQ_LAW_STEPS + 1});
    refuses(GSQ_ERROR_UNKNOWN_ENUM, (gsq_options){.size.law = UINT32_MAX});
    refuses(GSQ_ERROR_OUT_OF_RANGE, (gsq_options){.wrap_width = -1});
    refuses(GSQ_ERROR_OUT_OF_RANGE, (gsq_options){.wrap_width = 2e30});
    refuses(GSQ_ERROR_NOT_FINITE, (gsq_options){.wrap_width = NAN});
    refuses(GSQ_ERROR_UNSUPPORTED, (gsq_options){.engine = GSQ_ENGINE_RANGE_TREE, .shape = GSQ_SHAPE_CIRCLE});

    gsq_engine *engine;
    size_t bytes;
    gsq_options options = {sizeof options, .engine = GSQ_ENGINE_RANGE_TREE,
                           .allocator.release = test_release};
    EXPECT(GSQ_ERROR_NO_ALLOCATOR, gsq_create(&options, &engine));
    EXPECT(GSQ_ERROR_NO_MEMORY_BOUND, gsq_reserved_bytes(&options, 1, &bytes));
}

/* Passes `options` as a struct of `size` bytes, cut short or lengthened with zeros, and then ended by `last`.
 */
static gsq_status create_sized(gsq_options options, size_t size, int last, gsq_engine **engine) {
    unsigned char *bytes = memset(exact_block(size), 0, size);
    options.struct_size = size;
    memcpy(bytes, &options, size < sizeof options ? size : sizeof options);
    if (last) bytes[size - 1] = (unsigned char)last;
    gsq_status status = gsq_create((void *)bytes, engine);
    free(bytes);
    return status;
}

static void older_structs_get_defaults_for_the_rest(void) {
    test_heap heap = {0};
    gsq_engine *engine;
    gsq_options options = {.size.law = GSQ_LAW_SQRT, .allocator = test_allocator(&heap), .wrap_width = NAN};
    OK(create_sized(options, offsetof(gsq_options, engine), 0, &engine));
    CHECK(size_in(engine, 9) == 9);
    OK(create_sized(options, offsetof(gsq_options, size), 0, &engine));
    CHECK(size_in(engine, 9) == 9);
    OK(create_sized(options, offsetof(gsq_options, allocator), 0, &engine));
    CHECK(size_in(engine, 9) == 3 && heap.requests == 0);
    OK(create_sized(options, offsetof(gsq_options, wrap_width), 0, &engine));
    CHECK(size_in(engine, 9) == 3 && heap.requests > 0);

    /* Half a field is never taken for the whole. */
    size_t cut = offsetof(gsq_options, allocator) + sizeof options.allocator.allocate / 2;
    EXPECT(GSQ_ERROR_UNKNOWN_OPTION, create_sized(options, cut, 1, &engine));
    for (size_t size = sizeof(size_t); size <= sizeof options; size++) {
        static const gsq_options zeros;
        OK(create_sized(zeros, size, 0, &engine));
        CHECK(size_in(engine, 9) == 9);
    }
}

static void newer_structs_work_until_they_ask_for_more(void) {
    gsq_engine *engine;
    gsq_options options = {.size.law = GSQ_LAW_SQRT};
    for (size_t size = sizeof options + 1; size <= 4096; size++) {
        OK(create_sized(options, size, 0, &engine));
        CHECK(size_in(engine, 9) == 3);
        EXPECT(GSQ_ERROR_UNKNOWN_OPTION, create_sized(options, size, 1, &engine));
    }
    const size_t impossible[] = {0, sizeof(size_t) - 1, 4097, SIZE_MAX};
    for (size_t i = 0; i < LENGTH(impossible); i++) {
        options.struct_size = impossible[i];
        EXPECT(GSQ_ERROR_STRUCT_SIZE, gsq_create(&options, &engine));
    }
}

static void laws_from_text(void) {
    gsq_step steps[GSQ_MAX_STEPS];
    gsq_options options = {.struct_size = sizeof options};
    gsq_engine *engine;
    const char *table = "steps:40,100=60", *advice = NULL;
    OK(gsq_law_parse(table, strlen(table), &options.size, steps, NULL));
    OK(gsq_create(&options, &engine));
    CHECK(size_in(engine, 100) == 60);
    OK(gsq_law_parse("sqrt:25", 6, &options.size, steps, NULL));
    OK(gsq_create(&options, &engine));
    CHECK(size_in(engine, 9) == 6);
    EXPECT(GSQ_ERROR_INVALID_LAW, gsq_law_parse("log:-1", 6, &options.size, steps, &advice));
    CHECK(strstr(advice, "positive") && options.size.law == GSQ_LAW_SQRT);
    EXPECT(GSQ_ERROR_INVALID_LAW, gsq_law_parse(NULL, 0, &options.size, steps, NULL));
}

int main(void) {
    laws_from_text();
    laws_and_their_defaults();
    the_steps_are_copied();
    bad_laws();
    bad_choices();
    older_structs_get_defaults_for_the_rest();
    newer_structs_work_until_they_ask_for_more();
    return 0;
}
