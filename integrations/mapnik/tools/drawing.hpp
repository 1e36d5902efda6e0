// What the test, the benchmark and the picture share: styles as text, and drawing them with Mapnik.
#pragma once

#include <cmath>
#include <string>

#include <mapnik/agg_renderer.hpp>
#include <mapnik/datasource_cache.hpp>
#include <mapnik/image.hpp>
#include <mapnik/load_map.hpp>
#include <mapnik/map.hpp>
#include <mapnik/well_known_srs.hpp>

using Box = mapnik::box2d<double>;
using Image = mapnik::image_rgba8;

/// The build gives both folders.
inline void register_plugins() {
    mapnik::datasource_cache::instance().register_datasources(MAPNIK_PLUGINS);
    mapnik::datasource_cache::instance().register_datasources(GSQ_PLUGINS);
}

inline std::string parameter(const std::string &name, const std::string &value) {
    return "<Parameter name='" + name + "'><![CDATA[" + value + "]]></Parameter>";
}

/// Left to guess, Mapnik's `csv` source would take the apostrophes in the names for quotes.
inline const std::string places_csv = parameter("file", "data/places.csv") + parameter("quote", "\"");

/// A Map with one layer of markers. `marker` and `layer` are XML attributes.
inline mapnik::Map styled(const std::string &datasource, const std::string &marker,
                          const std::string &layer = "", const std::string &srs = "epsg:3857") {
    mapnik::Map map;
    mapnik::load_map_string(map,
                            "<Map srs='" + srs + "'><Style name='markers'><Rule><MarkersSymbolizer " +
                                marker + "/></Rule></Style><Layer name='places' " + layer +
                                "><StyleName>markers</StyleName><Datasource>" + datasource +
                                "</Datasource></Layer></Map>",
                            true);
    return map;
}

/// A square of `side` pixels, from the north-west corner of a world that is 256 * 2^zoom pixels wide.
inline Box window(double zoom, double left, double top, double side) {
    const double pixel = mapnik::EARTH_CIRCUMFERENCE / 256 / std::exp2(zoom), edge = mapnik::MAXEXTENT;
    return {left * pixel - edge, edge - (top + side) * pixel, (left + side) * pixel - edge,
            edge - top * pixel};
}

inline Image draw(mapnik::Map &map, const Box &box, unsigned side, double scale_factor = 1) {
    map.resize(side, side);
    map.zoom_to_box(box);
    Image image(static_cast<int>(side), static_cast<int>(side));
    mapnik::agg_renderer<Image>(map, image, scale_factor).apply();
    return image;
}
