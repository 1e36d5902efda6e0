/* A fleet on a steady live map. One thread moves 50,000 vehicles and commits, while the main thread draws.
 *
 * The two share a snapshot of the latest commit. The mover prepares the next one aside and only takes the
 * lock to exchange two pointers, so the drawer never waits for an edit or a commit. */
#define _POSIX_C_SOURCE 200809L
#include <inttypes.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "gsq.h"

enum { FLEET = 50000, TICKS = 10, MOST_SPRITES = 8192 };

typedef struct vehicle {
    double lon, lat, heading;
} vehicle;

static vehicle fleet[FLEET];
static const gsq_points positions = {
    .count = FLEET, .x = {&fleet[0].lon, sizeof *fleet}, .y = {&fleet[0].lat, sizeof *fleet}};

static struct {
    pthread_mutex_t lock;
    gsq_snapshot *snapshot;
    int tick;
} shown = {PTHREAD_MUTEX_INITIALIZER, NULL, 0};

static void check(gsq_status status) {
    if (status >= 0) return;
    fprintf(stderr, "gsq: %s\n", gsq_status_message(status));
    exit(EXIT_FAILURE);
}

/* Each tick every vehicle drives about ten metres. */
static void *drive(void *live) {
    gsq_snapshot *next = NULL;
    for (int tick = 1; tick <= TICKS; tick++) {
        for (vehicle *v = fleet; v < fleet + FLEET; v++) {
            v->lon += 1.5e-4 * cos(v->heading);
            v->lat += 0.9e-4 * sin(v->heading);
        }
        check(gsq_live_set_many(live, NULL, &positions, NULL));
        check(gsq_live_commit(live));
        check(gsq_live_snapshot(live, &next));

        pthread_mutex_lock(&shown.lock);
        gsq_snapshot *last = shown.snapshot;
        shown.snapshot = next;
        shown.tick = tick;
        pthread_mutex_unlock(&shown.lock);
        next = last;
    }
    gsq_snapshot_destroy(next);
    return NULL;
}

/* A real renderer would keep a sprite for each key, and animate it from `before` to `after`. */
static void draw(const gsq_tracker *tracker, int tick) {
    static gsq_sprite sprites[MOST_SPRITES];
    size_t count;
    unsigned came = 0, stayed = 0, went = 0;
    uint32_t vehicles = 0;
    check(gsq_tracker_sprites(tracker, GSQ_WORLD_ONLY, sprites, MOST_SPRITES, &count));
    for (const gsq_sprite *sprite = sprites; sprite < sprites + count; sprite++) {
        vehicles += sprite->after.count;
        if (sprite->before.count == 0)
            came++;
        else if (sprite->after.count == 0)
            went++;
        else
            stayed++;
    }
    printf("tick %d: %" PRIu32 " vehicles in view; %u markers stayed, %u came, %u went\n", tick, vehicles,
           stayed, came, went);
}

int main(void) {
    for (int i = 0; i < FLEET; i++) {
        double reach = 0.4 * i / FLEET, angle = 2.4 * i;
        fleet[i] = (vehicle){4.9 + reach * cos(angle), 52.4 + reach * sin(angle), i};
    }
    gsq_live *live;
    gsq_tracker *tracker;
    gsq_map_options options = {.struct_size = sizeof options, .slack = 0.5};
    check(gsq_live_create(&options, &positions, &live, NULL));
    check(gsq_live_snapshot(live, &shown.snapshot));
    check(gsq_tracker_create(NULL, &tracker));

    pthread_t mover;
    if (pthread_create(&mover, NULL, drive, live)) return EXIT_FAILURE;

    /* A frame may miss any number of commits. The tracker pairs its markers with the last frame's anyway. */
    const gsq_bounds screen = {4.6, 52.3, 5.2, 52.5};
    for (int drawn = -1; drawn < TICKS;) {
        pthread_mutex_lock(&shown.lock);
        int tick = shown.tick;
        check(gsq_tracker_advance(tracker, gsq_snapshot_map(shown.snapshot), &screen, 11));
        pthread_mutex_unlock(&shown.lock);
        if (tick != drawn) draw(tracker, drawn = tick);
        nanosleep(&(struct timespec){.tv_nsec = 16000000}, NULL);
    }

    pthread_join(mover, NULL);
    gsq_tracker_destroy(tracker);
    gsq_snapshot_destroy(shown.snapshot);
    gsq_live_destroy(live);
    return 0;
}
