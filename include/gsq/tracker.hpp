// Part of gsq.hpp: following markers from frame to frame. docs/live.md explains it.

#ifndef GSQ_TRACKER_HPP
#define GSQ_TRACKER_HPP

#include <cstddef>
#include <cstdint>
#include <utility>

#include "view.hpp"

namespace gsq {

/// Owns a `gsq_tracker`. One that is default-made or moved from answers with `GSQ_ERROR_NULL_POINTER`.
class Tracker {
  public:
    Tracker() noexcept = default;
    /// Takes over a handle from `gsq_tracker_create`.
    explicit Tracker(gsq_tracker *tracker) noexcept : handle_(tracker) {
    }
    gsq_tracker *get() noexcept {
        return handle_.get();
    }

    static Result<Tracker> create(const gsq_allocator *allocator = nullptr) noexcept {
        gsq_tracker *tracker = nullptr;
        const Status status = gsq_tracker_create(allocator, &tracker);
        return {status, Tracker(tracker)};
    }

    /// Makes the clusters of a viewport the next frame.
    Status advance(const MapView &map, const gsq_bounds &box, double zoom) noexcept {
        return gsq_tracker_advance(get(), map.get(), &box, zoom);
    }
    /// Makes these clusters the next frame.
    Status advance_to(const MapView &map, const gsq_cluster_id *ids, std::size_t count) noexcept {
        return gsq_tracker_advance_to(get(), map.get(), ids, count);
    }
    /// Every marker of the frame, and then those of the previous frame that went.
    Result<List<gsq_sprite>> sprites(std::uint32_t flags = 0, List<gsq_sprite> reuse = {}) const noexcept {
        return detail::Calls::all(std::move(reuse), gsq_tracker_sprites, handle_.get(), flags);
    }

  private:
    detail::Owned<gsq_tracker, gsq_tracker_destroy> handle_;
};

} // namespace gsq

#endif
