/* Builds on the host's threads, and filters one map on several threads at once. */
#include <pthread.h>

#include "maps.h"

enum { TOWNS = 40000, THREADS = 3 };
static town towns[TOWNS];
static uint8_t keep[TOWNS];

typedef struct pool {
    uint32_t threads, runs;
    gsq_task task;
    void *task_context;
} pool;

static void *work(void *context) {
    const pool *self = context;
    self->task(self->task_context);
    return NULL;
}

static void run(void *context, uint32_t count, gsq_task task, void *task_context) {
    pool *self = context;
    CHECK(count > 1 && count <= THREADS);
    *self = (pool){self->threads, self->runs + 1, task, task_context};
    pthread_t threads[THREADS];
    if (count > self->threads) count = self->threads;
    for (uint32_t i = 0; i < count; i++) CHECK(!pthread_create(&threads[i], NULL, work, self));
    for (uint32_t i = 0; i < count; i++) CHECK(!pthread_join(threads[i], NULL));
}

static gsq_map *build_on(pool *lent, gsq_points points) {
    gsq_map_options options = {.struct_size = sizeof options, .threads = THREADS, .thread_pool = {run, lent}};
    return build_map(&options, points, NULL);
}

/* Whether the pool has been used since this was last asked. */
static bool was_used(pool *lent) {
    bool used = lent->runs > 0;
    lent->runs = 0;
    return used;
}

static void a_map_keeps_its_pool(const gsq_map *plain, gsq_points points) {
    pool lent = {.threads = THREADS}, busy = {.threads = 0};
    gsq_map *map = build_on(&lent, points), *alone = build_on(&busy, points), *inherits, *does_not;
    CHECK(was_used(&lent) && was_used(&busy) && same_maps(map, plain) && same_maps(alone, plain));

    gsq_map_options others = {.struct_size = sizeof others, .threads = THREADS};
    OK(gsq_map_filter(map, &others, keep, TOWNS, &does_not));
    CHECK(!was_used(&lent));
    OK(gsq_map_filter(map, NULL, keep, TOWNS, &inherits));
    CHECK(was_used(&lent) && same_maps(inherits, does_not));
    gsq_map_destroy(map);
    OK(gsq_map_rebuild(inherits, &points, NULL, NULL));
    CHECK(was_used(&lent) && same_maps(inherits, plain));

    gsq_map_destroy(alone);
    gsq_map_destroy(inherits);
    gsq_map_destroy(does_not);
}

static void *filter_with_own_allocator(void *map) {
    test_heap heap = {0};
    gsq_map_options options = {.struct_size = sizeof options, .allocator = test_allocator(&heap)};
    gsq_map *filtered;
    OK(gsq_map_filter(map, &options, keep, TOWNS, &filtered));
    gsq_map_destroy(filtered);
    CHECK(heap.requests > 0 && heap.blocks == 0);
    return NULL;
}

int main(void) {
    gsq_points points = scatter_towns(towns, TOWNS, 1);
    for (size_t row = 0; row < TOWNS; row++) keep[row] = row % 8 > 0;
    test_heap heap = {0};
    gsq_map_options options = {.struct_size = sizeof options, .allocator = test_allocator(&heap)};
    gsq_map *plain = build_map(&options, points, NULL);
    size_t requests = heap.requests;

    a_map_keeps_its_pool(plain, points);
    pthread_t threads[2];
    for (size_t i = 0; i < 2; i++)
        CHECK(!pthread_create(&threads[i], NULL, filter_with_own_allocator, plain));
    for (size_t i = 0; i < 2; i++) CHECK(!pthread_join(threads[i], NULL));
    CHECK(heap.requests == requests);
    gsq_map_destroy(plain);
    return 0;
}
