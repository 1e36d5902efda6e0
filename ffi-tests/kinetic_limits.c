/* At the ends of the numeric range nothing overflows or underflows. */
#include <float.h>

#include "engines.h"

static bool close_to(double value, double expected) {
    return fabs(value / expected - 1) < 1e-15;
}

static void the_latest_and_the_earliest_contact(gsq_engine_kind kind) {
    gsq_engine *engine = create((gsq_options){.engine = kind});
    OK(gsq_insert(engine, -GSQ_MAX_COORDINATE, GSQ_MAX_COORDINATE, GSQ_MIN_WEIGHT, NULL));
    OK(gsq_insert(engine, GSQ_MAX_COORDINATE, -GSQ_MAX_COORDINATE, GSQ_MIN_WEIGHT, NULL));
    gsq_event event = next_event(engine);
    CHECK(close_to(event.time, 2e60) && event.merged.x == 0 && event.merged.y == 0);

    OK(gsq_clear(engine));
    double neighbour = nextafter(1e-100, 1);
    OK(gsq_insert(engine, 1e-100, 0, GSQ_MAX_WEIGHT, NULL));
    OK(gsq_insert(engine, neighbour, 0, GSQ_MAX_WEIGHT, NULL));
    event = next_event(engine);
    CHECK(close_to(event.time, (neighbour - 1e-100) / 1e30) && event.merged.weight == 2e30);
    gsq_destroy(engine);
}

static void tiny_coordinates_are_zero(gsq_engine_kind kind) {
    gsq_engine *engine = create((gsq_options){.engine = kind});
    gsq_glyph glyph;
    OK(gsq_insert(engine, -0.0, -DBL_MIN / 4, 1, NULL));
    OK(gsq_insert(engine, 1e-101, 0, 1, NULL));
    OK(gsq_get(engine, 0, &glyph));
    CHECK(glyph.x == 0 && !signbit(glyph.x) && glyph.y == 0 && !signbit(glyph.y));
    CHECK(next_event(engine).time == 0);
    gsq_destroy(engine);
}

static void the_clock_may_run_to_the_largest_number(gsq_engine_kind kind) {
    gsq_engine *engine = create((gsq_options){.engine = kind});
    gsq_event event;
    size_t count;
    EXPECT(GSQ_DONE, gsq_next_event(engine, DBL_MAX, &event));
    for (int i = 0; i < 30; i++) OK(gsq_insert(engine, i * 3e28, -i * 2e28, i % 2 ? 1e30 : 1e-30, NULL));
    EXPECT(GSQ_ERROR_SHORT_BUFFER, gsq_query(engine, -1e30, 1e30, 0, NULL, 0, &count));
    CHECK(count == 30);
    for (int i = 1; i < 30; i++) CHECK(next_event(engine).time == DBL_MAX);
    gsq_destroy(engine);
}

/* Runs every mix of extreme coordinates and weights to the end. */
static void all_extremes_at_once(gsq_options options) {
    const double places[] = {-1e30, -1, -1e-100, 0, 1e-100, 1, nextafter(1e30, 0), 1e30};
    const double weights[] = {GSQ_MIN_WEIGHT, 1, GSQ_MAX_WEIGHT};
    gsq_engine *engine = create(options);
    size_t rows = 0, count;
    double total = 0;
    for (size_t x = 0; x < LENGTH(places); x++) {
        for (size_t y = 0; y < LENGTH(places); y++, rows++) {
            OK(gsq_insert(engine, places[x], places[y], weights[rows % 3], NULL));
            total += weights[rows % 3];
        }
    }
    gsq_event event = {.time = 0};
    for (; rows > 1; rows--) {
        double before = event.time;
        EXPECT(GSQ_ERROR_SHORT_BUFFER, gsq_query(engine, 0, 0, 2 * GSQ_MAX_COORDINATE, NULL, 0, &count));
        CHECK(count == rows);
        event = next_event(engine);
        CHECK(event.time >= before && isfinite(event.time) && event.merged.size > 0 &&
              isfinite(event.merged.size));
        CHECK(fabs(event.merged.x) <= GSQ_MAX_COORDINATE && fabs(event.merged.y) <= GSQ_MAX_COORDINATE);
    }
    CHECK(close_to(event.merged.weight, total) && count_of(engine) == 1);
    gsq_destroy(engine);
}

static void every_law_at_the_extremes(gsq_engine_kind kind) {
    const double scales[] = {1e-30, 1, 1e30};
    for (gsq_law law = GSQ_LAW_LINEAR; law <= GSQ_LAW_CONSTANT; law++) {
        for (size_t i = 0; i < LENGTH(scales); i++) {
            gsq_size_law size = {.law = law, .scale = scales[i]};
            all_extremes_at_once((gsq_options){.engine = kind, .size = size});
            all_extremes_at_once((gsq_options){.engine = kind, .size = size, .wrap_width = scales[i]});
            if (kind != GSQ_ENGINE_BOX_TREE) continue;
            all_extremes_at_once((gsq_options){.size = size, .shape = GSQ_SHAPE_CIRCLE});
        }
    }
    const gsq_step steps[] = {{0, 1e30}, {1, 1e-30}, {1e30, 1e30}};
    all_extremes_at_once(
        (gsq_options){.engine = kind, .size = {GSQ_LAW_STEPS, .steps = steps, .step_count = 3}});
}

/* A ring round a giant takes quadratic time. The adaptive engine has the smaller budget, and so shows it
 * sooner. */
static void circles_stop_at_the_budget(void) {
    gsq_engine *engine = create((gsq_options){.engine = GSQ_ENGINE_ADAPTIVE, .shape = GSQ_SHAPE_CIRCLE});
    uint64_t seed = 1;
    OK(gsq_insert(engine, 0, 0, 1e12, NULL));
    for (int row = 0; row < 60000; row++) {
        double angle = 6 * random_unit(&seed);
        OK(gsq_insert(engine, cos(angle), sin(angle), 1, NULL));
    }
    gsq_event event;
    while (gsq_next_event(engine, INFINITY, &event) == GSQ_OK) continue;
    size_t live = count_of(engine);
    EXPECT(GSQ_ERROR_TOO_SLOW, gsq_next_event(engine, INFINITY, &event));
    CHECK(live > 1 && count_of(engine) == live);
    gsq_destroy(engine);
}

int main(void) {
    circles_stop_at_the_budget();
    for_each_engine(the_latest_and_the_earliest_contact);
    for_each_engine(tiny_coordinates_are_zero);
    for_each_engine(the_clock_may_run_to_the_largest_number);
    for_each_engine(every_law_at_the_extremes);
    return 0;
}
