// What MapLibre Native's GeoJSON source calls on supercluster.hpp, answered by gsq, with the same names,
// types and defaults. docs/cpp.md tells what differs. It needs Mapbox's geometry.hpp, and exceptions.
//
// It has not been run inside MapLibre Native: its tests use a stand-in for Mapbox's feature types.

#ifndef GSQ_MAPLIBRE_HPP
#define GSQ_MAPLIBRE_HPP

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include <mapbox/feature.hpp>

#include "../gsq.hpp"

namespace gsq_maplibre {

using mapbox::feature::property_map;

/// MapLibre sets `extent` to 8192, `radius` to 16 times the style's `clusterRadius`, and the rest from the
/// style.
struct Options {
    /// Above this zoom every point stands alone.
    std::uint8_t maxZoom = 16;
    /// No two clusters come closer than this, in the units of `extent`.
    std::uint16_t radius = 40;
    /// The side of a tile.
    std::uint16_t extent = 512;
    /// A smaller cluster is shown as its points.
    std::size_t minPoints = 2;
    /// From a point's properties to those that are reduced. Used only with `reduce`.
    std::function<property_map(const property_map &)> map = [](const property_map &own) { return own; };
    /// Folds one cluster's properties, or a point's mapped ones, into another's.
    std::function<void(property_map &, const property_map &)> reduce;
};

/// Every feature must be a point. Bad input and unknown ids throw. The getters may run on many threads at
/// once.
class Supercluster {
  public:
    using Features = mapbox::feature::feature_collection<double>;
    using TileFeatures = mapbox::feature::feature_collection<std::int16_t>;

    explicit Supercluster(const Features &features, Options options = {})
        : features_(features), options_(std::move(options)), map_(build()), shown_(withMinPoints()) {
        if (options_.reduce) reduceAll();
    }

    /// The clusters and points in a tile or within `radius` of it, in the tile's units.
    TileFeatures getTile(std::uint8_t z, std::uint32_t x, std::uint32_t y) const {
        TileFeatures found;
        const double extent = options_.extent, radius = options_.radius;
        const gsq_tile tile = {z, x, y, options_.extent, options_.radius};
        for (const auto &drawn : *shown_.tile(tile, GSQ_WORLD_ONLY)) {
            // gsq gives every marker that reaches the buffer, and MapLibre expects only centres within it.
            if (std::min(drawn.x, drawn.y) < -radius || std::max(drawn.x, drawn.y) > extent + radius)
                continue;
            const mapbox::geometry::point<std::int16_t> at(static_cast<std::int16_t>(std::lround(drawn.x)),
                                                           static_cast<std::int16_t>(std::lround(drawn.y)));
            const gsq_cluster &cluster = drawn.cluster;
            if (cluster.count > 1)
                found.emplace_back(at, properties(cluster), std::uint64_t{cluster.id});
            else
                found.emplace_back(at, features_[cluster.row].properties, features_[cluster.row].id);
        }
        return found;
    }

    /// What a cluster has split into at its expansion zoom, in degrees.
    Features getChildren(std::uint32_t clusterId) const {
        Features found;
        for (const gsq_cluster &child : *shown_.expand(merged(clusterId))) {
            const mapbox::geometry::point<double> at(child.lon, child.lat);
            if (child.count > 1)
                found.emplace_back(at, properties(child), std::uint64_t{child.id});
            else
                found.push_back(features_[child.row]);
        }
        return found;
    }

    /// A page of a cluster's points. The limit comes first, as MapLibre passes it.
    Features getLeaves(std::uint32_t clusterId, std::uint32_t limit = 10, std::uint32_t offset = 0) const {
        Features found;
        for (std::uint32_t row : *map_.rows(merged(clusterId), offset, limit))
            found.push_back(features_[row]);
        return found;
    }

    /// The first whole zoom at which a cluster has split. For points on one spot that is `maxZoom + 1`.
    std::uint8_t getClusterExpansionZoom(std::uint32_t clusterId) const {
        return static_cast<std::uint8_t>(std::clamp(map_.expansion_zoom(merged(clusterId))->value(), 0, 255));
    }

  private:
    gsq::Map build() const {
        using Point = mapbox::geometry::point<double>;
        std::vector<Point> positions;
        positions.reserve(features_.size());
        for (const auto &feature : features_) positions.push_back(feature.geometry.get<Point>());

        gsq::MapOptions settings;
        // Circles of this diameter touch at this distance. A scale of 0 would mean the default.
        settings.shape = GSQ_SHAPE_CIRCLE;
        settings.size.scale = std::max<double>(options_.radius, 1e-9);
        settings.tile_size = options_.extent;
        settings.flags = GSQ_MAP_MAX_ZOOM;
        settings.max_zoom = options_.maxZoom;
        return *gsq::Map::build(gsq::points(positions, &Point::x, &Point::y), settings);
    }

    gsq::MapView withMinPoints() const {
        gsq::QueryOptions settings;
        settings.min_count =
            static_cast<std::uint32_t>(std::min<std::size_t>(options_.minPoints, UINT32_MAX));
        return *map_.view(settings);
    }

    /// Children come before their parents, so one pass does it.
    void reduceAll() {
        const auto mapped = [&](gsq_cluster_id id) {
            return id < features_.size() ? options_.map(features_[id].properties)
                                         : reduced_[id - features_.size()];
        };
        reduced_.reserve(features_.size());
        for (const gsq_merge &merge : *map_.merges(0, SIZE_MAX, GSQ_WORLD_ONLY)) {
            property_map both = mapped(merge.a);
            const property_map other = mapped(merge.b);
            if (!other.empty()) options_.reduce(both, other);
            reduced_.push_back(std::move(both));
        }
    }

    /// Refuses the id of a single point, as it is no cluster's.
    gsq_cluster_id merged(std::uint32_t id) const {
        if (id < features_.size()) gsq::Status(GSQ_ERROR_UNKNOWN_ID).check();
        return id;
    }

    property_map properties(const gsq_cluster &cluster) const {
        property_map all = reduced_.empty() ? property_map() : reduced_[cluster.id - features_.size()];
        all["cluster"] = true;
        all["cluster_id"] = std::uint64_t{cluster.id};
        all["point_count"] = std::uint64_t{cluster.count};
        all["point_count_abbreviated"] = abbreviated(cluster.count);
        return all;
    }

    /// 999, 1.2k, 34k.
    static std::string abbreviated(std::uint32_t count) {
        if (count < 1000) return std::to_string(count);
        if (count >= 10000) return std::to_string((count + 500) / 1000) + "k";
        const std::uint32_t hundreds = (count + 50) / 100;
        return std::to_string(hundreds / 10) + "." + std::to_string(hundreds % 10) + "k";
    }

    Features features_;
    Options options_;
    gsq::Map map_;
    gsq::MapView shown_;
    /// The properties of each merge, in order.
    std::vector<property_map> reduced_;
};

} // namespace gsq_maplibre

#endif
