// Part of gsq.hpp: the queries, which every kind of map answers.

#ifndef GSQ_VIEW_HPP
#define GSQ_VIEW_HPP

#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <optional>
#include <utility>

#include "mvt.hpp"
#include "points.hpp"
#include "result.hpp"

namespace gsq {

/// `gsq_query_options` with every default.
struct QueryOptions : gsq_query_options {
    constexpr QueryOptions() noexcept : gsq_query_options{} {
        struct_size = sizeof(gsq_query_options);
    }
};

/// `gsq_screen_options` with every default.
struct ScreenOptions : gsq_screen_options {
    constexpr ScreenOptions() noexcept : gsq_screen_options{} {
        struct_size = sizeof(gsq_screen_options);
    }
};

/// `gsq_split` on the platform's heap. The codes are not copied.
struct Split : gsq_split {
    constexpr explicit Split(const std::uint32_t *codes, const gsq_split_index *made = nullptr) noexcept
        : gsq_split{} {
        struct_size = sizeof(gsq_split);
        categories = codes;
        index = made;
    }
};

/// Owns a `gsq_split_index`, which MapView::split_index makes. Its `get()` goes into a Split.
using SplitIndex = detail::Owned<gsq_split_index, gsq_split_index_destroy>;
/// Owns a `gsq_fit`, which MapView::fit makes. Its `get()` goes into the options of a view.
using Fit = detail::Owned<gsq_fit, gsq_fit_destroy>;

/// The properties of some markers, and the text that holds their names.
struct Properties {
    List<gsq_value> values;
    List<char> text;

    const char *name_of(const gsq_value &value) const noexcept {
        return &text[value.name];
    }
    const char *text_of(const gsq_value &value) const noexcept {
        return &text[value.text];
    }
};

class Map;

/// A `const gsq_map` that something else owns. A Map is one too, so a function that only asks should take a
/// `const MapView &`. One that is default-made or moved from answers with `GSQ_ERROR_NULL_POINTER`.
class MapView {
    using Calls = detail::Calls;
    using Id = gsq_cluster_id;
    using Clusters = List<gsq_cluster>;

  public:
    MapView() noexcept = default;
    explicit MapView(const gsq_map *map) noexcept : map_(map) {
    }
    MapView(MapView &&other) noexcept {
        *this = std::move(other);
    }
    MapView &operator=(MapView &&other) noexcept {
        map_ = std::exchange(other.map_, nullptr);
        storage_ = std::move(other.storage_);
        return *this;
    }
    /// The view would be left without an owner.
    MapView(Map &&) = delete;
    MapView &operator=(Map &&) = delete;

    const gsq_map *get() const noexcept {
        return map_;
    }

    Result<gsq_map_info> info() const noexcept {
        return Calls::one<gsq_map_info>(gsq_map_describe, get());
    }
    /// The markers' height over their width.
    Result<double> aspect() const noexcept {
        return Calls::one<double>(gsq_map_aspect, get());
    }
    Result<List<unsigned char>> save() const noexcept {
        return Calls::all(List<unsigned char>(), gsq_map_save, get());
    }

    /// This map, answering under `options`. The view must not outlast it.
    Result<MapView> view(const gsq_query_options &options) const &noexcept {
        std::unique_ptr<Storage> storage(new (std::nothrow) Storage);
        if (!storage) return {GSQ_ERROR_OUT_OF_MEMORY, {}};
        const gsq_map *made = nullptr;
        gsq_status status = gsq_map_view(get(), &options, &storage->handle, &made);
        return {status, MapView(made, std::move(storage))};
    }
    /// The same without allocation. The view must not outlast `storage` either.
    Result<MapView> view(const gsq_query_options &options, gsq_map_storage &storage) const &noexcept {
        const gsq_map *made = nullptr;
        gsq_status status = gsq_map_view(get(), &options, &storage, &made);
        return {status, MapView(made)};
    }

    Result<Clusters> clusters(const gsq_bounds &box, double zoom, std::uint32_t flags = 0,
                              Clusters reuse = {}) const noexcept {
        return Calls::all(std::move(reuse), gsq_map_clusters, get(), &box, zoom, flags);
    }
    Result<List<gsq_tile_cluster>> tile(const gsq_tile &which, std::uint32_t flags = 0,
                                        List<gsq_tile_cluster> reuse = {}) const noexcept {
        return Calls::all(std::move(reuse), gsq_map_tile, get(), &which, flags);
    }
    /// One tile in the Mapbox Vector Tile format.
    Result<List<unsigned char>> mvt(const gsq_tile &which, const gsq_mvt_options &options = MvtOptions(),
                                    List<unsigned char> reuse = {}) const noexcept {
        std::size_t row = GSQ_NO_ROW;
        const auto write = [&](unsigned char *bytes, std::size_t capacity, std::size_t *size) {
            return gsq_map_mvt(get(), &which, &options, bytes, capacity, size, &row);
        };
        // A short buffer would mean writing the tile twice.
        Result<List<unsigned char>> bytes = Calls::all<1 << 16>(std::move(reuse), write);
        if (!bytes) return {{bytes.code(), row}, {}};
        return bytes;
    }
    Result<List<gsq_screen_cluster>> on_screen(const gsq_camera &camera, std::uint32_t flags = 0,
                                               List<gsq_screen_cluster> reuse = {}) const noexcept {
        return Calls::all(std::move(reuse), gsq_map_on_screen, get(), &camera, flags);
    }
    /// On a globe, terrain or a repeating world, or with offset markers.
    Result<List<gsq_screen_cluster>> on_screen(const gsq_camera &camera, const gsq_screen_options &options,
                                               std::uint32_t flags = 0,
                                               List<gsq_screen_cluster> reuse = {}) const noexcept {
        return Calls::all(std::move(reuse), gsq_map_on_screen_with, get(), &camera, &options, flags);
    }
    /// The index of the marker under a pixel.
    Result<std::optional<std::size_t>> pick_on_screen(const List<gsq_screen_cluster> &markers, double x,
                                                      double y, double tolerance = 0) const noexcept {
        return Calls::maybe<std::size_t>(gsq_map_pick_on_screen, get(), markers.data(), markers.size(), x, y,
                                         tolerance);
    }
    /// The tiles of a zoom that are not empty.
    Result<List<gsq_tile>> tiles(std::uint32_t z, std::uint32_t extent = 0,
                                 std::uint32_t buffer = 0) const noexcept {
        return Calls::all(List<gsq_tile>(), gsq_map_tiles, get(), z, extent, buffer);
    }
    Result<std::optional<gsq_cluster>> pick(double lon, double lat, double zoom,
                                            double tolerance = 0) const noexcept {
        return Calls::maybe<gsq_cluster>(gsq_map_pick, get(), lon, lat, zoom, tolerance);
    }

    /// Chooses the scale at each zoom that makes the largest marker so many pixels wide.
    Result<Fit> fit(double pixels, const gsq_allocator *allocator = nullptr) const noexcept {
        gsq_fit *made = nullptr;
        gsq_status status = gsq_fit_create(get(), pixels, allocator, &made);
        return {status, Fit(made)};
    }
    Result<std::optional<double>> default_fit() const noexcept {
        return Calls::maybe<double>(gsq_map_default_fit, get());
    }
    Result<bool> size_shows_weight() const noexcept {
        std::uint32_t shows = 0;
        gsq_status status = gsq_map_size_shows_weight(get(), &shows);
        return {status, shows != 0};
    }
    Result<double> scale() const noexcept {
        return Calls::one<double>(gsq_map_scale, get());
    }

    /// Makes splitting fast, until the map or the categories change.
    Result<SplitIndex> split_index(const gsq_split &by) const noexcept {
        gsq_split_index *made = nullptr;
        gsq_status status = gsq_split_index_create(get(), &by, &made);
        return {status, SplitIndex(made)};
    }
    /// A marker for each category of each of the clusters.
    Result<List<gsq_part>> split(const gsq_split &by, const Id *ids, std::size_t id_count, double zoom,
                                 std::uint32_t flags = 0, List<gsq_part> reuse = {}) const noexcept {
        return Calls::all<1024>(std::move(reuse), gsq_map_split, get(), &by, ids, id_count, zoom, flags);
    }
    Result<List<std::uint32_t>> part_rows(const gsq_split &by, const gsq_part &part, std::size_t offset = 0,
                                          std::size_t limit = SIZE_MAX) const noexcept {
        limit = detail::page_length(part.cluster.count, offset, limit);
        return Calls::page<std::uint32_t>(limit, gsq_map_part_rows, get(), &by, &part, offset);
    }
    Result<std::optional<gsq_part>> pick_part(const gsq_split &by, double lon, double lat, double zoom,
                                              double tolerance = 0) const noexcept {
        return Calls::maybe<gsq_part>(gsq_map_pick_part, get(), &by, lon, lat, zoom, tolerance);
    }
    /// The count and the weight of each category of each of the clusters.
    Result<List<gsq_share>> shares(const gsq_split &by, const Id *ids, std::size_t id_count) const noexcept {
        return Calls::all(List<gsq_share>(), gsq_map_shares, get(), &by, ids, id_count);
    }

    Result<gsq_cluster> cluster(Id id) const noexcept {
        return Calls::one<gsq_cluster>(gsq_map_cluster, get(), id);
    }
    Result<gsq_cluster> cluster_of(Id id, double zoom) const noexcept {
        return Calls::one<gsq_cluster>(gsq_map_cluster_of, get(), id, zoom);
    }
    Result<gsq_lifetime> lifetime(Id id) const noexcept {
        return Calls::one<gsq_lifetime>(gsq_map_lifetime, get(), id);
    }
    Result<gsq_bounds> bounds(Id id) const noexcept {
        return Calls::one<gsq_bounds>(gsq_map_bounds, get(), id);
    }
    Result<List<gsq_vertex>> outline(Id id, List<gsq_vertex> reuse = {}) const noexcept {
        return Calls::all(std::move(reuse), gsq_map_outline, get(), id);
    }
    Result<std::optional<std::int32_t>> expansion_zoom(Id id) const noexcept {
        return Calls::maybe<std::int32_t>(gsq_map_expansion_zoom, get(), id);
    }
    Result<std::optional<Id>> parent(Id id) const noexcept {
        return Calls::maybe<Id>(gsq_map_parent, get(), id);
    }
    /// The heavier, then the lighter.
    Result<std::optional<std::pair<Id, Id>>> children(Id id) const noexcept {
        std::pair<Id, Id> both;
        gsq_status status = gsq_map_children(get(), id, &both.first, &both.second);
        return {status, status == GSQ_OK ? std::optional(both) : std::nullopt};
    }
    Result<Clusters> descendants(Id id, double zoom, std::uint32_t flags = 0) const noexcept {
        return Calls::all(Clusters(), gsq_map_descendants, get(), id, zoom, flags);
    }
    Result<Clusters> expand(Id id, std::uint32_t flags = 0) const noexcept {
        return Calls::all(Clusters(), gsq_map_expand, get(), id, flags);
    }
    Result<List<std::uint32_t>> rows(Id id, std::size_t offset = 0,
                                     std::size_t limit = SIZE_MAX) const noexcept {
        return page_of_rows<std::uint32_t>(gsq_map_rows, id, offset, limit);
    }
    Result<List<gsq_screen_cluster>> spread(Id id, std::size_t offset = 0,
                                            std::size_t limit = SIZE_MAX) const noexcept {
        return page_of_rows<gsq_screen_cluster>(gsq_map_spread, id, offset, limit);
    }

    Result<List<Id>> clusters_of_rows(double zoom) const noexcept {
        return Calls::all(List<Id>(), gsq_map_clusters_of_rows, get(), zoom);
    }
    Result<List<gsq_merge>> merges(std::size_t offset = 0, std::size_t limit = SIZE_MAX,
                                   std::uint32_t flags = 0) const noexcept {
        gsq_map_info about{};
        if (Status status = gsq_map_describe(get(), &about); !status) return {status, {}};
        if (about.flags & GSQ_MAP_LIVE) return {GSQ_ERROR_NOT_FROZEN, {}};
        limit = detail::page_length(about.id_count - about.row_count, offset, limit);
        return Calls::page<gsq_merge>(limit, gsq_map_merges, get(), offset, flags);
    }
    /// The sum, minimum and maximum of a column, for each of `ids`. By default that is every id, in order.
    Result<List<gsq_summary>> summarize(const gsq_column &values, const Id *ids = nullptr,
                                        std::size_t id_count = GSQ_ALL_IDS) const noexcept {
        return by_id<gsq_summary>(id_count, 1, gsq_map_summarize, get(), &values, ids, id_count);
    }
    /// The rows of category `c` in the cluster at place `i` of the ids are counted at `i * kinds + c`.
    Result<List<std::uint32_t>> count_categories(const std::uint32_t *categories, std::size_t kinds,
                                                 const Id *ids = nullptr,
                                                 std::size_t id_count = GSQ_ALL_IDS) const noexcept {
        return by_id<std::uint32_t>(id_count, kinds, gsq_map_count_categories, get(), categories, kinds, ids,
                                    id_count);
    }
    Result<std::uint32_t> heaviest_row(Id id) const noexcept {
        return Calls::one<std::uint32_t>(gsq_map_heaviest_rows, get(), &id, std::size_t{1});
    }
    /// What a tile would say of each of the clusters.
    Result<Properties> properties(const Id *ids, std::size_t id_count,
                                  const gsq_mvt_options &options = MvtOptions()) const noexcept {
        std::size_t row = GSQ_NO_ROW;
        List<char> text;
        // The call fills two buffers. Each attempt at the values has as many at the text as that needs.
        const auto list_values = [&](gsq_value *values, std::size_t capacity, std::size_t *count) {
            gsq_status status = GSQ_OK;
            const auto list_text = [&](char *letters, std::size_t room, std::size_t *size) {
                status = gsq_map_properties(get(), ids, id_count, &options, values, capacity, count, letters,
                                            room, size, &row);
                return *size > room ? status : GSQ_OK;
            };
            Result<List<char>> listed = Calls::all<1 << 16>(std::move(text), list_text);
            if (!listed) return listed.code();
            text = std::move(*listed);
            return status;
        };
        Result<List<gsq_value>> values = Calls::all<4096>(List<gsq_value>(), list_values);
        if (!values) return {{values.code(), row}, {}};
        return {GSQ_OK, Properties{std::move(*values), std::move(text)}};
    }

  protected:
    /// Where the handle of a view or of an opened map lies.
    struct Storage {
        virtual ~Storage() = default;
        gsq_map_storage handle;
    };
    MapView(const gsq_map *map, std::unique_ptr<Storage> storage) noexcept
        : map_(map), storage_(std::move(storage)) {
    }

  private:
    template <class T, class Function>
    Result<List<T>> page_of_rows(Function function, Id id, std::size_t offset,
                                 std::size_t limit) const noexcept {
        const Result<gsq_cluster> whole = cluster(id);
        if (!whole) return {whole, {}};
        return Calls::page<T>(detail::page_length(whole->count, offset, limit), function, get(), id, offset);
    }

    /// A list of `each` items an id, from a function whose last argument is for the row at fault.
    template <class T, class Function, class... Arguments>
    Result<List<T>> by_id(std::size_t id_count, std::size_t each, Function function,
                          Arguments... arguments) const noexcept {
        if (id_count == GSQ_ALL_IDS) {
            const Result<gsq_map_info> about = info();
            if (!about) return {about, {}};
            if (about->flags & GSQ_MAP_LIVE) return {GSQ_ERROR_NOT_FROZEN, {}};
            id_count = about->id_count;
        }
        if (each > 0 && id_count > SIZE_MAX / each) return {GSQ_ERROR_TOO_MANY, {}};
        std::size_t row = GSQ_NO_ROW;
        const auto fill = [&](T *items, std::size_t capacity, std::size_t *count) {
            return function(arguments..., items, capacity, count, &row);
        };
        Result<List<T>> list = Calls::page<T>(id_count * each, fill);
        if (!list) return {{list.code(), row}, {}};
        return list;
    }

    const gsq_map *map_ = nullptr;
    std::unique_ptr<Storage> storage_;
};

} // namespace gsq

#endif
