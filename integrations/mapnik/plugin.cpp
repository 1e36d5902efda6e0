// A Mapnik datasource that gives the clusters for the scale and extent being drawn. See docs/mapnik.md.
//
// Features come in the Map's own coordinates: Web Mercator metres, or a planar map's units. Degrees would not
// do, as Mapnik clamps a longitude to 180, and a marker on the antimeridian is drawn from beyond it too.
#include <algorithm>
#include <cmath>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include <mapnik/version.hpp>
#if MAPNIK_MAJOR_VERSION != 3
#error "This plug-in is for Mapnik 3. Mapnik 4 has another interface for datasources."
#endif

#include <gsq.hpp>
#include <mapnik/datasource.hpp>
#include <mapnik/feature_factory.hpp>
#include <mapnik/well_known_srs.hpp>

#include "load.hpp"
#include "settings.hpp"

namespace gsq_mapnik {
namespace {

using Box = mapnik::box2d<double>;

const double world_metres = mapnik::EARTH_CIRCUMFERENCE;
/// The side of the pixel that scale denominators refer to, in metres.
constexpr double standard_pixel = 0.00028;
/// Beyond any planar map, and small enough for Mapnik to compute with.
constexpr double plane_reach = 1e30;
/// The tolerance of Map::query_point, in pixels.
constexpr double query_tolerance = 3;

/// What every feature has. A column of the source with one of these names gets `source_` before it.
const std::pair<const char *, mapnik::eAttributeType> own_columns[] = {
    {"count", mapnik::Integer}, {"weight", mapnik::Double}, {"size", mapnik::Double},
    {"width", mapnik::Double},  {"height", mapnik::Double}, {"row", mapnik::Integer}};
const std::string source_prefix = "source_";

bool is_own_column(const std::string &name) {
    return std::any_of(std::begin(own_columns), std::end(own_columns),
                       [&](const auto &column) { return name == column.first; });
}

std::string name_in_source(const std::string &name) {
    const std::string rest = name.rfind(source_prefix, 0) == 0 ? name.substr(source_prefix.size()) : "";
    return is_own_column(rest) ? rest : name;
}

/// The tiles of one zoom get scales that differ in their last bits, and must not fall on either side of a
/// merge or of `max_zoom`. So a zoom is rounded, by at most a millionth of a marker's size.
double steady(double zoom) {
    return std::ldexp(std::round(std::ldexp(zoom, 20)), -20);
}

/// A query does not name the layer's srs. But a scale denominator takes a degree for 111 km, whereas the
/// resolution is in the layer's units, so in degrees the two disagree by that much.
bool is_in_degrees(const mapnik::query &query) {
    const auto [across, down] = query.resolution();
    const bool disagree = query.scale_denominator() * standard_pixel * std::min(across, down) > 1e4;
    return disagree && Box(-1000, -1000, 1000, 1000).contains(query.get_bbox());
}

class FeatureList : public mapnik::Featureset {
  public:
    explicit FeatureList(std::vector<mapnik::feature_ptr> features) : features_(std::move(features)) {
    }
    mapnik::feature_ptr next() override {
        return next_ < features_.size() ? std::move(features_[next_++]) : nullptr;
    }

  private:
    std::vector<mapnik::feature_ptr> features_;
    std::size_t next_ = 0;
};

/// It never changes once it is made, so the copies of a Map may draw from it on many threads.
class Datasource : public mapnik::datasource {
  public:
    explicit Datasource(const mapnik::parameters &parameters) : mapnik::datasource(parameters) {
        const Settings settings(parameters);
        options_ = settings.query_options();
        const auto source = settings.text("source");
        loaded_ = source ? load_source(parameters, *source) : load_saved(settings);
        info_ = *loaded_.map.info();
        const gsq::MapView view = value_of(loaded_.map.view(options_), "marker_scale");
        if (const auto pixels = settings.fit(view)) fit_ = value_of(view.fit(*pixels), "fit");
        aspect_ = *loaded_.map.aspect();
    }

    static const char *name() {
        return "gsq";
    }
    datasource_t type() const override {
        return Vector;
    }
    boost::optional<mapnik::datasource_geometry_t> get_geometry_type() const override {
        return mapnik::datasource_geometry_t::Point;
    }

    mapnik::layer_descriptor get_descriptor() const override {
        mapnik::layer_descriptor descriptor(name(), "utf-8");
        for (const auto &[column, type] : own_columns) descriptor.add_descriptor({column, type});
        for (const auto &column : loaded_.columns) {
            const std::string prefix = is_own_column(column.get_name()) ? source_prefix : "";
            descriptor.add_descriptor({prefix + column.get_name(), column.get_type()});
        }
        return descriptor;
    }

    /// Mapnik skips a tile outside the envelope. Markers reach beyond their rows, and the further out the
    /// scale, the further they reach. So it is the whole world, or the whole plane.
    Box envelope() const override {
        const double reach = is_planar() ? plane_reach : world_metres / 2;
        return {-reach, -reach, reach, reach};
    }

    /// The scale denominator includes the renderer's scale factor, by which the markers grow too.
    mapnik::featureset_ptr features(const mapnik::query &query) const override {
        double pixel = query.scale_denominator() * standard_pixel;
        if (is_in_degrees(query)) {
            if (!is_planar())
                fail("clusters come in Web Mercator: draw the Map in it, and give the layer no other srs");
            pixel /= world_metres / 360;
        }
        const std::vector<Marker> markers = markers_in(query.get_bbox(), pixel);
        return std::make_shared<FeatureList>(features_of(markers, pixel, query.property_names()));
    }

    /// The marker under a point, or the nearest within the tolerance, from which alone the scale is known.
    /// Map::query_point then drops a feature whose geometry is not near the point. So the geometry is a
    /// multipoint: the marker's centre, and the point that was asked about.
    mapnik::featureset_ptr features_at_point(const mapnik::coord2d &point, double tolerance) const override {
        std::set<std::string> names;
        const mapnik::layer_descriptor descriptor = get_descriptor();
        for (const auto &column : descriptor.get_descriptors()) names.insert(column.get_name());
        const double pixel = tolerance / query_tolerance;
        const std::vector<Marker> markers = picked(point, pixel);
        std::vector<mapnik::feature_ptr> features = features_of(markers, pixel, names);
        if (!features.empty()) {
            mapnik::geometry::multi_point<double> both;
            both.emplace_back(markers[0].x, markers[0].y);
            both.emplace_back(point.x, point.y);
            features[0]->set_geometry(std::move(both));
        }
        return std::make_shared<FeatureList>(std::move(features));
    }

  private:
    /// A cluster, and where the layer draws it.
    struct Marker {
        gsq_cluster cluster;
        double x, y;
    };

    bool is_planar() const {
        return info_.flags & GSQ_MAP_PLANAR;
    }

    std::vector<mapnik::feature_ptr> features_of(const std::vector<Marker> &markers, double pixel,
                                                 const std::set<std::string> &names) const {
        const auto context = std::make_shared<mapnik::context_type>();
        for (const auto &column : own_columns) context->push(column.first);
        std::vector<std::string> from_source;
        for (const std::string &wanted : names) {
            if (is_own_column(wanted)) continue;
            if (!params_.count("source"))
                fail("the style asks for [" + wanted + "], but a saved map has no columns");
            context->push(wanted);
            from_source.push_back(name_in_source(wanted));
        }

        const double padding = info_.padding * *view_at(zoom_of(pixel)).scale();
        std::vector<mapnik::feature_ptr> features;
        for (const Marker &marker : markers)
            features.push_back(feature_of(marker, padding, context, from_source));
        return features;
    }

    /// In gsq's terms: degrees, or a planar map's own units.
    gsq::Position position_of(double x, double y) const {
        if (is_planar()) return {x, y};
        return value_of(gsq::unproject(0.5 + x / world_metres, 0.5 - y / world_metres), "the extent");
    }

    /// In gsq's terms: a zoom, or a planar map's time.
    double zoom_of(double pixel) const {
        if (is_planar()) return std::exp2(steady(std::log2(pixel)));
        return steady(value_of(gsq::time_to_zoom(pixel / world_metres, info_.tile_size), "the scale"));
    }

    /// Under a fit, each zoom has a scale of its own.
    gsq::MapView view_at(double zoom) const {
        gsq::QueryOptions options = options_;
        options.fit = fit_.get();
        options.fit_zoom = zoom;
        return value_of(loaded_.map.view(options), "the scale");
    }

    /// One marker, or none.
    std::vector<Marker> picked(const mapnik::coord2d &point, double pixel) const {
        const gsq::Position at = position_of(point.x, point.y);
        const double zoom = zoom_of(pixel);
        const auto hit = value_of(view_at(zoom).pick(at.x, at.y, zoom, query_tolerance), "the point");
        if (!hit) return {};
        return {marker_of(*hit, 0)};
    }

    /// `pixel` is the side of one in the layer's units.
    std::vector<Marker> markers_in(const Box &box, double pixel) const {
        const gsq::Position low = position_of(box.minx(), box.miny()),
                            high = position_of(box.maxx(), box.maxy());
        const gsq_bounds bounds = {low.x, low.y, high.x, high.y};
        const double zoom = zoom_of(pixel);
        const int copies = is_planar() || (info_.flags & GSQ_MAP_NO_WRAP) ? 0 : 1;

        std::vector<Marker> markers;
        for (const gsq_cluster &cluster :
             value_of(view_at(zoom).clusters(bounds, zoom, GSQ_WORLD_ONLY), "the extent and scale")) {
            const double reach = cluster.size * pixel / 2;
            for (int copy = -copies; copy <= copies; copy++) {
                const Marker marker = marker_of(cluster, copy);
                if (is_planar() || (marker.x + reach >= box.minx() && marker.x - reach <= box.maxx()))
                    markers.push_back(marker);
            }
        }
        // Where markers or labels overlap, every tile must draw them in the same order: the heaviest first.
        std::sort(markers.begin(), markers.end(), [](const Marker &a, const Marker &b) {
            return std::pair(b.cluster.weight, a.cluster.id) < std::pair(a.cluster.weight, b.cluster.id);
        });
        return markers;
    }

    /// `copy` counts worlds to the east.
    Marker marker_of(const gsq_cluster &cluster, int copy) const {
        if (is_planar()) return {cluster, cluster.x, cluster.y};
        return {cluster, (cluster.x - 0.5 + copy) * world_metres, (0.5 - cluster.y) * world_metres};
    }

    /// The values are in the order of `own_columns`, and then of `from_source`.
    mapnik::feature_ptr feature_of(const Marker &marker, double padding, const mapnik::context_ptr &context,
                                   const std::vector<std::string> &from_source) const {
        using Integer = mapnik::value_integer;
        const gsq_cluster &cluster = marker.cluster;
        const double width = cluster.size - padding;
        std::vector<mapnik::value> values = {Integer(cluster.count), cluster.weight,      cluster.size, width,
                                             width * aspect_,        Integer(cluster.row)};
        for (const std::string &column : from_source)
            values.push_back(loaded_.features[cluster.row]->get(column));

        // Mapnik's ids start at 1.
        const mapnik::feature_ptr feature = mapnik::feature_factory::create(context, Integer(cluster.id) + 1);
        feature->set_data(values);
        feature->set_geometry(mapnik::geometry::point<double>(marker.x, marker.y));
        return feature;
    }

    Loaded loaded_;
    gsq_map_info info_{};
    gsq::QueryOptions options_;
    gsq::Fit fit_;
    double aspect_ = 1;
};

} // namespace
} // namespace gsq_mapnik

// Mapnik's macro takes these names for granted.
using mapnik::datasource;
using mapnik::parameters;
DATASOURCE_PLUGIN(gsq_mapnik::Datasource)
