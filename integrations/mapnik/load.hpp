// The two ways to a map: from a saved file, or from the points of another Mapnik datasource.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include <gsq.hpp>
#include <mapnik/datasource.hpp>
#include <mapnik/datasource_cache.hpp>
#include <mapnik/util/file_io.hpp>
#include <mapnik/util/fs.hpp>

#include "settings.hpp"

namespace gsq_mapnik {

struct Loaded {
    gsq::Map map;
    /// The source's feature for each row, and the source's columns. A saved map has neither.
    std::vector<mapnik::feature_ptr> features;
    std::vector<mapnik::attribute_descriptor> columns;
};

inline Loaded load_saved(const Settings &settings) {
    const auto name = settings.text("file"), base = settings.text("base");
    if (!name) fail("give a saved map as `file`, or the type of another datasource as `source`");
    for (const std::string parameter : build_parameters)
        if (settings.text(parameter))
            fail(parameter + " needs `source`: a saved map has its options built in");

    const std::string path = base && mapnik::util::is_relative(*name) ? *base + "/" + *name : *name;
    if (!mapnik::util::is_regular_file(path)) fail("'" + path + "': there is no such file");
    // A copy, so that the file may be written anew while a tile server runs.
    const mapnik::util::file file(path);
    std::vector<char> bytes(file.size());
    if (!file || (!bytes.empty() && std::fread(bytes.data(), bytes.size(), 1, file.get()) != 1))
        fail("'" + path + "' cannot be read");
    return {value_of(gsq::Map::adopt(std::move(bytes)), "'" + path + "'"), {}, {}};
}

/// Gathers the rows of a map from features. A multipoint gives a row for each point, with the whole weight.
class Rows {
  public:
    explicit Rows(const Settings &settings)
        : weight_column_(settings.text("weight")), min_weight_(settings.number("min_weight", 0)) {
    }

    void add(const mapnik::feature_ptr &feature) {
        using Point = mapnik::geometry::point<double>;
        using Points = mapnik::geometry::multi_point<double>;
        const auto add_point = [&](const Point &point) {
            rows_.push_back({point.x, point.y, weight_of(*feature)});
            features_.push_back(feature);
        };
        const auto &geometry = feature->get_geometry();
        if (geometry.is<Point>())
            add_point(geometry.get<Point>());
        else if (geometry.is<Points>())
            std::for_each(geometry.get<Points>().begin(), geometry.get<Points>().end(), add_point);
        else if (!geometry.is<mapnik::geometry::geometry_empty>())
            fail(name_of(*feature) + " is not a point");
    }

    Loaded build(const gsq_map_options &options) && {
        auto map = gsq::Map::build(gsq::points(rows_, &Row::x, &Row::y, &Row::weight), options);
        if (map) return {*std::move(map), std::move(features_), {}};
        const char *hint = "";
        if (map.code() == GSQ_ERROR_LATITUDE_OUT_OF_RANGE) hint = ". For projected coordinates, set `planar`";
        if (map.code() == GSQ_ERROR_WEIGHT_OUT_OF_RANGE) hint = ". `min_weight` lifts a weight of 0";
        fail((map.row() ? name_of(*features_[*map.row()]) : "the parameters") + ": " + map.message() + hint);
    }

  private:
    struct Row {
        double x, y, weight;
    };

    static std::string name_of(const mapnik::feature_impl &feature) {
        return "feature " + std::to_string(feature.id());
    }

    double weight_of(const mapnik::feature_impl &feature) const {
        if (!weight_column_) return 1;
        const mapnik::value &cell = feature.get(*weight_column_);
        double weight = 0;
        if (cell.is<mapnik::value_integer>() || cell.is<mapnik::value_double>())
            weight = cell.to_double();
        else if (!mapnik::util::string2double(cell.to_string(), weight))
            fail(name_of(feature) + " has no number in '" + *weight_column_ + "'");
        // A negative weight stays an error.
        return weight >= 0 ? std::max(weight, min_weight_) : weight;
    }

    std::optional<std::string> weight_column_;
    double min_weight_;
    std::vector<Row> rows_;
    std::vector<mapnik::feature_ptr> features_;
};

/// Reads every feature of the datasource that `parameters` would make if their type were `source_type`.
inline Loaded load_source(mapnik::parameters parameters, const std::string &source_type) {
    if (source_type == "gsq") fail("`source` is the type of another datasource, such as csv or postgis");
    const Settings settings(parameters);
    std::vector<gsq_step> steps;
    const gsq::MapOptions options = settings.map_options(steps);

    parameters["type"] = source_type;
    // Left to itself, Mapnik's reader takes apostrophes for quotes, and skips the rows that it cannot read.
    if (source_type == "csv") {
        parameters.emplace("quote", std::string("\""));
        parameters.emplace("strict", std::string("true"));
        // It takes a lone line without an end for a row, even the header. A style's XML trims that end off.
        if (const auto text = settings.text("inline"); text && text->find_first_of("\r\n") == text->npos)
            parameters["inline"] = *text + "\n";
    }
    const mapnik::datasource_ptr source = mapnik::datasource_cache::instance().create(parameters);
    if (source->type() != mapnik::datasource::Vector) fail("the source is a raster, and has no points");
    const auto columns = source->get_descriptor().get_descriptors();

    // Some sources round their envelope, which would lose the points on its edge.
    mapnik::box2d<double> all = source->envelope();
    Rows rows(settings);
    if (all.valid()) {
        all.pad(1 + std::max(all.width(), all.height()));
        mapnik::query query(all);
        for (const auto &column : columns) query.add_property_name(column.get_name());
        if (const auto weight = settings.text("weight")) query.add_property_name(*weight);
        if (const mapnik::featureset_ptr features = source->features(query))
            while (const mapnik::feature_ptr feature = features->next()) rows.add(feature);
    }
    Loaded loaded = std::move(rows).build(options);
    loaded.columns = columns;
    return loaded;
}

} // namespace gsq_mapnik
