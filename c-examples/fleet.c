/* A fleet on a live map. Each tick a few vehicles report in, and only the markers that changed are redrawn.
 * The passengers in every cluster are kept up to date from the commit's changes. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "gsq.h"

enum { FLEET = 20000, REPORTS = 25, TICKS = 60 };

typedef struct vehicle {
    double lon, lat, heading;
    long passengers;
} vehicle;

static vehicle fleet[FLEET];

static void check(gsq_status status) {
    if (status >= 0) return;
    fprintf(stderr, "gsq: %s\n", gsq_status_message(status));
    exit(EXIT_FAILURE);
}

/* Where a cluster's passengers are kept. A map of n rows needs fewer than 2 n ids for its merges. */
static long *passengers_of(gsq_cluster_id id) {
    static long of_merge[2 * FLEET];
    return id < GSQ_LIVE_FIRST_MERGE ? &fleet[id].passengers : &of_merge[id - GSQ_LIVE_FIRST_MERGE];
}

/* Children come before their parents, so their sums are ready. */
static int add_up(void *context, const gsq_change *change) {
    (void)context;
    if (change->kind == GSQ_CHANGE_CAME && change->a != GSQ_NO_CLUSTER)
        *passengers_of(change->cluster.id) = *passengers_of(change->a) + *passengers_of(change->b);
    return 0;
}

static void commit(gsq_live *live) {
    check(gsq_live_commit(live));
    check(gsq_live_visit_changes(live, GSQ_WORLD_ONLY, add_up, NULL));
}

typedef struct redraws {
    unsigned added, moved, removed;
} redraws;

/* A real renderer would animate the sprite that it keeps for this leading row. */
static int redraw(void *context, const gsq_transition *marker) {
    redraws *sprites = context;
    if (marker->before.count == 0)
        sprites->added++;
    else if (marker->after.count == 0)
        sprites->removed++;
    else
        sprites->moved++;
    return 0;
}

static void print_total(const gsq_live *live) {
    gsq_map_info info;
    check(gsq_map_describe(gsq_live_map(live), &info));
    printf("%" PRIu32 " vehicles carry %ld passengers\n", info.kept_count, *passengers_of(info.root));
}

int main(void) {
    for (int i = 0; i < FLEET; i++) {
        double reach = 0.4 * i / FLEET, angle = 2.4 * i;
        fleet[i] = (vehicle){4.9 + reach * cos(angle), 52.4 + reach * sin(angle), i, i % 5};
    }
    /* Starting from nothing, the first commit reports every cluster as one that came. */
    gsq_points points = {
        .count = FLEET, .x = {&fleet->lon, sizeof *fleet}, .y = {&fleet->lat, sizeof *fleet}};
    gsq_live *live;
    check(gsq_live_create(NULL, NULL, &live, NULL));
    check(gsq_live_set_many(live, NULL, &points, NULL));
    commit(live);
    print_total(live);

    const gsq_bounds screen = {4.6, 52.3, 5.2, 52.5};
    uint32_t row = 0;
    for (int tick = 0; tick < TICKS; tick++) {
        for (int report = 0; report < REPORTS; report++, row = (row + 7919) % FLEET) {
            vehicle *v = &fleet[row];
            v->lon += 1e-3 * cos(v->heading), v->lat += 1e-3 * sin(v->heading);
            check(gsq_live_set(live, row, v->lon, v->lat, 1));
        }
        commit(live);
        redraws sprites = {0};
        check(gsq_live_visit_transitions(live, &screen, 11, GSQ_WORLD_ONLY, redraw, &sprites));
        if (tick % 20 == 19)
            printf("tick %d: %u markers added, %u moved, %u removed\n", tick, sprites.added, sprites.moved,
                   sprites.removed);
    }

    /* The user ticks "empty seats only". Hidden vehicles keep their positions. */
    static uint8_t keep[FLEET];
    for (int i = 0; i < FLEET; i++) keep[i] = fleet[i].passengers < 4;
    check(gsq_live_filter(live, keep, FLEET));
    commit(live);
    print_total(live);
    gsq_live_destroy(live);
    return 0;
}
