// Part of gsq.hpp: building, opening and owning a map.

#ifndef GSQ_MAP_HPP
#define GSQ_MAP_HPP

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>

#include "view.hpp"

namespace gsq {

/// `gsq_map_options` with every default.
struct MapOptions : gsq_map_options {
    constexpr MapOptions() noexcept : gsq_map_options{} {
        struct_size = sizeof(gsq_map_options);
    }
};

/// Owns a `gsq_map`. Its queries are those of MapView.
class Map : public MapView {
  public:
    Map() noexcept = default;
    /// Takes over a handle from `gsq_map_build` or `gsq_map_filter`.
    explicit Map(gsq_map *map) noexcept : Map(map, nullptr) {
    }
    Map(Map &&other) noexcept {
        *this = std::move(other);
    }
    Map &operator=(Map &&other) noexcept {
        // The old handle goes first, as it may lie in the old storage.
        owned_ = std::move(other.owned_);
        MapView::operator=(static_cast<MapView &&>(other));
        return *this;
    }
    using MapView::get;
    gsq_map *get() noexcept {
        return owned_.get();
    }

    static Result<Map> build(const gsq_points &rows, const gsq_map_options &options = MapOptions(),
                             const std::uint8_t *keep = nullptr) noexcept {
        gsq_map *map = nullptr;
        const Status status = detail::Calls::with_row(gsq_map_build, &options, &rows, keep, &map);
        return {status, Map(map)};
    }
    /// The bytes are not copied, and must outlive the map.
    static Result<Map> open(const void *bytes, std::size_t size, std::uint32_t flags = 0) noexcept {
        std::unique_ptr<Storage> storage(new (std::nothrow) Storage);
        if (!storage) return {GSQ_ERROR_OUT_OF_MEMORY, {}};
        return open_in(std::move(storage), bytes, size, flags);
    }
    /// Opens the bytes of a vector, a string or anything else with `data()` and `size()`, and keeps it.
    template <class Bytes> static Result<Map> adopt(Bytes bytes, std::uint32_t flags = 0) noexcept {
        static_assert(std::is_nothrow_move_constructible_v<Bytes> && sizeof *std::data(bytes) == 1);
        std::unique_ptr<StorageWith<Bytes>> storage(new (std::nothrow) StorageWith<Bytes>(std::move(bytes)));
        if (!storage) return {GSQ_ERROR_OUT_OF_MEMORY, {}};
        const Bytes &kept = storage->bytes;
        return open_in(std::move(storage), std::data(kept), std::size(kept), flags);
    }

    Status rebuild(const gsq_points &rows, const std::uint8_t *keep = nullptr) noexcept {
        return detail::Calls::with_row(gsq_map_rebuild, get(), &rows, keep);
    }
    Result<Map> filter(const std::uint8_t *keep, std::size_t count) const noexcept {
        gsq_map *map = nullptr;
        gsq_status status = gsq_map_filter(get(), nullptr, keep, count, &map);
        return {status, Map(map)};
    }

  private:
    template <class Bytes> struct StorageWith : Storage {
        explicit StorageWith(Bytes &&given) noexcept : bytes(std::move(given)) {
        }
        Bytes bytes;
    };

    Map(gsq_map *map, std::unique_ptr<Storage> storage) noexcept
        : MapView(map, std::move(storage)), owned_(map) {
    }

    static Result<Map> open_in(std::unique_ptr<Storage> storage, const void *bytes, std::size_t size,
                               std::uint32_t flags) noexcept {
        gsq_map *map = nullptr;
        gsq_status status = gsq_map_open(bytes, size, flags, &storage->handle, &map);
        return {status, Map(map, std::move(storage))};
    }

    detail::Owned<gsq_map, gsq_map_destroy> owned_;
};

} // namespace gsq

#endif
