// From a <Datasource>'s parameters to gsq's options. They are named after the flags of the `gsq` command.
#pragma once

#include <cmath>
#include <map>
#include <optional>
#include <sstream>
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
    "size",   "min_marker_size", "max_marker_size", "padding",   "shape",     "aspect",
    "planar", "weight",          "max_zoom",        "tile_size", "min_weight"};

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
        return given ? parse(*given, name) : otherwise;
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

  private:
    static double parse(const std::string &given, const std::string &name) {
        double parsed = 0;
        if (!mapnik::util::string2double(given, parsed)) fail(name + ": '" + given + "' is not a number");
        return parsed;
    }

    static gsq_shape shape(const std::string &name) {
        if (name != "square" && name != "circle") fail("shape is square or circle, not '" + name + "'");
        return name == "square" ? GSQ_SHAPE_SQUARE : GSQ_SHAPE_CIRCLE;
    }

    static gsq_size_law size_law(const std::string &given, std::vector<gsq_step> &steps) {
        static const std::map<std::string, gsq_law> laws = {{"constant", GSQ_LAW_CONSTANT},
                                                            {"linear", GSQ_LAW_LINEAR},
                                                            {"sqrt", GSQ_LAW_SQRT},
                                                            {"log", GSQ_LAW_LOG},
                                                            {"steps", GSQ_LAW_STEPS}};
        const std::size_t colon = given.find(':');
        const auto named = laws.find(given.substr(0, colon));
        if (named == laws.end())
            fail("size is like constant:40, linear:1, sqrt:2, log:8 or steps:40,100=60, not '" + given + "'");

        gsq_size_law law{};
        law.law = named->second;
        if (colon == std::string::npos) return law;
        if (law.law == GSQ_LAW_STEPS) {
            steps = size_steps(given.substr(colon + 1));
            law.steps = steps.data();
            law.step_count = steps.size();
        } else if (law.scale = parse(given.substr(colon + 1), "size"); !(law.scale > 0)) {
            fail("size must be above 0");
        }
        return law;
    }

    /// The first size, and then WEIGHT=SIZE for each further step.
    static std::vector<gsq_step> size_steps(const std::string &given) {
        std::vector<gsq_step> steps;
        std::istringstream list(given);
        for (std::string step; std::getline(list, step, ',');) {
            const std::size_t equals = step.find('=');
            if (equals == std::string::npos)
                steps.push_back({0, parse(step, "size")});
            else
                steps.push_back(
                    {parse(step.substr(0, equals), "size"), parse(step.substr(equals + 1), "size")});
        }
        return steps;
    }

    const mapnik::parameters &parameters_;
};

} // namespace gsq_mapnik
