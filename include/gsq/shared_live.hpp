// Part of gsq.hpp: a live map that one thread edits while others draw. docs/live.md explains it.

#ifndef GSQ_SHARED_LIVE_HPP
#define GSQ_SHARED_LIVE_HPP

#include <atomic>
#include <cstddef>
#include <memory>
#include <new>
#include <utility>

#include "live.hpp"

namespace gsq {

/// A live map for one writer and any number of readers. Neither ever waits for the other, and a reader sees
/// one whole commit. Only `read` may be called from other threads.
///
/// Each commit is copied to a snapshot that nobody reads, which then becomes the current one. So there are
/// two snapshots, and one more for each older commit that readers have held at the same time. Only the writer
/// allocates or frees them.
class SharedLiveMap : private LiveMap {
    struct Slot {
        Snapshot snapshot;
        std::atomic<std::size_t> readers{0};
        std::unique_ptr<Slot> next;
    };
    struct Release {
        void operator()(Slot *slot) const noexcept {
            slot->readers--;
        }
    };

  public:
    /// One commit, which stays as it is for as long as this lasts. It must not outlast the SharedLiveMap.
    class Reading {
      public:
        const MapView &operator*() const &noexcept {
            return map_;
        }
        const MapView *operator->() const noexcept {
            return &map_;
        }

      private:
        friend SharedLiveMap;
        explicit Reading(Slot *slot) noexcept : slot_(slot), map_(slot->snapshot.map()) {
        }
        std::unique_ptr<Slot, Release> slot_;
        MapView map_;
    };

    /// Publishes the last commit of `live`. Without the memory for that, readers get `GSQ_ERROR_NULL_POINTER`
    /// until a commit succeeds.
    explicit SharedLiveMap(LiveMap live) noexcept : LiveMap(std::move(live)) {
        static_cast<void>(publish());
    }

    /// The latest commit, from any thread.
    Reading read() const noexcept {
        for (;;) {
            Slot *slot = current_;
            slot->readers++;
            // The writer may have taken the slot before it saw this reader, but then it is not the current
            // one.
            if (slot == current_) return Reading(slot);
            slot->readers--;
        }
    }

    /// After an error readers still see the commit before, and the next one that succeeds shows everything.
    Status commit() noexcept {
        const Status status = LiveMap::commit();
        return status ? publish() : status;
    }
    Status settle() noexcept {
        const Status status = LiveMap::settle();
        return status ? publish() : status;
    }

    using LiveMap::changes, LiveMap::merge_index, LiveMap::stale_tiles, LiveMap::transitions;
    using LiveMap::freeze, LiveMap::map, LiveMap::row_count;
    using LiveMap::hide_many, LiveMap::remove_many, LiveMap::set_many, LiveMap::show_many;
    using LiveMap::set, LiveMap::remove, LiveMap::hide, LiveMap::show, LiveMap::filter;

  private:
    Status publish() noexcept {
        Slot *spare = spare_slot();
        if (!spare) return GSQ_ERROR_OUT_OF_MEMORY;
        Result<Snapshot> copy = snapshot(std::move(spare->snapshot));
        if (!copy) return copy;
        spare->snapshot = std::move(*copy);
        current_ = spare;
        return GSQ_OK;
    }

    /// A slot that nobody reads. The others keep their snapshots, since making one anew copies every row.
    Slot *spare_slot() noexcept {
        Slot *slot = &first_;
        for (; slot && (slot == current_ || slot->readers > 0); slot = slot->next.get())
            if (!slot->next) slot->next.reset(new (std::nothrow) Slot);
        return slot;
    }

    // Slots are never freed before the map is, so a reader may always touch the count of one that it has
    // seen.
    Slot first_;
    std::atomic<Slot *> current_{&first_};
};

} // namespace gsq

#endif
