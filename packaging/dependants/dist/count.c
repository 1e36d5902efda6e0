/* Prints how many clusters the places make at zoom 5. */
#include <math.h>

#include "places.h"

int main(void) {
    const gsq_bounds world = {-INFINITY, -INFINITY, INFINITY, INFINITY};
    gsq_points points = points_of(read_places(), PLACE_COUNT);
    gsq_map *map;
    size_t count = 0;
    points.weight.values = NULL;
    if (gsq_map_build(NULL, &points, NULL, &map, NULL) < 0) return 1;
    gsq_map_clusters(map, &world, 5, 0, NULL, 0, &count);
    gsq_map_destroy(map);
    printf("%zu\n", count);
    return 0;
}
