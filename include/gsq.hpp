// gsq for C++17: owners for the handles of gsq.h, whose comments describe each call. MIT or Apache-2.0.
//
//     gsq::Map map = *gsq::Map::build(gsq::points(shops, &Shop::lon, &Shop::lat));
//     for (const gsq_cluster &cluster : *map.clusters({4.7, 52.2, 5.1, 52.5}, 11.5)) draw(cluster);
//
// A call that can fail returns a Status, or a Result that holds a value unless it is an error. Test it as a
// bool and nothing ever throws. Taking the value of an error throws gsq::Error, or aborts where exceptions
// are off. `get()` gives the C handle, for the calls that are not wrapped here.

#ifndef GSQ_HPP
#define GSQ_HPP

#include "gsq/engine.hpp"
#include "gsq/live.hpp"
#include "gsq/map.hpp"
#include "gsq/shared_live.hpp"
#include "gsq/tracker.hpp"

#endif
