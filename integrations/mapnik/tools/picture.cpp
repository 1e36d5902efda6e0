// Draws Europe twice, side by side: with Mapnik's own collision avoidance, and with places.xml.
// Its arguments are a folder of fonts, and the picture's file.
#include <iostream>

#include <mapnik/font_engine_freetype.hpp>
#include <mapnik/image_util.hpp>

#include "drawing.hpp"

int main(int count, char **arguments) {
    if (count != 3) return std::cerr << "usage: picture FONTS PNG\n", 2;
    register_plugins();
    mapnik::freetype_engine::register_fonts(arguments[1], true);

    mapnik::Map thinned = styled(parameter("type", "csv") + places_csv,
                                 "width='16' height='16' fill='#8a94a0' stroke-width='0'", "srs='epsg:4326'");
    mapnik::Map clustered;
    mapnik::load_map(clustered, "integrations/mapnik/places.xml", true);
    thinned.set_background(*clustered.background());

    // At a scale factor of 2, for dense screens.
    const unsigned side = 880, gap = 24;
    const Box europe = window(3.85, 1720, 1130, side / 2);
    Image both(2 * side + gap, side);
    unsigned left = 0;
    for (mapnik::Map *style : {&thinned, &clustered}) {
        const Image half = draw(*style, europe, side, 2);
        for (unsigned y = 0; y < side; y++) both.set_row(y, left, left + side, half.get_row(y));
        left += side + gap;
    }
    mapnik::save_to_file(both, arguments[2], "png8:z=9");
}
