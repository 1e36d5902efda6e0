// Part of gsq.hpp: a map whose rows can be edited. docs/live.md explains it.

#ifndef GSQ_LIVE_HPP
#define GSQ_LIVE_HPP

#include <cstddef>
#include <cstdint>
#include <utility>

#include "map.hpp"

namespace gsq {

/// Owns a `gsq_snapshot`: one commit of a live map, which other threads may read while that goes on.
class Snapshot {
  public:
    Snapshot() noexcept = default;
    /// Takes over a handle from `gsq_live_snapshot`.
    explicit Snapshot(gsq_snapshot *snapshot) noexcept : handle_(snapshot) {
    }
    const gsq_snapshot *get() const noexcept {
        return handle_.get();
    }
    /// It must not outlast the snapshot, which may be moved.
    MapView map() const &noexcept {
        return MapView(gsq_snapshot_map(get()));
    }

  private:
    friend class LiveMap;
    detail::Owned<gsq_snapshot, gsq_snapshot_destroy> handle_;
};

/// Owns a `gsq_live`. Edits show at the next `commit`. One that is default-made or moved from answers with
/// `GSQ_ERROR_NULL_POINTER`.
class LiveMap {
    using Calls = detail::Calls;

  public:
    LiveMap() noexcept = default;
    /// Takes over a handle from `gsq_live_create`.
    explicit LiveMap(gsq_live *live) noexcept : handle_(live) {
    }
    gsq_live *get() noexcept {
        return handle_.get();
    }
    const gsq_live *get() const noexcept {
        return handle_.get();
    }

    static Result<LiveMap> create(const gsq_map_options &options = MapOptions()) noexcept {
        return create(options, nullptr);
    }
    /// The points become rows 0, 1, 2 and so on, and need no commit.
    static Result<LiveMap> build(const gsq_points &points,
                                 const gsq_map_options &options = MapOptions()) noexcept {
        return create(options, &points);
    }

    /// Adds, moves or reweighs a row.
    Status set(std::uint32_t row, double x, double y, double weight) noexcept {
        return gsq_live_set(get(), row, x, y, weight);
    }
    /// A row keeps its weight, and a new one weighs 1.
    Status set(std::uint32_t row, double x, double y) noexcept {
        return gsq_live_move(get(), row, x, y);
    }
    Status remove(std::uint32_t row) noexcept {
        return gsq_live_remove(get(), row);
    }
    Status hide(std::uint32_t row) noexcept {
        return gsq_live_hide(get(), row);
    }
    Status show(std::uint32_t row) noexcept {
        return gsq_live_show(get(), row);
    }

    // These change all the rows or none. An error's `row()` is an index into the call's own arrays.

    /// `rows` has a number for each point. Without it they are rows 0, 1, 2 and so on.
    Status set_many(const gsq_points &points, const std::uint32_t *rows = nullptr) noexcept {
        return Calls::with_row(gsq_live_set_many, get(), rows, &points);
    }
    Status remove_many(const std::uint32_t *rows, std::size_t count) noexcept {
        return Calls::with_row(gsq_live_remove_many, get(), rows, count);
    }
    Status hide_many(const std::uint32_t *rows, std::size_t count) noexcept {
        return Calls::with_row(gsq_live_hide_many, get(), rows, count);
    }
    Status show_many(const std::uint32_t *rows, std::size_t count) noexcept {
        return Calls::with_row(gsq_live_show_many, get(), rows, count);
    }
    /// Shows the rows whose byte is not 0, and hides the rest. Without arguments it shows them all.
    Status filter(const std::uint8_t *keep = nullptr, std::size_t count = 0) noexcept {
        return gsq_live_filter(get(), keep, count);
    }

    Status commit() noexcept {
        return gsq_live_commit(get());
    }
    /// A commit that gives the exact clusters, whatever the slack.
    Status settle() noexcept {
        return gsq_live_settle(get());
    }

    Result<std::size_t> row_count() const noexcept {
        return Calls::one<std::size_t>(gsq_live_row_count, get());
    }
    /// Always answers for the last commit. It must not outlast the live map, which may be moved.
    MapView map() const &noexcept {
        return MapView(gsq_live_map(get()));
    }
    /// A dense number for a merge, to index your own arrays.
    Result<std::uint32_t> merge_index(gsq_cluster_id id) const noexcept {
        return Calls::one<std::uint32_t>(gsq_live_merge_index, get(), id);
    }
    /// A copy of the last commit. Move an earlier one in, and mostly only what has changed is copied.
    Result<Snapshot> snapshot(Snapshot reuse = {}) const noexcept {
        gsq_snapshot *copy = reuse.handle_.release();
        const Status status = gsq_live_snapshot(get(), &copy);
        return {status, Snapshot(copy)};
    }
    Result<Map> freeze() const noexcept {
        gsq_map *frozen = nullptr;
        gsq_status status = gsq_live_freeze(get(), &frozen);
        return {status, Map(frozen)};
    }

    /// What the last commit changed, at every zoom.
    Result<List<gsq_change>> changes(std::uint32_t flags = 0, List<gsq_change> reuse = {}) const noexcept {
        return Calls::all(std::move(reuse), gsq_live_changes, get(), flags);
    }
    /// The markers that the last commit changed in one viewport, each before and after.
    Result<List<gsq_transition>> transitions(const gsq_bounds &box, double zoom, std::uint32_t flags = 0,
                                             List<gsq_transition> reuse = {}) const noexcept {
        return Calls::all(std::move(reuse), gsq_live_transitions, get(), &box, zoom, flags);
    }
    /// The tiles of one zoom that the last commit changed.
    Result<List<gsq_tile>> stale_tiles(std::uint32_t z, std::uint32_t extent = 0, std::uint32_t buffer = 0,
                                       List<gsq_tile> reuse = {}) const noexcept {
        return Calls::all(std::move(reuse), gsq_live_stale_tiles, get(), z, extent, buffer);
    }

  private:
    static Result<LiveMap> create(const gsq_map_options &options, const gsq_points *points) noexcept {
        gsq_live *live = nullptr;
        const Status status = Calls::with_row(gsq_live_create, &options, points, &live);
        return {status, LiveMap(live)};
    }

    detail::Owned<gsq_live, gsq_live_destroy> handle_;
};

} // namespace gsq

#endif
