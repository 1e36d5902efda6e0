/*
 * gsq clusters map markers as growing squares. MIT or Apache-2.0.
 *
 * A glyph is a centre and a weight. A size law turns the weight into a size, and at time t the glyph is a
 * square of side t * size. When two touch they merge at their weighted centre. On a map, size is in pixels
 * and t is world units a pixel, so zooming out is time running forward.
 *
 * A gsq_map clusters fixed points once and answers at any zoom:
 *
 *     gsq_points points = {.count = n, .x = {lon}, .y = {lat}};
 *     gsq_map *map;
 *     if (gsq_map_build(NULL, &points, NULL, &map, NULL) < 0) return;
 *     if (gsq_map_clusters(map, &viewport, 7.3, 0, markers, 2048, &count) == GSQ_OK) draw(markers, count);
 *     gsq_map_destroy(map);
 *
 * A gsq_live takes edits, and a gsq_engine runs the clock step by step.
 *
 * For every function:
 *
 * - If it can fail it returns a gsq_status, which is below 0 for an error. After an error, out of memory
 *   included, the handle is as it was before the call.
 * - A pointer may be NULL only where its comment says so. Any other must be valid for its type and count.
 *   Inputs are not kept beyond the call unless a comment says so, and outputs overlap nothing else.
 * - Lists go into the caller's buffer, given as pointer, capacity and count. If it is too short, it is
 *   filled, *count is the full number, and the status is GSQ_ERROR_SHORT_BUFFER. The pointer may be NULL if
 *   the capacity is 0, which only counts.
 * - Options start with struct_size. Zero the whole struct, set that to its sizeof, then set what you need.
 * - There is no global state. Calls that take a const handle may run on many threads at once; any other
 *   call needs its handle to itself. A few, such as gsq_map_filter, make a new handle with the const one's
 *   allocator and thread pool. Their comments say so, and running them at once needs those to be thread-safe.
 * - A callback must return: it may neither throw nor longjmp.
 */

#ifndef GSQ_H
#define GSQ_H

/* Written by cbindgen from src/ffi: change that and run `make header`. */

#include <stddef.h>
#include <stdint.h>

/** Marks the library's functions. On Windows, define GSQ_SHARED where you link the DLL, so that calls go to it
 * directly. CMake's gsq::shared does that for you. */
#ifndef GSQ_API
#if defined(_WIN32) && defined(GSQ_SHARED)
#define GSQ_API __declspec(dllimport)
#else
#define GSQ_API
#endif
#endif

/** What `*bad_row` holds where no row is at fault. */
#define GSQ_NO_ROW SIZE_MAX

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/* ================================== Maps: building, saving and opening ================================== */

/** What a call came to: `GSQ_OK`, other news above 0, or an error below 0. Later versions may add more. */
typedef int32_t gsq_status;

/** The structure that finds the next two glyphs to touch: a `GSQ_ENGINE_` constant. */
typedef uint32_t gsq_engine_kind;

/** The default, for every input. It is the fastest on real data, and hands one built against it to the range tree. */
#define GSQ_ENGINE_BOX_TREE 0
/** The paper's structure from the start: slower and larger, with a bound on queries too. Squares only. */
#define GSQ_ENGINE_RANGE_TREE 1
/** The box tree with a small budget: it hands over, or refuses circles, once the range tree would be quicker. */
#define GSQ_ENGINE_ADAPTIVE 2

/** The outline of a glyph: a `GSQ_SHAPE_` constant. */
typedef uint32_t gsq_shape;

/** The default. An upright square whose side is `time * size`. */
#define GSQ_SHAPE_SQUARE 0
/** A circle whose diameter is `time * size`. */
#define GSQ_SHAPE_CIRCLE 1

/** The function `f` in a size law: a `GSQ_LAW_` constant. */
typedef uint32_t gsq_law;

/** `GSQ_LAW_LINEAR` in an engine, and `GSQ_LAW_CONSTANT` in a map. */
#define GSQ_LAW_DEFAULT 0
/** `f(w) = w`: the side shows the weight. */
#define GSQ_LAW_LINEAR 1
/** `f(w) = sqrt(w)`: the area shows the weight. */
#define GSQ_LAW_SQRT 2
/** `f(w) = log10(1 + w)`. */
#define GSQ_LAW_LOG 3
/** `f(w) = 1`. */
#define GSQ_LAW_CONSTANT 4
/** `f(w)` is the size in the last step whose weight `w` reaches, or else in the first step. */
#define GSQ_LAW_STEPS 5
/** The most rows in a table of steps. */
#define GSQ_MAX_STEPS 16

/** One row in a table of steps. Both numbers lie from 0 to 1e30. */
typedef struct gsq_step {
    /** The weight from which the row holds. */
    double from_weight;
    /** The value of `f` from there on. */
    double size;
} gsq_step;

/** Turns a weight `w` into a size: `clamp(base + scale * f(w), min, max) + padding`.
 *
 * No number's magnitude is above 1e30, and only `base` may be negative. A law that could give a size of zero
 * is refused. */
typedef struct gsq_size_law {
    /** Chooses `f`. */
    gsq_law law;
    /** 0 means 1, or 40 under the constant law. */
    double scale;
    /** Added before clamping. */
    double base;
    /** The least size before padding. */
    double min;
    /** The greatest size before padding. 0 means that there is none. */
    double max;
    /** Added after clamping, to keep a gap between drawn markers. */
    double padding;
    /** The table of `GSQ_LAW_STEPS`, by strictly rising weight. It is copied. */
    const struct gsq_step *steps;
    /** 1 to `GSQ_MAX_STEPS` under `GSQ_LAW_STEPS`, and 0 under the other laws. */
    size_t step_count;
} gsq_size_law;

/** Where a handle takes all its memory from. All zero means the platform's heap.
 *
 * The functions run on the thread that made the call. They run in calls that make, change or destroy the handle,
 * and in those calls on a `const` handle whose comment says that they allocate. They need to be thread-safe only
 * if such calls run at the same time, on one handle or on several that share the allocator.
 *
 * No size is 0, and every alignment is a power of two. `context` must outlive every handle that uses it. */
typedef struct gsq_allocator {
    /** Returns a block of this size and alignment, or NULL. */
    void *(*allocate)(void *context, size_t size, size_t alignment);
    /** Takes a block back, with the size and alignment that it was asked for with. May be NULL, for an arena
     * that is dropped as a whole. */
    void (*release)(void *context, void *block, size_t size, size_t alignment);
    /** Enlarges a block and keeps its contents, as `realloc` does, or returns NULL and leaves it alone.
     * May be NULL: the library then allocates, copies and releases. */
    void *(*grow)(void *context, void *block, size_t size, size_t new_size, size_t alignment);
    /** Passed to each of the functions. */
    void *context;
} gsq_allocator;

/** Is told the share of a build that is done, rising from 0 to 1, on the thread that called. It returns 0 to go
 * on, or else the build ends with `GSQ_ERROR_CANCELLED`. */
typedef int (*gsq_progress)(void *context, double done);

/** Takes jobs of a build until none is left. It never waits for another call to start. */
typedef void (*gsq_task)(void *task_context);

/** Threads that the host lends to builds, also in a library that has none of its own. The library then starts no
 * thread. All zero means no pool. A handle keeps a copy for later builds, so `context` must outlive the handle. */
typedef struct gsq_thread_pool {
    /** Calls `task(task_context)` up to `count` times, on any threads, and returns once all those calls have
     * returned. They may run one after the other, and a busy pool may make fewer or none: the thread that builds
     * does what is left. Only that thread calls `run`. */
    void (*run)(void *context, uint32_t count, gsq_task task, void *task_context);
    /** Passed to `run`. */
    void *context;
} gsq_thread_pool;

/** Where a cluster stands: a `GSQ_PLACEMENT_` constant. */
typedef uint32_t gsq_placement;

/** The default. At the weighted mean of its rows. */
#define GSQ_PLACEMENT_MEAN 0
/** On its heaviest row, which is then its leading row. */
#define GSQ_PLACEMENT_ROW 1

/** How to make a map. Zero in any field but the first means its default. */
typedef struct gsq_map_options {
    /** `sizeof(gsq_map_options)`, so that the struct can grow. */
    size_t struct_size;
    /** The box tree by default. */
    gsq_engine_kind engine;
    /** Squares by default. */
    gsq_shape shape;
    /** `GSQ_MAP_` flags. By default positions are degrees on a world that wraps. */
    uint32_t flags;
    /** The most threads to build on, with a `thread_pool` or in a library built with threads; 1 by
     * default. The map is the same for all. */
    uint32_t threads;
    /** In pixels; a constant 40 by default. */
    struct gsq_size_law size;
    /** The platform's heap by default. */
    struct gsq_allocator allocator;
    /** May be NULL. It is not kept beyond the call. */
    gsq_progress progress;
    /** Passed to `progress`. */
    void *progress_context;
    /** The width of the world at zoom 0, from 1 to 1e9 pixels; 512 by default. */
    double tile_size;
    /** Above this zoom, from -256 to 256, every row stands alone and markers may overlap. There is none by
     * default, and a planar map has none. */
    double max_zoom;
    /** Runs a build's jobs, as many at once as `threads` says. There is none by default. */
    struct gsq_thread_pool thread_pool;
    /** A marker's height over its width, from 0.01 to 100; 1 by default. Its size stays the width. */
    double aspect;
    /** The mean by default. */
    gsq_placement placement;
    /** Makes a live map steady: to keep the clusters of the last commit, two markers may merge while they are still up
     * to `1 + slack` times too small to touch. From 0 to 10, and 0.5 is a good value. With 0 every commit is exact.
     * Other maps are always exact. */
    double slack;
} gsq_map_options;

/** One number a row: a plain array, or one field of an array of structs. */
typedef struct gsq_column {
    /** The first row's number. It need not be aligned. */
    const double *values;
    /** The bytes from one row's number to the next. 0 means `sizeof(double)`, which is also the least. */
    size_t stride;
} gsq_column;

/** Weighted positions. They are read during the call that takes them, and no pointer is kept. */
typedef struct gsq_points {
    /** The number of rows. If it is 0, the columns may be NULL. */
    size_t count;
    /** The first coordinate; the longitude on a geographic map. */
    struct gsq_column x;
    /** The second coordinate; the latitude on a geographic map. */
    struct gsq_column y;
    /** If its `values` is NULL, every row weighs 1. */
    struct gsq_column weight;
} gsq_points;

/** The clusters of a set of rows at every zoom. No call that reads it allocates, unless its comment says so.
 *
 * A zoom is any number but NaN. On a planar map every `zoom` is a time from 0 up instead, and positions and
 * boxes are in the map's own units instead of degrees. */
typedef struct gsq_map gsq_map;

/** Clusters the rows at every zoom. After an error `*map` is NULL.
 *
 * `options` may be NULL for the defaults. `keep` may be NULL, or has a byte for each row: a row whose byte is 0
 * keeps its number but is left out, and is never read. `bad_row` may be NULL, or gets the first row at fault. */
GSQ_API
gsq_status gsq_map_build(const struct gsq_map_options *options,
                         const struct gsq_points *points,
                         const uint8_t *keep,
                         struct gsq_map **map,
                         size_t *bad_row);

/** Tells the bytes that `gsq_map_build` takes at most for so many rows. They include the gaps that alignment
 * leaves, so a buffer of this size is enough for an allocator that never reuses a byte.
 *
 * `options` may be NULL. Only the box tree has such a bound: the other engines get `GSQ_ERROR_UNSUPPORTED`. */
GSQ_API gsq_status gsq_map_build_bytes(const struct gsq_map_options *options, size_t rows, size_t *bytes);

/** Replaces a built map's rows, under the same options. The other arguments are those of `gsq_map_build`.
 *
 * From its first rebuild on, a map keeps its working memory and room for a second hierarchy. With the box tree
 * on one thread, later rebuilds of no more rows then allocate nothing. Any other map gets `GSQ_ERROR_READ_ONLY`. */
GSQ_API
gsq_status gsq_map_rebuild(struct gsq_map *map,
                           const struct gsq_points *points,
                           const uint8_t *keep,
                           size_t *bad_row);

/** Makes a new map of the rows that `map` holds and whose byte in `keep` is not 0, under the same numbers.
 * `keep_count` is the map's `row_count`. Either map may be destroyed first. After an error `*filtered` is NULL.
 * A live map gets `GSQ_ERROR_NOT_FROZEN`.
 *
 * Only the allocator, the threads, the thread pool and the progress callback are taken from `options`, and the rest
 * from `map`. If `options` is NULL, those that `map` was built with are used, but for the callback. The call then
 * allocates from the allocator of `map` although that is `const`, and the new map goes on using it. So to filter
 * on several threads at once, have a thread-safe allocator and pool, or give each call its own in `options`. */
GSQ_API
gsq_status gsq_map_filter(const struct gsq_map *map,
                          const struct gsq_map_options *options,
                          const uint8_t *keep,
                          size_t keep_count,
                          struct gsq_map **filtered);

/** Gives all of a map's memory back. `map` may be NULL, or an opened map or a view, which have none. */
GSQ_API void gsq_map_destroy(struct gsq_map *map);

/** Names a cluster of a map, as in SciPy's linkage: with n rows, 0 to n - 1 are the rows, and the merges follow in
 * order. It means the same cluster at every zoom. The id of a row left out gets `GSQ_ERROR_LEFT_OUT`. */
typedef uint32_t gsq_cluster_id;

/** In a list of ids: a row that was left out, or the root of an empty map. */
#define GSQ_NO_CLUSTER 4294967295

/** What a map holds, and what it was made with. */
typedef struct gsq_map_info {
    /** The input's rows, with those left out. They have the ids below this, and the merges those from here on. */
    uint32_t row_count;
    /** The rows that the map holds. */
    uint32_t kept_count;
    /** One more than the greatest id. */
    uint32_t id_count;
    /** The cluster of all rows, or `GSQ_NO_CLUSTER` if there are none. */
    gsq_cluster_id root;
    /** The engine that built it. */
    gsq_engine_kind engine;
    /** The markers' outline. */
    gsq_shape shape;
    /** `GSQ_MAP_` flags. A planar map has `GSQ_MAP_NO_WRAP` too. */
    uint32_t flags;
    /** Where its clusters stand. */
    gsq_placement placement;
    /** The width of the world at zoom 0, in pixels. */
    double tile_size;
    /** Infinite without `GSQ_MAP_MAX_ZOOM`. */
    double max_zoom;
    /** The part of every cluster's `size` that is a gap, and is not to be drawn. */
    double padding;
} gsq_map_info;

/** Describes a map. */
GSQ_API gsq_status gsq_map_describe(const struct gsq_map *map, struct gsq_map_info *info);

/** Tells a marker's height over its width. */
GSQ_API gsq_status gsq_map_aspect(const struct gsq_map *map, double *aspect);

/** Room for the handle of an opened map or a view: on the stack, in static memory, or anywhere else. Its contents
 * are private. */
typedef struct gsq_map_storage {
    /** Private. */
    uint64_t opaque[128];
} gsq_map_storage;

/** Positions are planar `x` and `y`, used as they are. */
#define GSQ_MAP_PLANAR 1
/** The world ends at the antimeridian. */
#define GSQ_MAP_NO_WRAP 2
/** `max_zoom` is set, even if it is 0. */
#define GSQ_MAP_MAX_ZOOM 4
/** Only in a `gsq_map_info`: it is a live map's. */
#define GSQ_MAP_LIVE 8
/** Skips the checksum, so that opening reads only the header. Damage may then give wrong answers, but still no
 * read out of bounds, endless loop or row out of range. */
#define GSQ_OPEN_UNVERIFIED 1

/** Is handed the next piece of a saved map. It returns 0 to go on, or else the call ends with `GSQ_STOPPED`. */
typedef int (*gsq_writer)(void *context, const void *bytes, size_t size);

/** Saves a map into a buffer of `capacity` bytes, and sets `*size` to its length. The bytes are the same on every
 * platform, and every later version of the library opens them. A live map gets `GSQ_ERROR_NOT_FROZEN`. */
GSQ_API
gsq_status gsq_map_save(const struct gsq_map *map,
                        void *bytes,
                        size_t capacity,
                        size_t *size);

/** `gsq_map_save` through a callback, without a copy. A live map gets `GSQ_ERROR_NOT_FROZEN`. */
GSQ_API gsq_status gsq_map_write(const struct gsq_map *map, gsq_writer write, void *context);

/** Opens a saved map where it lies, at any alignment, without copying or allocating. Bytes after its end are
 * ignored. `flags` is 0 or `GSQ_OPEN_UNVERIFIED`. After an error `*map` is NULL.
 *
 * The handle lies in `storage`. That and `bytes` must stay in place and unchanged while the map is in use, and
 * nothing needs to be destroyed afterwards.
 *
 * The statuses for bad bytes are `GSQ_ERROR_NOT_A_MAP`, `_TRUNCATED`, `_DAMAGED` and `_NEWER_VERSION`. */
GSQ_API
gsq_status gsq_map_open(const void *bytes,
                        size_t size,
                        uint32_t flags,
                        struct gsq_map_storage *storage,
                        struct gsq_map **map);

/* =============================== Queries, which every kind of map answers =============================== */

/** For calls that list clusters: leaves `lon`, `lat` and a merge's `zoom` as NaN. Working them out takes several
 * times as long as finding a cluster, and a renderer needs only `x` and `y`. */
#define GSQ_WORLD_ONLY 1
/** It is a single row, or rows on one spot with no `max_zoom` to part them. */
#define GSQ_CLUSTER_NEVER_SPLITS 1
/** It is a row of a cluster below the view's `min_count`, and may overlap others. */
#define GSQ_CLUSTER_BELOW_MIN_COUNT 2
/** On a screen, it is drawn away from its centre, which is hidden or has no room. Its position is then the ground
 * that it stands on. */
#define GSQ_CLUSTER_DISPLACED 4

/** A marker: one row, or several merged. */
typedef struct gsq_cluster {
    /** The centre on the unit square of Web Mercator, or in a planar map's own units. */
    double x;
    /** Grows southward on the unit square. */
    double y;
    /** The centre in degrees, rounded to 1e-12. On a planar map it repeats `x`. */
    double lon;
    /** On a planar map it repeats `y`. */
    double lat;
    /** The sum of its rows' weights. */
    double weight;
    /** Its width in pixels, padding included. Draw it `size - padding` wide, and the map's aspect times that high. */
    double size;
    /** Its name in this map. */
    gsq_cluster_id id;
    /** How many rows it holds. */
    uint32_t count;
    /** Its leading row: that of its heavier child, and so on down. Unlike the id, it lasts from map to map, so
     * key sprites and labels on it. */
    uint32_t row;
    /** `GSQ_CLUSTER_` flags. */
    uint32_t flags;
} gsq_cluster;

/** West, south, east and north in degrees, where a `min_x` above `max_x` crosses the antimeridian; or a box in a
 * planar map's own units. */
typedef struct gsq_bounds {
    /** West. */
    double min_x;
    /** South. */
    double min_y;
    /** East. */
    double max_x;
    /** North. */
    double max_y;
} gsq_bounds;

/** Is shown one cluster, which lasts until it returns. It returns 0 to go on, or else the call ends with
 * `GSQ_STOPPED`. It may read the map, but not change it. */
typedef int (*gsq_cluster_visitor)(void *context, const struct gsq_cluster *cluster);

/** Lists the clusters at `zoom` whose drawn square meets `bounds`, each once and in no particular order.
 * Touching counts. Longitudes may lie beyond 180 either way, latitudes beyond 90, and any side at infinity.
 *
 * `bounds` may be NULL for everything. `flags` is 0 or `GSQ_WORLD_ONLY`. */
GSQ_API
gsq_status gsq_map_clusters(const struct gsq_map *map,
                            const struct gsq_bounds *bounds,
                            double zoom,
                            uint32_t flags,
                            struct gsq_cluster *clusters,
                            size_t capacity,
                            size_t *count);

/** `gsq_map_clusters` through a callback. */
GSQ_API
gsq_status gsq_map_visit_clusters(const struct gsq_map *map,
                                  const struct gsq_bounds *bounds,
                                  double zoom,
                                  uint32_t flags,
                                  gsq_cluster_visitor visit,
                                  void *context);

/** Finds the cluster at `zoom` whose outline holds the point, or else is the nearest within `tolerance` pixels.
 * Returns `GSQ_NONE` if there is none. Of rows that overlap, the nearest centre wins. */
GSQ_API
gsq_status gsq_map_pick(const struct gsq_map *map,
                        double lon,
                        double lat,
                        double zoom,
                        double tolerance,
                        struct gsq_cluster *cluster);

/** Projects degrees to Web Mercator, with the world as the unit square and `y` growing southward. Longitudes
 * wrap. Latitudes beyond 85.05113 land on the square's edge, and those beyond 90 are an error. */
GSQ_API gsq_status gsq_project(double lon, double lat, double *x, double *y);

/** The inverse of `gsq_project`, rounded to 1e-12 degrees. An `x` off the unit square gives a longitude beyond 180. */
GSQ_API
gsq_status gsq_unproject(double x,
                         double y,
                         double *lon,
                         double *lat);

/** Tells the time at a zoom: `1 / (tile_size * 2^zoom)` world units a pixel. A `tile_size` of 0 means 512. */
GSQ_API gsq_status gsq_zoom_to_time(double zoom, double tile_size, double *time);

/** Tells the zoom at a time from 0 up; time 0 is an infinite zoom. Converting back may not give the same bits. */
GSQ_API gsq_status gsq_time_to_zoom(double time, double tile_size, double *zoom);

/** When a cluster is shown. Zooming in, it appears as its parent splits, and stays until it splits itself. */
typedef struct gsq_lifetime {
    /** Asking at this zoom returns the cluster. For the root it is minus infinity, or an infinite time. */
    double appears;
    /** Asking at this zoom returns its descendants instead. If it never splits: infinity, or time 0. */
    double splits;
    /** 1 if it is a single row, or rows on one spot with no `max_zoom` to part them; or else 0. */
    uint32_t never_splits;
    /** 1 if no zoom shows it, as it merges again at the instant at which it forms or above `max_zoom`, or is below
     * the least count; or else 0. */
    uint32_t never_shown;
} gsq_lifetime;

/** Two clusters becoming one. It takes no notice of `max_zoom`. */
typedef struct gsq_merge {
    /** When it happens, in world units a pixel. */
    double time;
    /** The highest zoom, within rounding, at which it has happened; infinite for time 0. */
    double zoom;
    /** The heavier child. */
    gsq_cluster_id a;
    /** The lighter child. */
    gsq_cluster_id b;
    /** What they become. */
    struct gsq_cluster cluster;
} gsq_merge;

/** Finds the cluster with this id. */
GSQ_API gsq_status gsq_map_cluster(const struct gsq_map *map, gsq_cluster_id id, struct gsq_cluster *cluster);

/** Tells the zooms at which a cluster appears and splits. */
GSQ_API
gsq_status gsq_map_lifetime(const struct gsq_map *map,
                            gsq_cluster_id id,
                            struct gsq_lifetime *lifetime);

/** Tells the first whole zoom at which a cluster has split. Returns `GSQ_NONE` if it never does. Not for planar
 * maps. */
GSQ_API
gsq_status gsq_map_expansion_zoom(const struct gsq_map *map,
                                  gsq_cluster_id id,
                                  int32_t *zoom);

/** Tells the cluster that this one merges into. Returns `GSQ_NONE` for the root. */
GSQ_API gsq_status gsq_map_parent(const struct gsq_map *map, gsq_cluster_id id, gsq_cluster_id *parent);

/** Tells the two clusters that merged into this one. Returns `GSQ_NONE` for a row. */
GSQ_API
gsq_status gsq_map_children(const struct gsq_map *map,
                            gsq_cluster_id id,
                            gsq_cluster_id *heavier,
                            gsq_cluster_id *lighter);

/** Lists what a cluster has split into at `zoom`, or the cluster itself if it has not split. At its
 * `gsq_map_expansion_zoom` these are its children at the next whole zoom. `flags` is 0 or `GSQ_WORLD_ONLY`. */
GSQ_API
gsq_status gsq_map_descendants(const struct gsq_map *map,
                               gsq_cluster_id id,
                               double zoom,
                               uint32_t flags,
                               struct gsq_cluster *clusters,
                               size_t capacity,
                               size_t *count);

/** `gsq_map_descendants` through a callback. */
GSQ_API
gsq_status gsq_map_visit_descendants(const struct gsq_map *map,
                                     gsq_cluster_id id,
                                     double zoom,
                                     uint32_t flags,
                                     gsq_cluster_visitor visit,
                                     void *context);

/** Lists a cluster's children at the next whole zoom: its descendants at its expansion zoom. One that never splits
 * gives itself. Not for planar maps. `flags` is 0 or `GSQ_WORLD_ONLY`. */
GSQ_API
gsq_status gsq_map_expand(const struct gsq_map *map,
                          gsq_cluster_id id,
                          uint32_t flags,
                          struct gsq_cluster *clusters,
                          size_t capacity,
                          size_t *count);

/** Gives a page of a cluster's rows, of which the leading one is the first: up to `limit`, after skipping `offset`.
 * `*count` is the length of the page, so the buffer is never short. The cluster's `count` tells the total. */
GSQ_API
gsq_status gsq_map_rows(const struct gsq_map *map,
                        gsq_cluster_id id,
                        size_t offset,
                        uint32_t *rows,
                        size_t limit,
                        size_t *count);

/** Tells where a cluster's rows lie among the `gsq_map_rows` of the root. Put a column in that order once, and
 * every cluster is a slice of it. Not for a live map. */
GSQ_API gsq_status gsq_map_run(const struct gsq_map *map, gsq_cluster_id id, size_t *offset, size_t *count);

/** Tells the narrowest box round a cluster's rows, which crosses the antimeridian where that makes it narrower.
 *
 * It takes logarithmic time, but reads the rows of a live map, and those that span over half the world.
 * For over 20,000 rows that leave no wide gap round the world, it may borrow up to 16 bytes a row from the platform's
 * heap. If that has none, it reads the rows many times instead. */
GSQ_API
gsq_status gsq_map_bounds(const struct gsq_map *map,
                          gsq_cluster_id id,
                          struct gsq_bounds *bounds);

/** Finds the cluster that holds a row, or another cluster, at `zoom`. A cluster that has split there gives itself. */
GSQ_API
gsq_status gsq_map_cluster_of(const struct gsq_map *map,
                              gsq_cluster_id id,
                              double zoom,
                              struct gsq_cluster *cluster);

/** Lists each row's cluster at `zoom`, by row, with `GSQ_NO_CLUSTER` for a row left out. It takes linear time. */
GSQ_API
gsq_status gsq_map_clusters_of_rows(const struct gsq_map *map,
                                    double zoom,
                                    gsq_cluster_id *ids,
                                    size_t capacity,
                                    size_t *count);

/** Gives a page of the merges, in order of time and of id: up to `limit`, after skipping `offset`. There are
 * `id_count - row_count` in all, and their `a`, `b`, `time` and `cluster.count` are SciPy's linkage matrix.
 * `*count` is the length of the page, so the buffer is never short. `flags` is 0 or `GSQ_WORLD_ONLY`. Not for a
 * live map. */
GSQ_API
gsq_status gsq_map_merges(const struct gsq_map *map,
                          size_t offset,
                          uint32_t flags,
                          struct gsq_merge *merges,
                          size_t limit,
                          size_t *count);

/** A column over the rows of one cluster. For a row left out it is 0, infinity and minus infinity. */
typedef struct gsq_summary {
    /** The sum of the values. */
    double sum;
    /** The least value. */
    double min;
    /** The greatest value. */
    double max;
} gsq_summary;

/** As an `id_count`: every id of the map, in order. `ids` is then not read.
 * A live map gets `GSQ_ERROR_NOT_FROZEN`. */
#define GSQ_ALL_IDS 4294967295

/** Lists the sum, minimum and maximum of a column, which has a number for each of the map's `row_count` rows.
 *
 * With `GSQ_ALL_IDS` there is a summary for every id, in linear time. Otherwise there is one for each of the
 * `ids`, in time linear in their rows; these add in another order, so sums may differ by rounding.
 * `bad_row` may be NULL, or gets a row whose number is not finite. A view can skip those that are NaN. */
GSQ_API
gsq_status gsq_map_summarize(const struct gsq_map *map,
                             const struct gsq_column *column,
                             const gsq_cluster_id *ids,
                             size_t id_count,
                             struct gsq_summary *summaries,
                             size_t capacity,
                             size_t *count,
                             size_t *bad_row);

/** Counts clusters' rows by category. `categories` has a number below `category_count` for each of the map's
 * `row_count` rows. Each cluster gets `category_count` counts in a row, and `capacity` and `*count` are numbers
 * of counts. A short buffer holds the clusters that fit whole.
 *
 * `ids` and `id_count` are as in `gsq_map_summarize`. `bad_row` may be NULL, or gets a row whose category is out
 * of range. */
GSQ_API
gsq_status gsq_map_count_categories(const struct gsq_map *map,
                                    const uint32_t *categories,
                                    size_t category_count,
                                    const gsq_cluster_id *ids,
                                    size_t id_count,
                                    uint32_t *counts,
                                    size_t capacity,
                                    size_t *count,
                                    size_t *bad_row);

/** Sets `rows[i]` to the heaviest row of the cluster `ids[i]`, which is the one to name it after, in time linear in
 * their rows. Of equals it is the leading row, and otherwise the lowest. `rows` has room for `id_count`. */
GSQ_API
gsq_status gsq_map_heaviest_rows(const struct gsq_map *map,
                                 const gsq_cluster_id *ids,
                                 size_t id_count,
                                 uint32_t *rows);

/** `gsq_map_summarize` passes over a value that is NaN, where it would refuse it. */
#define GSQ_QUERY_SKIP_MISSING 1

/** Chooses a view's scale at each zoom, so that the largest marker of the whole map is as near to some size as it can
 * be without passing it. Any number of threads may use it. */
typedef struct gsq_fit gsq_fit;

/** How a view of a map answers. Zero in any field but the first means its default. */
typedef struct gsq_query_options {
    /** `sizeof(gsq_query_options)`, so that the struct can grow. */
    size_t struct_size;
    /** A cluster of fewer rows is given as its rows, each with `GSQ_CLUSTER_BELOW_MIN_COUNT`. Only those may
     * overlap another marker. Up to 2 it changes nothing. */
    uint32_t min_count;
    /** `GSQ_QUERY_` flags. */
    uint32_t flags;
    /** Makes every marker so many times as large, from 0.001 to 1000; 1 by default. Sizes, merges, lifetimes,
     * expansion zooms and picks all follow. `max_zoom` stays the zoom that it was. */
    double scale;
    /** Chooses the scale in the place of `scale`. It must last as long as the view. Ask the view about `fit_zoom`.
     * Its lifetimes and expansion zooms allow for the scale changing from zoom to zoom. */
    const struct gsq_fit *fit;
    /** The zoom whose scale `fit` chooses. */
    double fit_zoom;
} gsq_query_options;

/** Makes a view: the same map, answering under `options`, for any call that takes a `const gsq_map *`. It costs
 * next to nothing, so one can be made for each frame. `options` may be NULL. After an error `*view` is NULL.
 *
 * The handle lies in `storage`, which must not be the one that an opened `map` lies in. It lasts as long as both
 * do, also across rebuilds and commits, and needs no destroying. A view of a view has the new options alone.
 * Saving or filtering a view works on the map itself, and the result does not keep the options. */
GSQ_API
gsq_status gsq_map_view(const struct gsq_map *map,
                        const struct gsq_query_options *options,
                        struct gsq_map_storage *storage,
                        const struct gsq_map **view);

/** Tells how many times as large a view's markers are as the size law has them: its `scale`, or what its fit chose. */
GSQ_API
gsq_status gsq_map_scale(const struct gsq_map *map,
                         double *scale);

/** Makes a fit for `gsq_query_options`. It reads the whole map once, under the view's least count, and keeps nothing
 * of it; make a new one when the map has changed. `pixels` includes the padding, and lies from 0.001 to 1e9.
 * `allocator` may be NULL for the platform's heap. After an error `*fit` is NULL. */
GSQ_API
gsq_status gsq_fit_create(const struct gsq_map *map,
                          double pixels,
                          const struct gsq_allocator *allocator,
                          struct gsq_fit **fit);

/** Gives all of a fit's memory back. `fit` may be NULL. */
GSQ_API void gsq_fit_destroy(struct gsq_fit *fit);

/** Tells the size to fit to where nobody has chosen one: 80 pixels if the map's sizes grow without a cap, as one
 * marker would then swallow it. Returns `GSQ_NONE` for other maps, which are drawn as they are. */
GSQ_API
gsq_status gsq_map_default_fit(const struct gsq_map *map,
                               double *pixels);

/** Tells whether a heavier marker can have another size: 1 or 0. Where it can, a picture of a marker's categories
 * should show their weights, and otherwise their counts. */
GSQ_API
gsq_status gsq_map_size_shows_weight(const struct gsq_map *map,
                                     uint32_t *shows);

/** Lets a split take time that follows a cluster's categories, and not its rows: for a map that is drawn frame after
 * frame. Any number of threads may use it. */
typedef struct gsq_split_index gsq_split_index;

/** The categories to keep apart. A call that takes them allocates, and without an index takes time linear in the rows
 * of the clusters that it splits. Zero in the last two fields means their default. */
typedef struct gsq_split {
    /** `sizeof(gsq_split)`, so that the struct can grow. */
    size_t struct_size;
    /** For each of the map's `row_count` rows its code, or `GSQ_NO_LABEL`. Codes are below 2^24, or below `row_count`. */
    const uint32_t *categories;
    /** For working memory, which is given back before a call returns. The platform's heap by default. */
    struct gsq_allocator allocator;
    /** One that was made for these categories and this map, as they are now. None by default. */
    const struct gsq_split_index *index;
} gsq_split;

/** Makes an index for `gsq_split`, with that struct's allocator. It reads the whole map once, keeps nothing of it, and
 * serves every view of it. With a few categories it takes some bytes a row. After an error `*index` is NULL. */
GSQ_API
gsq_status gsq_split_index_create(const struct gsq_map *map,
                                  const struct gsq_split *split,
                                  struct gsq_split_index **index);

/** Gives all of an index's memory back. `index` may be NULL. */
GSQ_API void gsq_split_index_destroy(struct gsq_split_index *index);

/** A cluster's rows of one category, as a marker of their own. Or a whole cluster that has only one. */
typedef struct gsq_part {
    /** The id is that of the whole cluster, and all else is the part's own. Its `row` is its heaviest. */
    struct gsq_cluster cluster;
    /** The pixels from the whole's centre to its own, along `x`. */
    double dx;
    /** And along `y`. */
    double dy;
    /** The part of its size that is not to be drawn. It has shrunk with the size. */
    double padding;
    /** The place of its cluster among the ids. */
    uint32_t index;
    /** `GSQ_NO_LABEL` for the part that the smallest categories share, which also holds the rows that have none. */
    uint32_t category;
    /** 1 if its cluster was not split, or else 0. */
    uint32_t whole;
    /** Private. */
    uint32_t others[3];
} gsq_part;

/** A cluster's rows of one category. */
typedef struct gsq_share {
    /** The sum of their weights. */
    double weight;
    /** The place of the cluster among the ids. */
    uint32_t index;
    /** The code, or `GSQ_NO_LABEL`. */
    uint32_t category;
    /** How many they are. */
    uint32_t count;
    /** The heaviest of them. */
    uint32_t row;
} gsq_share;

/** Lists a marker for each category of each of the clusters `ids`, by rising code. A cluster's parts lie within its
 * outline and do not touch, and their sizes are in the proportion that the size law gives them. One of a single
 * category stays whole. Of more than four categories the three largest get a part each, and the rest share one, so
 * a capacity of four for each id is enough.
 *
 * `zoom` is only needed for their positions: on a screen, add `dx` and `dy` to the cluster's pixel. `flags` is 0 or
 * `GSQ_WORLD_ONLY`. */
GSQ_API
gsq_status gsq_map_split(const struct gsq_map *map,
                         const struct gsq_split *split,
                         const gsq_cluster_id *ids,
                         size_t id_count,
                         double zoom,
                         uint32_t flags,
                         struct gsq_part *parts,
                         size_t capacity,
                         size_t *count);

/** `gsq_map_rows` for a part. It reads the rows of the whole cluster up to the end of the page. */
GSQ_API
gsq_status gsq_map_part_rows(const struct gsq_map *map,
                             const struct gsq_split *split,
                             const struct gsq_part *part,
                             size_t offset,
                             uint32_t *rows,
                             size_t limit,
                             size_t *count);

/** `gsq_map_pick` among the parts. */
GSQ_API
gsq_status gsq_map_pick_part(const struct gsq_map *map,
                             const struct gsq_split *split,
                             double lon,
                             double lat,
                             double zoom,
                             double tolerance,
                             struct gsq_part *part);

/** Lists the count and the weight of each category that each of the clusters `ids` has. Those of one cluster come
 * together, in no particular order. */
GSQ_API
gsq_status gsq_map_shares(const struct gsq_map *map,
                          const struct gsq_split *split,
                          const gsq_cluster_id *ids,
                          size_t id_count,
                          struct gsq_share *shares,
                          size_t capacity,
                          size_t *count);

/** A cluster at a place in pixels. */
typedef struct gsq_screen_cluster {
    /** The cluster. */
    struct gsq_cluster cluster;
    /** Its centre, growing to the right. */
    double x;
    /** Its centre, growing downward. */
    double y;
} gsq_screen_cluster;

/** A view that may be tilted and rotated. */
typedef struct gsq_camera {
    /** From world units (a cluster's `x` and `y`, with the ground at z = 0) to clip space, in column-major order as
     * OpenGL has it. Entries lie within 1e60 either way. Near and far planes cut nothing off. */
    double matrix[16];
    /** The screen's width in the markers' pixels, from 1 to 1e9. */
    double width;
    /** Its height. */
    double height;
    /** So many more pixels are taken in on each side, from 0 to 1e9. */
    double margin;
} gsq_camera;

/** The ground is the unit sphere, whose far side is hidden. The matrix takes the point
 * `(sin lon * cos lat, sin lat, cos lon * cos lat)` to clip space. Not for planar maps. */
#define GSQ_SCREEN_GLOBE 1
/** Markers are drawn on every copy of the world, up to 32 to either side of the middle of the screen. A cluster's `x`
 * and `lon` then include its copy. A globe has no copies. Not for planar maps. */
#define GSQ_SCREEN_REPEATING 2
/** Every row on the screen gets a marker: a cluster that lies beyond its edge and has such a row is displaced onto it. */
#define GSQ_SCREEN_EVERY_ROW 4

/** Heights sampled on a regular grid. Between samples they are interpolated bilinearly. */
typedef struct gsq_height_grid {
    /** Row by row from `min_y`, and all finite. Each call reads them all. */
    const float *heights;
    /** The samples in a row, at least 2. */
    uint32_t columns;
    /** At least 2. */
    uint32_t rows;
    /** The box on whose edges the outermost samples lie, in world units. It may lie on any copy of the world. */
    double min_x;
    /** North, on the unit square. */
    double min_y;
    /** Above `min_x`. */
    double max_x;
    /** Above `min_y`. */
    double max_y;
    /** A height times this is the z that the camera's matrix takes. On a globe that is added to the radius. */
    double scale;
} gsq_height_grid;

/** What a camera looks at, and where markers stand. Zero in any field but the first means its default. */
typedef struct gsq_screen_options {
    /** `sizeof(gsq_screen_options)`, so that the struct can grow. */
    size_t struct_size;
    /** A place has the height of the first grid that holds it, or else that at the nearest edge of the last. Hills
     * hide no marker. By default the ground is level. */
    const struct gsq_height_grid *grids;
    /** The length of `grids`. */
    size_t grid_count;
    /** `GSQ_SCREEN_` flags. */
    uint32_t flags;
    /** The host's own horizon: ground is hidden where clip space's w passes this. None by default. */
    double far_depth;
    /** Moves every marker from its place by this many pixels to the right, within 1e9 either way. */
    double offset_x;
    /** And down. */
    double offset_y;
    /** Moves every marker by this share of its own width, from -1 to 1. */
    double anchor_x;
    /** And of its height. A pin that stands on its place has -0.5. */
    double anchor_y;
} gsq_screen_options;

/** Lists the clusters whose upright markers meet a camera's screen, each chosen at the scale of its own place: fine
 * nearby, coarse far away. They come from the top of the screen down, with `x` and `y` from its top left.
 *
 * No two touch, but for rows below the least count or beyond `max_zoom`. No row is in two of them on one copy of
 * the world. Near a horizon a marker may have `GSQ_CLUSTER_DISPLACED`.
 *
 * The buffer is also the working memory, and needs some more room than the result. After `GSQ_ERROR_SHORT_BUFFER`
 * it holds nothing of use, and `*count` is a capacity that is enough. `flags` is 0 or `GSQ_WORLD_ONLY`. */
GSQ_API
gsq_status gsq_map_on_screen(const struct gsq_map *map,
                             const struct gsq_camera *camera,
                             uint32_t flags,
                             struct gsq_screen_cluster *clusters,
                             size_t capacity,
                             size_t *count);

/** `gsq_map_on_screen` for a globe, terrain, a repeating world or offset markers. `options` may be NULL. */
GSQ_API
gsq_status gsq_map_on_screen_with(const struct gsq_map *map,
                                  const struct gsq_camera *camera,
                                  const struct gsq_screen_options *options,
                                  uint32_t flags,
                                  struct gsq_screen_cluster *clusters,
                                  size_t capacity,
                                  size_t *count);

/** `gsq_map_pick` for a pixel, among `count` markers on a screen. It tells the index of the one that is hit, wherever
 * it was offset or displaced to, or returns `GSQ_NONE`. */
GSQ_API
gsq_status gsq_map_pick_on_screen(const struct gsq_map *map,
                                  const struct gsq_screen_cluster *clusters,
                                  size_t count,
                                  double x,
                                  double y,
                                  double tolerance,
                                  size_t *index);

/** A corner of an outline. */
typedef struct gsq_vertex {
    /** As in a `gsq_cluster`. East of the antimeridian, an outline that crosses it goes on above 1. */
    double x;
    /** Grows southward on the unit square. */
    double y;
    /** In degrees, and above 180 where `x` is above 1. On a planar map it repeats `x`. */
    double lon;
    /** On a planar map it repeats `y`. */
    double lat;
    /** The row that lies there; the lowest of several. */
    uint32_t row;
    /** Zero. */
    uint32_t reserved;
} gsq_vertex;

/** Lists the convex hull of a cluster's rows, in time linear in them. It runs counter-clockwise as drawn (with `y`
 * up on a planar map) from the westmost, and is not closed. Rows on one spot give one vertex, and rows on a line
 * two. It crosses the antimeridian where `gsq_map_bounds` does.
 *
 * The buffer is also the working memory, and needs some more room than the result; 1024 is nearly always enough.
 * After `GSQ_ERROR_SHORT_BUFFER` it holds nothing of use, and `*count` is a capacity that is enough. */
GSQ_API
gsq_status gsq_map_outline(const struct gsq_map *map,
                           gsq_cluster_id id,
                           struct gsq_vertex *vertices,
                           size_t capacity,
                           size_t *count);

/** Gives places round a cluster for a page of its rows, as in `gsq_map_rows`. Each `x` and `y` is an offset in pixels
 * from the cluster's centre. No two of their markers touch, and none touches the cluster's own. It is meant for a
 * cluster that never splits, and works on any. */
GSQ_API
gsq_status gsq_map_spread(const struct gsq_map *map,
                          gsq_cluster_id id,
                          size_t offset,
                          struct gsq_screen_cluster *rows,
                          size_t limit,
                          size_t *count);

/** A tile in the usual XYZ scheme. */
typedef struct gsq_tile {
    /** Its zoom, up to 30. */
    uint32_t z;
    /** Its column from the west, below 2^z. */
    uint32_t x;
    /** Its row from the north, below 2^z. */
    uint32_t y;
    /** The tile's side in the units of the results. 0 means 4096. */
    uint32_t extent;
    /** A margin around the tile, in the same units. */
    uint32_t buffer;
} gsq_tile;

/** A cluster that a tile draws. */
typedef struct gsq_tile_cluster {
    /** The cluster. */
    struct gsq_cluster cluster;
    /** Its centre from the tile's west edge, where the east edge is `extent`. Not rounded. */
    double x;
    /** Its centre from the tile's north edge. */
    double y;
    /** 1 if its centre lies in this tile, or else 0. Exactly one tile of a zoom owns each cluster. */
    uint32_t owned;
    /** Zero. */
    uint32_t reserved;
} gsq_tile_cluster;

/** As `gsq_cluster_visitor`, for a tile. */
typedef int (*gsq_tile_visitor)(void *context, const struct gsq_tile_cluster *cluster);

/** As `gsq_cluster_visitor`, for a list of tiles. */
typedef int (*gsq_tile_list_visitor)(void *context, const struct gsq_tile *tile);

/** Lists the clusters at the tile's zoom whose drawn square meets the tile or its buffer. On a world that wraps, a
 * cluster that reaches the tile from both sides comes once for each. `flags` is 0 or `GSQ_WORLD_ONLY`. */
GSQ_API
gsq_status gsq_map_tile(const struct gsq_map *map,
                        const struct gsq_tile *tile,
                        uint32_t flags,
                        struct gsq_tile_cluster *clusters,
                        size_t capacity,
                        size_t *count);

/** `gsq_map_tile` through a callback. */
GSQ_API
gsq_status gsq_map_visit_tile(const struct gsq_map *map,
                              const struct gsq_tile *tile,
                              uint32_t flags,
                              gsq_tile_visitor visit,
                              void *context);

/** Lists the tiles of zoom `z` for which `gsq_map_tile` gives anything, in the order of their quadkeys. The time
 * follows their number, not that of the zoom's tiles. `extent` and `buffer` are as in a `gsq_tile`. */
GSQ_API
gsq_status gsq_map_tiles(const struct gsq_map *map,
                         uint32_t z,
                         uint32_t extent,
                         uint32_t buffer,
                         struct gsq_tile *tiles,
                         size_t capacity,
                         size_t *count);

/** `gsq_map_tiles` through a callback. */
GSQ_API
gsq_status gsq_map_visit_tiles(const struct gsq_map *map,
                               uint32_t z,
                               uint32_t extent,
                               uint32_t buffer,
                               gsq_tile_list_visitor visit,
                               void *context);

/** What a column holds, and what is made of it. */
typedef uint32_t gsq_property_kind;

/** `numbers`, on lone points. One that is infinite is left out, like one that is missing. */
#define GSQ_PROPERTY_NUMBER 0
/** `labels`, on lone points. */
#define GSQ_PROPERTY_TEXT 1
/** As `GSQ_PROPERTY_NUMBER`, and every marker has the sum over its rows as `sum_NAME`. */
#define GSQ_PROPERTY_SUM 2
/** As `GSQ_PROPERTY_TEXT`, and every marker has `top_category`, the commonest label among its rows;
 * `count_LABEL` for each label that it has; and `categories`, a JSON object of those counts as text. A tie goes to
 * the lower code. A second property of this kind gets `GSQ_ERROR_OUT_OF_RANGE`. */
#define GSQ_PROPERTY_CATEGORY 3
/** `numbers`, on lone points, as false for 0 and true for any other that is not missing. */
#define GSQ_PROPERTY_BOOLEAN 4
/** As `GSQ_PROPERTY_SUM`, with the least value as `min_NAME`, unless all are missing. For several statistics of one
 * column, list it once for each. */
#define GSQ_PROPERTY_MIN 5
/** The same, with the greatest as `max_NAME`. */
#define GSQ_PROPERTY_MAX 6
/** The same, with the mean as `mean_NAME`. Each row counts once, whatever its weight. */
#define GSQ_PROPERTY_MEAN 7
/** As `GSQ_PROPERTY_TEXT`, and every marker has the text of its heaviest row as `label`. There is at most one. */
#define GSQ_PROPERTY_LABEL 8
/** In `codes`: the row has no text, or no category. */
#define GSQ_NO_LABEL 4294967295

/** A column that markers carry. Its arrays are read only for their rows. */
typedef struct gsq_property {
    /** In UTF-8. Of two properties with one name, a lone point has the last that is not missing. */
    const char *name;
    /** Says which of the following fields are read. */
    gsq_property_kind kind;
    /** The length of `labels`. */
    uint32_t label_count;
    /** A number for each of the map's `row_count` rows. NaN is missing. */
    struct gsq_column numbers;
    /** For each row its index in `labels`, or `GSQ_NO_LABEL`. If this is NULL, the index is the row itself. */
    const uint32_t *codes;
    /** Texts in UTF-8. One that is NULL is missing. */
    const char *const *labels;
} gsq_property;

/** A tile leaves out what a style can do without: `leading_row`, `split_zoom`, `categories`, `weight` where it equals
 * the count, and `cluster_id` where it equals the feature's id. */
#define GSQ_MVT_COMPACT 1
/** Each cluster is given as its parts, as in `gsq_map_split`, by the `codes` of the `GSQ_PROPERTY_CATEGORY`. A part's
 * id is its heaviest row, and the one that several categories share has the property `mixed`. */
#define GSQ_MVT_SPLIT 2

/** What goes into a vector tile. Zero in any field but the first means its default. */
typedef struct gsq_mvt_options {
    /** `sizeof(gsq_mvt_options)`, so that the struct can grow. */
    size_t struct_size;
    /** None by default. */
    const struct gsq_property *properties;
    /** The length of `properties`. */
    size_t property_count;
    /** For working memory, which is given back before the call returns. The platform's heap by default. */
    struct gsq_allocator allocator;
    /** `GSQ_MVT_` flags. */
    uint32_t flags;
    /** Zero. */
    uint32_t reserved;
} gsq_mvt_options;

/** Writes a tile in the Mapbox Vector Tile format, not compressed, into a buffer of `capacity` bytes, and sets
 * `*size` to its length. An empty tile has none. It allocates, from the allocator in `options`, which may be NULL.
 * A short buffer still gets the full length, at the full cost, so start with 64 KB and not with 0.
 *
 * The tile has one layer, `clusters`, with a point for each marker of `gsq_map_tile`. That point lies inside the
 * extent of exactly one tile of a zoom, and its id is the cluster's. Every marker has `weight`, `size` and
 * `leading_row`. One of several rows has `cluster`, `cluster_id`, `point_count` and `point_count_abbreviated`, and
 * if it can split `split_zoom` and `expansion_zoom`. A row of a cluster below the least count has
 * `below_min_count`. Where a lone point has another value of its own under such a name, ours gets the prefix `gsq_`.
 *
 * `bad_row` may be NULL, or gets a row whose code is out of range, or whose number is infinite in a statistic. */
GSQ_API
gsq_status gsq_map_mvt(const struct gsq_map *map,
                       const struct gsq_tile *tile,
                       const struct gsq_mvt_options *options,
                       void *bytes,
                       size_t capacity,
                       size_t *size,
                       size_t *bad_row);

/** What a `gsq_value` holds. */
typedef uint32_t gsq_value_kind;

/** Nothing, as for the minimum of no values. */
#define GSQ_VALUE_NULL 0
/** A `number`. */
#define GSQ_VALUE_NUMBER 1
/** A `number` that is 1 for true and 0 for false. */
#define GSQ_VALUE_BOOLEAN 2
/** A `text`. */
#define GSQ_VALUE_TEXT 3
/** A `text` that is an object in JSON. */
#define GSQ_VALUE_JSON 4

/** One property of one marker. */
typedef struct gsq_value {
    /** NaN for the kinds that have none. */
    double number;
    /** The place of its marker among the ids, or under `GSQ_MVT_SPLIT` among the results of `gsq_map_split`. */
    uint32_t marker;
    /** Says which of `number` and `text` is its value. */
    gsq_value_kind kind;
    /** Where its name starts in the call's `text`. Each string there is in UTF-8, and ends in NUL. */
    uint32_t name;
    /** Where its text starts, which is empty for the kinds that have none. */
    uint32_t text;
} gsq_value;

/** Lists the properties that `gsq_map_mvt` computes, for the clusters `ids`, marker by marker. A lone point's own
 * values are not among them, and `GSQ_MVT_COMPACT` changes nothing. On a planar map `split_time` takes the place of
 * `split_zoom` and `expansion_zoom`. It allocates, and takes time linear in the clusters' rows.
 *
 * Names and texts go into `text`. If either buffer is short, `*count` and `*text_size` both tell what is needed.
 * `options` and `bad_row` are as in `gsq_map_mvt`. */
GSQ_API
gsq_status gsq_map_properties(const struct gsq_map *map,
                              const gsq_cluster_id *ids,
                              size_t id_count,
                              const struct gsq_mvt_options *options,
                              struct gsq_value *values,
                              size_t capacity,
                              size_t *count,
                              char *text,
                              size_t text_capacity,
                              size_t *text_size,
                              size_t *bad_row);

/* ============================================== Live maps =============================================== */

/** The least id of a merge on a live map. A row's id is its number. A merge keeps its id until a commit changes it.
 * The id is then unknown, and no other merge gets it for at least a billion more. Ids go up to `UINT32_MAX - 1`: to
 * index an array, take `gsq_live_merge_index`. */
#define GSQ_LIVE_FIRST_MERGE 1073741824

/** A map whose rows can be added, moved, reweighed, hidden and removed.
 *
 * Edits are checked as they are made, and show together at the next commit. After it, the clusters at every zoom are
 * those of a fresh build of the same rows, bit for bit, but for the ids of merges. With `slack` in its options they
 * stay close to the last commit's instead. The caller numbers the rows, below `GSQ_MAX_GLYPHS`, and may leave gaps.
 * No thread may use it or its map during an edit or a commit: give other threads a `gsq_snapshot`. */
typedef struct gsq_live gsq_live;

/** Makes a live map that shows `points` as rows 0, 1, 2 and so on. After an error `*live` is NULL.
 *
 * `options` may be NULL for the defaults, and `points` for no rows. Only this call reports progress. `bad_row` may be
 * NULL, or gets the first row at fault. To start with gaps, pass no points, and commit one `gsq_live_set_many`. */
GSQ_API
gsq_status gsq_live_create(const struct gsq_map_options *options,
                           const struct gsq_points *points,
                           struct gsq_live **live,
                           size_t *bad_row);

/** Gives all of a live map's memory back. `live` may be NULL. */
GSQ_API void gsq_live_destroy(struct gsq_live *live);

/** Returns the map of the last commit, for every call that draws, answers a click or summarises listed ids. Those that
 * need the merges in order return `GSQ_ERROR_NOT_FROZEN`. A gap or a hidden row gets `GSQ_ERROR_LEFT_OUT`.
 *
 * The pointer is the same after every commit, and lasts until the live map is destroyed. It is NULL if `live` is. */
GSQ_API
const struct gsq_map *gsq_live_map(const struct gsq_live *live);

/** Adds, moves or reweighs a row: it gets all three numbers. A new row is shown, and a hidden one stays hidden. */
GSQ_API
gsq_status gsq_live_set(struct gsq_live *live,
                        uint32_t row,
                        double x,
                        double y,
                        double weight);

/** `gsq_live_set` that leaves a row its weight. A new row weighs 1. */
GSQ_API gsq_status gsq_live_move(struct gsq_live *live, uint32_t row, double x, double y);

/** Removes a row, shown or hidden. One that does not exist gets `GSQ_ERROR_UNKNOWN_ID`, here and in the next two calls. */
GSQ_API
gsq_status gsq_live_remove(struct gsq_live *live,
                           uint32_t row);

/** Leaves a row out of the clusters, and keeps its position and weight. */
GSQ_API gsq_status gsq_live_hide(struct gsq_live *live, uint32_t row);

/** Shows a row again. */
GSQ_API gsq_status gsq_live_show(struct gsq_live *live, uint32_t row);

/** `gsq_live_set` for many rows: all of them, or none. Of two points for one row, the later wins.
 *
 * `rows` has a number for each point, or is NULL for 0, 1, 2 and so on. `bad_row` may be NULL, or gets the index of
 * the first point at fault. Without a column of weights it is `gsq_live_move` for each row. */
GSQ_API
gsq_status gsq_live_set_many(struct gsq_live *live,
                             const uint32_t *rows,
                             const struct gsq_points *points,
                             size_t *bad_row);

/** `gsq_live_remove` for many rows: all of them, or none. `bad_row` may be NULL, or gets the index in `rows` of the
 * first at fault. */
GSQ_API
gsq_status gsq_live_remove_many(struct gsq_live *live,
                                const uint32_t *rows,
                                size_t count,
                                size_t *bad_row);

/** `gsq_live_hide` for many rows: all of them, or none. `bad_row` may be NULL, or gets the index in `rows` of the
 * first at fault. */
GSQ_API
gsq_status gsq_live_hide_many(struct gsq_live *live,
                              const uint32_t *rows,
                              size_t count,
                              size_t *bad_row);

/** `gsq_live_show` for many rows: all of them, or none. `bad_row` may be NULL, or gets the index in `rows` of the
 * first at fault. */
GSQ_API
gsq_status gsq_live_show_many(struct gsq_live *live,
                              const uint32_t *rows,
                              size_t count,
                              size_t *bad_row);

/** Shows the rows whose byte in `keep` is not 0, and hides the rest. The bytes of gaps are ignored.
 *
 * `keep_count` is what `gsq_live_row_count` tells. If `keep` is NULL and `keep_count` is 0, all rows are shown. */
GSQ_API
gsq_status gsq_live_filter(struct gsq_live *live,
                           const uint8_t *keep,
                           size_t keep_count);

/** Tells one more than the greatest row that was ever set, committed or not. */
GSQ_API gsq_status gsq_live_row_count(const struct gsq_live *live, size_t *row_count);

/** Shows all edits since the last commit. It repairs the merges that they change, or clusters all rows again where
 * that is quicker. If memory runs out, the map still shows the last commit, and the edits wait for the next. */
GSQ_API
gsq_status gsq_live_commit(struct gsq_live *live);

/** A commit after which the clusters are those of a fresh build, whatever the `slack`. */
GSQ_API gsq_status gsq_live_settle(struct gsq_live *live);

/** Tells a dense number for a merge, to index the caller's own arrays. It is below the most rows ever shown at once,
 * and lasts as long as the id does. After that another merge may get it, even in the same commit. Any id but that of
 * a merge of the last commit gets `GSQ_ERROR_UNKNOWN_ID`. */
GSQ_API
gsq_status gsq_live_merge_index(const struct gsq_live *live,
                                gsq_cluster_id id,
                                uint32_t *index);

/** Makes an ordinary map of the last commit's rows: that of a fresh build, with gaps and hidden rows left out as by a
 * mask. So a steady map freezes to the exact one. Either may be destroyed first. After an error `*map` is NULL.
 *
 * The call allocates from the allocator of `live` although that is `const`, and the new map goes on using it. */
GSQ_API
gsq_status gsq_live_freeze(const struct gsq_live *live,
                           struct gsq_map **map);

/** What a commit did to a cluster: one of the `GSQ_CHANGE_` values. */
typedef uint32_t gsq_change_kind;

/** It is gone. A merge's id is now unknown. */
#define GSQ_CHANGE_WENT 1
/** It is new. A row that was moved or reweighed both went and came. */
#define GSQ_CHANGE_CAME 2
/** It is the same cluster, but merges into another at a different zoom than before. */
#define GSQ_CHANGE_RETIMED 3

/** A cluster that a commit changed. */
typedef struct gsq_change {
    /** As it was, if it went. */
    struct gsq_cluster cluster;
    /** Its marker has come or gone at the zooms from this one to `max_zoom`, both included, or at none if this is
     * the greater. Both are rounded outward. On a planar map they are the least and the greatest time. */
    double min_zoom;
    /** May be infinite, as may `min_zoom`. */
    double max_zoom;
    /** The heavier child, or `GSQ_NO_CLUSTER` for a row. */
    gsq_cluster_id a;
    /** The lighter child. */
    gsq_cluster_id b;
    /** What happened to it. */
    gsq_change_kind kind;
    /** Zero. */
    uint32_t reserved;
} gsq_change;

/** The marker of one leading row before and after a commit. A side that does not exist has the id `GSQ_NO_CLUSTER` and
 * the count 0, and is otherwise a copy of the other side. */
typedef struct gsq_transition {
    /** The marker to take away. */
    struct gsq_cluster before;
    /** The marker to draw. */
    struct gsq_cluster after;
} gsq_transition;

/** As `gsq_cluster_visitor`, for a change. */
typedef int (*gsq_change_visitor)(void *context, const struct gsq_change *change);

/** As `gsq_cluster_visitor`, for a transition. */
typedef int (*gsq_transition_visitor)(void *context, const struct gsq_transition *transition);

/** Lists the clusters that the last commit changed: first those that went or were retimed, and then those that came,
 * each time with children before their parents. There are none after a commit that failed.
 *
 * `flags` is 0 or `GSQ_WORLD_ONLY`. */
GSQ_API
gsq_status gsq_live_changes(const struct gsq_live *live,
                            uint32_t flags,
                            struct gsq_change *changes,
                            size_t capacity,
                            size_t *count);

/** `gsq_live_changes` through a callback. */
GSQ_API
gsq_status gsq_live_visit_changes(const struct gsq_live *live,
                                  uint32_t flags,
                                  gsq_change_visitor visit,
                                  void *context);

/** Lists the markers at `zoom` that the last commit changed, paired by leading row and in the order of those rows. A
 * pair is listed if the square of either side meets `bounds`, so a marker can be animated in and out.
 *
 * `bounds` may be NULL for everything. `flags` is 0 or `GSQ_WORLD_ONLY`. The call takes working memory from the
 * allocator of `live` although that is `const`. The markers are those of the map itself, and not of a view. */
GSQ_API
gsq_status gsq_live_transitions(const struct gsq_live *live,
                                const struct gsq_bounds *bounds,
                                double zoom,
                                uint32_t flags,
                                struct gsq_transition *transitions,
                                size_t capacity,
                                size_t *count);

/** `gsq_live_transitions` through a callback. */
GSQ_API
gsq_status gsq_live_visit_transitions(const struct gsq_live *live,
                                      const struct gsq_bounds *bounds,
                                      double zoom,
                                      uint32_t flags,
                                      gsq_transition_visitor visit,
                                      void *context);

/** Lists the tiles of zoom `z` whose markers the last commit changed, each once, in order of `x` and then `y`. They
 * are the tiles of the map itself, and not of a view. `extent` and `buffer` are as in a `gsq_tile`.
 *
 * The call takes working memory from the allocator of `live` although that is `const`. */
GSQ_API
gsq_status gsq_live_stale_tiles(const struct gsq_live *live,
                                uint32_t z,
                                uint32_t extent,
                                uint32_t buffer,
                                struct gsq_tile *tiles,
                                size_t capacity,
                                size_t *count);

/** One commit of a live map, with the same clusters and ids. It shares no memory with the live map, so any number of
 * threads may read it while that is edited, committed or destroyed. */
typedef struct gsq_snapshot gsq_snapshot;

/** Makes `*snapshot` a copy of the last commit. After an error it has been destroyed, and is NULL.
 *
 * If `*snapshot` is NULL, the call makes one, on the allocator of `live` although that is `const`. Otherwise it is an
 * earlier snapshot that no thread is reading. Its memory is used again, and only the clusters that have changed since
 * are copied, unless they are many or a commit has clustered all rows again. */
GSQ_API
gsq_status gsq_live_snapshot(const struct gsq_live *live,
                             struct gsq_snapshot **snapshot);

/** Returns a snapshot's map, which answers as that of `gsq_live_map` does. The pointer lasts until the snapshot is
 * destroyed. It is NULL if `snapshot` is. */
GSQ_API
const struct gsq_map *gsq_snapshot_map(const struct gsq_snapshot *snapshot);

/** Gives all of a snapshot's memory back. `snapshot` may be NULL. */
GSQ_API void gsq_snapshot_destroy(struct gsq_snapshot *snapshot);

/** Gives the markers of successive frames lasting keys, and tells how each has changed.
 *
 * Any number of commits, pans and zooms may lie between two frames. They may even come from different maps, as long
 * as those number their rows alike. It keeps no pointer to a map. */
typedef struct gsq_tracker gsq_tracker;

/** A marker in two successive frames. A side that does not exist is as in a `gsq_transition`. */
typedef struct gsq_sprite {
    /** As it was in the previous frame. */
    struct gsq_cluster before;
    /** As it is now. */
    struct gsq_cluster after;
    /** Its name from frame to frame, which lasts while most of its rows stay together. Keys count up from 1. */
    uint64_t key;
    /** For a sprite that is new, the one that it split from. For one that went, the one that it merged into. Or else 0. */
    uint64_t related_key;
} gsq_sprite;

/** Makes a tracker whose frame is empty. `allocator` may be NULL for the platform's heap. After an error `*tracker`
 * is NULL. */
GSQ_API
gsq_status gsq_tracker_create(const struct gsq_allocator *allocator,
                              struct gsq_tracker **tracker);

/** Gives all of a tracker's memory back. `tracker` may be NULL. */
GSQ_API void gsq_tracker_destroy(struct gsq_tracker *tracker);

/** Makes the clusters of a viewport, as in `gsq_map_clusters`, the next frame. `bounds` may be NULL for everything.
 * After an error the frame is as it was. */
GSQ_API
gsq_status gsq_tracker_advance(struct gsq_tracker *tracker,
                               const struct gsq_map *map,
                               const struct gsq_bounds *bounds,
                               double zoom);

/** Makes these clusters the next frame, in their order. An id that is repeated counts once. After an error the frame
 * is as it was. */
GSQ_API
gsq_status gsq_tracker_advance_to(struct gsq_tracker *tracker,
                                  const struct gsq_map *map,
                                  const gsq_cluster_id *ids,
                                  size_t id_count);

/** Lists every marker of the frame, changed or not, and then those of the previous frame that went.
 *
 * `flags` is 0 or `GSQ_WORLD_ONLY`. */
GSQ_API
gsq_status gsq_tracker_sprites(const struct gsq_tracker *tracker,
                               uint32_t flags,
                               struct gsq_sprite *sprites,
                               size_t capacity,
                               size_t *count);

/* ========================================== The kinetic engine ========================================== */

/** Glyphs that grow as a clock runs forward. They may be inserted and removed between any two events. */
typedef struct gsq_engine gsq_engine;

/** Names a glyph: 0, 1, 2, ... in the order in which glyphs come to exist. An id dies when its glyph merges or
 * is removed, and is not used again until the engine is cleared. */
typedef uint64_t gsq_id;

/** A growing marker. At time `t` its side, or its diameter, is `t * size`. */
typedef struct gsq_glyph {
    /** Its name while it lives. */
    gsq_id id;
    /** The centre's first coordinate. */
    double x;
    /** The centre's second coordinate. */
    double y;
    /** The sum of the weights merged into it. */
    double weight;
    /** What the size law gives for its weight. */
    double size;
} gsq_glyph;

/** A merge of two glyphs into one. */
typedef struct gsq_event {
    /** When it happened. Times never decrease. */
    double time;
    /** The heavier of the two; between equal weights, the first by x, y and id. */
    gsq_id a;
    /** The other. */
    gsq_id b;
    /** The glyph that replaces them. */
    struct gsq_glyph merged;
} gsq_event;

/** Two glyphs that touch and have not merged. */
typedef struct gsq_touch {
    /** When they would merge. */
    double time;
    /** The heavier of the two; between equal weights, the first by x, y and id. */
    struct gsq_glyph a;
    /** The other. */
    struct gsq_glyph b;
} gsq_touch;

/** How to make an engine. Zero in any field but the first means its default. */
typedef struct gsq_options {
    /** `sizeof(gsq_options)`, so that the struct can grow. */
    size_t struct_size;
    /** The box tree by default. */
    gsq_engine_kind engine;
    /** Squares by default. */
    gsq_shape shape;
    /** By default a glyph's size is its weight. */
    struct gsq_size_law size;
    /** The platform's heap by default. */
    struct gsq_allocator allocator;
    /** If not 0, `x` wraps into `[0, wrap_width)`, and distances and centres go the short way round.
     * From 1e-30 to 1e30. */
    double wrap_width;
} gsq_options;

/** Makes an empty engine at time 0. `options` may be NULL for the defaults. After an error `*engine` is NULL. */
GSQ_API gsq_status gsq_create(const struct gsq_options *options, struct gsq_engine **engine);

/** Gives all of an engine's memory back. `engine` may be NULL. */
GSQ_API void gsq_destroy(struct gsq_engine *engine);

/** Removes every glyph, sets the clock and the ids back to 0, and keeps the memory. */
GSQ_API gsq_status gsq_clear(struct gsq_engine *engine);

/** Takes the memory for `live` glyphs now. After that the box tree never allocates while at most so many are
 * alive, however long it runs, unless an input makes it hand over. The other engines take it as a hint. */
GSQ_API gsq_status gsq_reserve(struct gsq_engine *engine, size_t live);

/** Tells the bytes that `gsq_create` and then `gsq_reserve` for `live` glyphs take at most. They include the
 * gaps that alignment leaves, so a buffer of this size is enough for an allocator that never reuses a byte.
 *
 * `options` may be NULL. Only the box tree has such a bound; the others get `GSQ_ERROR_NO_MEMORY_BOUND`. */
GSQ_API gsq_status gsq_reserved_bytes(const struct gsq_options *options, size_t live, size_t *bytes);

/** Adds a glyph. If it lies on top of others, the next events merge them at the current time.
 * `id` may be NULL. */
GSQ_API gsq_status gsq_insert(struct gsq_engine *engine, double x, double y, double weight, gsq_id *id);

/** Adds all the points or none. Row `i` gets the id `*first_id + i`. `*bad_row` is the first row that was
 * refused, or else `GSQ_NO_ROW`. `first_id` and `bad_row` may be NULL. */
GSQ_API
gsq_status gsq_insert_many(struct gsq_engine *engine,
                           const struct gsq_points *points,
                           gsq_id *first_id,
                           size_t *bad_row);

/** Takes a live glyph out. */
GSQ_API gsq_status gsq_remove(struct gsq_engine *engine, gsq_id id);

/** Carries out and reports the next merge, if its time is at most `until`, which may be `INFINITY`.
 * Otherwise it returns `GSQ_DONE` and moves the clock to `until`, if that is finite and ahead. */
GSQ_API gsq_status gsq_next_event(struct gsq_engine *engine, double until, struct gsq_event *event);

/** `gsq_next_event` up to `capacity` times, for languages in which a call is costly. `capacity` is at least 1.
 *
 * `*count` events have been carried out and written, whether it returns `GSQ_OK`, which asks for another
 * call, or `GSQ_DONE`. An error is only returned where no event came before it, so none is ever lost. */
GSQ_API
gsq_status gsq_next_events(struct gsq_engine *engine,
                           double until,
                           struct gsq_event *events,
                           size_t capacity,
                           size_t *count);

/** `gsq_next_event` without the merge: the clock runs to the moment at which the next two glyphs touch, and
 * both stay alive. Remove one of them to thin labels instead of clustering them. */
GSQ_API gsq_status gsq_peek(struct gsq_engine *engine, double until, struct gsq_touch *touch);

/** Is shown one glyph, which lasts until it returns. It returns 0 to go on, or else the call ends with
 * `GSQ_STOPPED`. It may read the engine, but not change it. */
typedef int (*gsq_glyph_visitor)(void *context, const struct gsq_glyph *glyph);

/** Tells the time on the engine's clock. */
GSQ_API gsq_status gsq_now(const struct gsq_engine *engine, double *now);

/** Tells how many glyphs are alive. */
GSQ_API gsq_status gsq_count(const struct gsq_engine *engine, size_t *count);

/** Finds the live glyph with this id. */
GSQ_API gsq_status gsq_get(const struct gsq_engine *engine, gsq_id id, struct gsq_glyph *glyph);

/** Lists every live glyph, in no particular order. */
GSQ_API
gsq_status gsq_glyphs(const struct gsq_engine *engine,
                      struct gsq_glyph *glyphs,
                      size_t capacity,
                      size_t *count);

/** `gsq_glyphs` through a callback. */
GSQ_API gsq_status gsq_visit_glyphs(const struct gsq_engine *engine, gsq_glyph_visitor visit, void *context);

/** Lists, in no particular order, the glyphs that now meet the upright square of this centre and side.
 * Touching counts. `side` lies from 0, which asks about a point, to twice `GSQ_MAX_COORDINATE`. */
GSQ_API
gsq_status gsq_query(const struct gsq_engine *engine,
                     double x,
                     double y,
                     double side,
                     struct gsq_glyph *glyphs,
                     size_t capacity,
                     size_t *count);

/** `gsq_query` through a callback. */
GSQ_API
gsq_status gsq_visit_query(const struct gsq_engine *engine,
                           double x,
                           double y,
                           double side,
                           gsq_glyph_visitor visit,
                           void *context);

/* =========================================== Dominance links ============================================ */

/** All pairs of a red point and a blue point that dominates it, grouped into links. Each such pair is under
 * exactly one link. A blue point dominates a red one if it is at least as large in every coordinate. */
typedef struct gsq_dominance gsq_dominance;

/** The most coordinates that a point may have in `gsq_dominance_build`. */
#define GSQ_MAX_DIMENSIONS 8
/** A blue point must be larger in every coordinate: an equal one is not enough. */
#define GSQ_DOMINANCE_STRICT 1

/** How to build dominance links. Zero in any field but the first means its default. */
typedef struct gsq_dominance_options {
    /** `sizeof(gsq_dominance_options)`, so that the struct can grow. */
    size_t struct_size;
    /** The platform's heap by default. */
    struct gsq_allocator allocator;
    /** `GSQ_DOMINANCE_` flags. */
    uint64_t flags;
} gsq_dominance_options;

/** Red points, and blue points that each dominate all of them. Neither side is empty. The rows belong to the
 * handle, and last until it is destroyed. */
typedef struct gsq_link {
    /** Rows of the red input, by rising last coordinate. */
    const uint32_t *red;
    /** The number of red rows. */
    size_t red_count;
    /** Rows of the blue input, by rising last coordinate. */
    const uint32_t *blue;
    /** The number of blue rows. */
    size_t blue_count;
} gsq_link;

/** Links two sets of points. `red` and `blue` are arrays of one column for each of 1 to `GSQ_MAX_DIMENSIONS`
 * dimensions, and may be NULL if their count is 0. Coordinates are any finite numbers.
 *
 * `options` may be NULL for the defaults. After an error `*dominance` is NULL. `bad_row` may be NULL, or gets
 * the first row at fault, with the blue rows counted on from `red_count`. */
GSQ_API
gsq_status gsq_dominance_build(const struct gsq_dominance_options *options,
                               size_t dimensions,
                               const struct gsq_column *red,
                               size_t red_count,
                               const struct gsq_column *blue,
                               size_t blue_count,
                               struct gsq_dominance **dominance,
                               size_t *bad_row);

/** Gives all of the links' memory back. `dominance` may be NULL. */
GSQ_API void gsq_dominance_destroy(struct gsq_dominance *dominance);

/** Tells how many links there are. */
GSQ_API gsq_status gsq_dominance_count(const struct gsq_dominance *dominance, size_t *count);

/** Gives one link. An `index` that is not below `gsq_dominance_count` gets `GSQ_ERROR_OUT_OF_RANGE`. */
GSQ_API
gsq_status gsq_dominance_link(const struct gsq_dominance *dominance,
                              size_t index,
                              struct gsq_link *link);

/** Lists every link, in the order of their indices. */
GSQ_API
gsq_status gsq_dominance_links(const struct gsq_dominance *dominance,
                               struct gsq_link *links,
                               size_t capacity,
                               size_t *count);

/* =================================== Statuses, limits and the version =================================== */

/** The call did what was asked. */
#define GSQ_OK 0
/** No further event lies within the time given. */
#define GSQ_DONE 1
/** A visitor asked to stop. */
#define GSQ_STOPPED 2
/** There is no such thing: no cluster under the point, no parent, no children, or no zoom that splits it. */
#define GSQ_NONE 3
/** A pointer that is needed is NULL. */
#define GSQ_ERROR_NULL_POINTER -1
/** The allocator refused a request. */
#define GSQ_ERROR_OUT_OF_MEMORY -2
/** The results do not all fit. The buffer holds those that do, and the count is that of all of them. */
#define GSQ_ERROR_SHORT_BUFFER -3
/** An enumeration or a set of flags holds a value that this version does not know. */
#define GSQ_ERROR_UNKNOWN_ENUM -4
/** `struct_size` is below `sizeof(size_t)` or above 4096. */
#define GSQ_ERROR_STRUCT_SIZE -5
/** The options set a field that this version does not have. */
#define GSQ_ERROR_UNKNOWN_OPTION -6
/** The allocator lacks its `allocate` function, or none is given on a platform without a heap. */
#define GSQ_ERROR_NO_ALLOCATOR -7
/** A number is NaN or infinite. */
#define GSQ_ERROR_NOT_FINITE -8
/** A coordinate's magnitude is above `GSQ_MAX_COORDINATE`. */
#define GSQ_ERROR_COORDINATE_OUT_OF_RANGE -9
/** A weight lies outside `GSQ_MIN_WEIGHT` to `GSQ_MAX_WEIGHT`. */
#define GSQ_ERROR_WEIGHT_OUT_OF_RANGE -10
/** Another argument or option lies outside its range. */
#define GSQ_ERROR_OUT_OF_RANGE -11
/** The size law could give a size of zero or less, or its parts contradict each other. */
#define GSQ_ERROR_INVALID_LAW -12
/** The id belongs to nothing, or to a glyph that has merged or been removed. */
#define GSQ_ERROR_UNKNOWN_ID -13
/** There would be more than `GSQ_MAX_GLYPHS`, or more than the platform can address. */
#define GSQ_ERROR_TOO_MANY -14
/** The range tree was asked for circles or for a build's bytes, or this library was built without it. */
#define GSQ_ERROR_UNSUPPORTED -15
/** The progress callback asked to stop. */
#define GSQ_ERROR_CANCELLED -16
/** The chosen engine cannot tell beforehand how much memory it takes. */
#define GSQ_ERROR_NO_MEMORY_BOUND -17
/** A name or a label is not UTF-8. */
#define GSQ_ERROR_NOT_UTF8 -18
/** A latitude lies outside -90 to 90 degrees. */
#define GSQ_ERROR_LATITUDE_OUT_OF_RANGE -20
/** The id is that of a row that a mask left out of the map. */
#define GSQ_ERROR_LEFT_OUT -21
/** Zooms, tiles or degrees were asked of a planar map, or it was mixed with one that is not. */
#define GSQ_ERROR_PLANAR -22
/** A column, mask or result does not have the length that the map needs. */
#define GSQ_ERROR_LENGTH_MISMATCH -23
/** The bytes do not begin as a saved map does. */
#define GSQ_ERROR_NOT_A_MAP -24
/** The saved map is cut short. */
#define GSQ_ERROR_TRUNCATED -25
/** The saved map fails its checksum, or its header contradicts itself. */
#define GSQ_ERROR_DAMAGED -26
/** The saved map is in a later version of the format than this library reads. */
#define GSQ_ERROR_NEWER_VERSION -27
/** Only a map that was built can be rebuilt: not an opened map, a view or a live map's. */
#define GSQ_ERROR_READ_ONLY -28
/** The call needs the merges in order of time, which a live map does not keep. Freeze it first. */
#define GSQ_ERROR_NOT_FROZEN -29
/** The camera's matrix cannot be inverted, or it sees the ground edge on. */
#define GSQ_ERROR_SINGULAR_MATRIX -30
/** The glyphs are circles in a pattern that takes quadratic time. Use squares, or give the size law a lower `max`. */
#define GSQ_ERROR_TOO_SLOW -31

/** Words a status in English. The text is never NULL and lasts as long as the library is loaded. */
GSQ_API const char *gsq_status_message(gsq_status status);

/** The largest magnitude of a coordinate. Magnitudes below 1e-100 count as 0. */
#define GSQ_MAX_COORDINATE 1e30
/** The smallest weight of a row. */
#define GSQ_MIN_WEIGHT 1e-30
/** The largest weight of a row. Merged glyphs may weigh more. */
#define GSQ_MAX_WEIGHT 1e30
/** The most glyphs alive at once in an engine, and the most rows in a call. */
#define GSQ_MAX_GLYPHS 1073741824
/** No request to an allocator asks for a greater alignment. */
#define GSQ_MAX_ALIGNMENT 64

/** Reads `constant:40`, `linear:1`, `sqrt:2`, `log:8` or `steps:40,100=60,750=80` from `length` bytes of text.
 *
 * `steps` has room for `GSQ_MAX_STEPS` rows, and `*law` points into it. Any other text gets
 * `GSQ_ERROR_INVALID_LAW`, and `*advice`, unless that is NULL, is set to a static sentence on what to write. */
GSQ_API
gsq_status gsq_law_parse(const char *text,
                         size_t length,
                         struct gsq_size_law *law,
                         struct gsq_step *steps,
                         const char **advice);

/** The version of this header: 1000000 * major + 1000 * minor + patch. */
#define GSQ_VERSION 1000

/** The `GSQ_VERSION` of the library that is loaded, which may be later than the header's. */
GSQ_API uint32_t gsq_version(void);

#if defined(__wasm32__)
/** Takes a block in the module's memory, aligned for any argument, or returns NULL. The host has nowhere to
 * receive a result before it has a block, so this call has no status. */
GSQ_API void *gsq_wasm_allocate(size_t size);
#endif

#if defined(__wasm32__)
/** Gives back a block from `gsq_wasm_allocate`, with the size that it was asked for with. `block` may be NULL. */
GSQ_API void gsq_wasm_release(void *block, size_t size);
#endif

#if defined(__wasm32__)
/** The bytes that `gsq_map_save` would give, where they lie in the map, but for the checksum at their end. Any bytes
 * will do for that under `GSQ_OPEN_UNVERIFIED`, so a host can move a map to another instance with one copy. */
GSQ_API
gsq_status gsq_wasm_map_bytes(const struct gsq_map *map,
                              const void **bytes,
                              size_t *size);
#endif

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* GSQ_H */
