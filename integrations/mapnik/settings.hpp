// From a <Datasource>'s parameters to gsq's options. They are named after the flags of the `gsq` command.
#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include <gsq.hpp>
#include <mapnik/boolean.hpp>
#include <mapnik/datasource.hpp>
#include <mapnik/util/conversions.hpp>

namespace gsq_mapnik {

/// Mapnik shows this message with the layer's name and the style's line.
[[noreturn]] inline void fail(const std::string &message) {
    throw mapnik::datasource_exception("gsq plugin: " + message);
}

/// The value of a call to gsq. If that failed, the message starts with `subject`.
template <class T> T value_of(gsq::Result<T> result, const std::string &subject) {
    if (!result) fail(subject + ": " + result.message());
    return *std::move(result);
}

/// The parameters that decide the clusters. A saved map has them built in.
inline constexpr const char *build_parameters[] = {
    "size",   "min_marker_size", "max_marker_size", "padding",   "shape",      "aspect",
    "planar", "weight",          "max_zoom",        "tile_size", "min_weight", "placement"};

class Settings {
  public:
    explicit Settings(const mapnik::parameters &parameters) : parameters_(parameters) {
    }

    std::optional<std::string> text(const std::string &name) const {
        const auto given = parameters_.get<std::string>(name);
        return given ? std::optional(*given) : std::nullopt;
    }

    /// Mapnik's own `get<double>` would take a mistyped number for none.
    double number(const std::string &name, double otherwise) const {
        const auto given = text(name);
        double parsed = otherwise;
        if (given && !mapnik::util::string2double(*given, parsed))
            fail(name + ": '" + *given + "' is not a number");
        return parsed;
    }

    /// For the options in which gsq would take 0 for the default.
    double positive(const std::string &name, double otherwise) const {
        const double given = number(name, otherwise);
        if (text(name) && !(given > 0)) fail(name + " must be above 0");
        return given;
    }

    bool flag(const std::string &name) const {
        const std::string given = text(name).value_or("false");
        bool set = false;
        if (!mapnik::util::string2bool(given, set)) fail(name + " is true or false, not '" + given + "'");
        return set;
    }

    /// The result points into `steps`.
    gsq::MapOptions map_options(std::vector<gsq_step> &steps) const {
        gsq::MapOptions options;
        options.size = size_law(text("size").value_or("constant"), steps);
        options.size.min = number("min_marker_size", 0);
        options.size.max = positive("max_marker_size", 0);
        options.size.padding = number("padding", 0);
        options.shape = shape(text("shape").value_or("square"));
        options.placement = placement(text("placement").value_or("mean"));
        options.aspect = positive("aspect", 0);
        options.tile_size = positive("tile_size", 0);
        options.max_zoom = number("max_zoom", 0);
        if (text("max_zoom")) options.flags |= GSQ_MAP_MAX_ZOOM;
        if (flag("planar")) options.flags |= GSQ_MAP_PLANAR;
        return options;
    }

    gsq::QueryOptions query_options() const {
        gsq::QueryOptions options;
        const double least = number("min_count", 1);
        if (!(least >= 1 && least <= UINT32_MAX) || least != std::floor(least))
            fail("min_count must be a whole number from 1 up");
        options.min_count = static_cast<std::uint32_t>(least);
        options.scale = positive("marker_scale", 1);
        return options;
    }

    /// The pixels of the largest marker at each scale, unless markers keep their size.
    std::optional<double> fit(const gsq::MapView &map) const {
        if (text("fit") && text("marker_scale")) fail("give fit or marker_scale, not both");
        if (text("fit")) return positive("fit", 0);
        return text("marker_scale") ? std::nullopt : *map.default_fit();
    }

  private:
    static gsq_shape shape(const std::string &name) {
        if (name != "square" && name != "circle") fail("shape is square or circle, not '" + name + "'");
        return name == "square" ? GSQ_SHAPE_SQUARE : GSQ_SHAPE_CIRCLE;
    }

    static gsq_placement placement(const std::string &name) {
        if (name != "mean" && name != "row") fail("placement is mean or row, not '" + name + "'");
        return name == "mean" ? GSQ_PLACEMENT_MEAN : GSQ_PLACEMENT_ROW;
    }

    static gsq_size_law size_law(const std::string &given, std::vector<gsq_step> &steps) {
        steps.resize(GSQ_MAX_STEPS);
        gsq_size_law law{};
        const char *advice = "";
        if (gsq_law_parse(given.data(), given.size(), &law, steps.data(), &advice) != GSQ_OK)
            fail("size '" + given + "': " + advice);
        return law;
    }

    const mapnik::parameters &parameters_;
};

} // namespace gsq_mapnik
