// Succeeds if gsq.hpp is whole, and two points that lie close make one cluster.
#include <gsq.hpp>

int main() {
    const double lon[] = {4.89, 4.48}, lat[] = {52.37, 51.92};
    const gsq::Map map = *gsq::Map::build(gsq::points(2, lon, lat));
    return map.clusters(gsq::everywhere, 3)->size() != 1;
}
