/* The jobs of jobs.py from C.
 * `jobs JOB FILE SHRINK` prints the seconds, and a figure to compare the results by. */
#define _POSIX_C_SOURCE 200809L

#include <gsq.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { PAGE = 4096 };

static void need(int holds, const char *what) {
    if (holds) return;
    fprintf(stderr, "%s\n", what);
    exit(1);
}

static void check(gsq_status status) {
    need(status >= 0, gsq_status_message(status));
}

static void *take(size_t bytes) {
    void *block = malloc(bytes);
    need(block != NULL, "out of memory");
    return block;
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static gsq_points read_points(const char *path, size_t shrink) {
    const size_t pair = 2 * sizeof(double);
    FILE *file = fopen(path, "rb");
    need(file != NULL && fseek(file, 0, SEEK_END) == 0, "cannot read the input");
    size_t count = (size_t)ftell(file) / pair;
    double *numbers = take(count * pair);
    rewind(file);
    need(fread(numbers, pair, count, file) == count, "cannot read the input");
    fclose(file);
    return (gsq_points){
        (count + shrink - 1) / shrink, {numbers, shrink * pair}, {numbers + 1, shrink * pair}, {NULL, 0}};
}

static gsq_map *built(const gsq_points *points) {
    gsq_map *map;
    check(gsq_map_build(NULL, points, NULL, &map, NULL));
    return map;
}

static double map_job(const gsq_points *points) {
    gsq_cluster root;
    check(gsq_map_cluster(built(points), (gsq_cluster_id)(2 * points->count - 2), &root));
    return root.x;
}

static double linkage_job(const gsq_points *points) {
    static gsq_merge page[PAGE];
    gsq_map *map = built(points);
    size_t total = points->count - 1, count;
    double(*matrix)[4] = take(total * sizeof *matrix);
    for (size_t start = 0; start < total; start += count) {
        check(gsq_map_merges(map, start, GSQ_WORLD_ONLY, page, PAGE, &count));
        for (size_t i = 0; i < count; i++) {
            double line[4] = {page[i].a, page[i].b, page[i].time, page[i].cluster.count};
            memcpy(matrix[start + i], line, sizeof line);
        }
    }
    return matrix[total - 1][2];
}

static double events_job(const gsq_points *points) {
    gsq_options options = {.struct_size = sizeof options, .size = {.law = GSQ_LAW_CONSTANT}};
    gsq_engine *engine;
    gsq_event *events = take(points->count * sizeof *events);
    size_t count;
    check(gsq_create(&options, &engine));
    check(gsq_insert_many(engine, points, NULL, NULL));
    check(gsq_next_events(engine, INFINITY, events, points->count, &count));
    return events[count - 1].time;
}

int main(int argc, char **argv) {
    need(argc == 4 && atoi(argv[3]) > 0, "usage: jobs map|linkage|events FILE SHRINK");
    gsq_points points = read_points(argv[2], (size_t)atoi(argv[3]));
    double (*job)(const gsq_points *) = !strcmp(argv[1], "map")       ? map_job
                                        : !strcmp(argv[1], "linkage") ? linkage_job
                                        : !strcmp(argv[1], "events")  ? events_job
                                                                      : NULL;
    need(job != NULL && points.count > 1, "no such job, or too few points");
    double start = seconds(), figure = job(&points);
    printf("%.9f %.17g\n", seconds() - start, figure);
    return 0;
}
