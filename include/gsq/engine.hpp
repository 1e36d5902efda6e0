// Part of gsq.hpp: the kinetic API.

#ifndef GSQ_ENGINE_HPP
#define GSQ_ENGINE_HPP

#include <cstddef>
#include <iterator>
#include <optional>
#include <utility>

#include "points.hpp"
#include "result.hpp"

namespace gsq {

/// `gsq_options` with every default.
struct Options : gsq_options {
    constexpr Options() noexcept : gsq_options{} {
        struct_size = sizeof(gsq_options);
    }
};

/// The events up to a time, as an input range. Each step carries one out, so leaving the loop loses none.
class Events {
  public:
    class iterator {
      public:
        using iterator_category = std::input_iterator_tag;
        using value_type = gsq_event;
        using difference_type = std::ptrdiff_t;
        using pointer = const gsq_event *;
        using reference = const gsq_event &;

        reference operator*() const noexcept {
            return event_;
        }
        pointer operator->() const noexcept {
            return &event_;
        }
        bool operator==(const iterator &other) const noexcept {
            return events_ == other.events_;
        }
        bool operator!=(const iterator &other) const noexcept {
            return events_ != other.events_;
        }
        iterator &operator++() {
            if (!events_->next(event_)) events_ = nullptr;
            return *this;
        }
        iterator operator++(int) {
            iterator before = *this;
            return ++*this, before;
        }

      private:
        friend Events;
        const Events *events_ = nullptr;
        gsq_event event_{};
    };

    iterator begin() const {
        iterator first;
        first.events_ = this;
        return ++first;
    }
    iterator end() const noexcept {
        return {};
    }

  private:
    friend class Engine;
    Events(gsq_engine *engine, double until, Status *status) noexcept
        : engine_(engine), until_(until), status_(status) {
    }

    bool next(gsq_event &event) const {
        Status status = gsq_next_event(engine_, until_, &event);
        status_ ? void(*status_ = status) : status.check();
        return status.code() == GSQ_OK;
    }

    gsq_engine *engine_;
    double until_;
    Status *status_;
};

/// Owns a `gsq_engine`. One that is default-made or moved from answers with `GSQ_ERROR_NULL_POINTER`.
class Engine {
    using Calls = detail::Calls;

  public:
    Engine() noexcept = default;
    /// Takes over a handle from `gsq_create`.
    explicit Engine(gsq_engine *engine) noexcept : handle_(engine) {
    }
    gsq_engine *get() noexcept {
        return handle_.get();
    }
    const gsq_engine *get() const noexcept {
        return handle_.get();
    }

    static Result<Engine> create(const gsq_options &options = Options()) noexcept {
        gsq_engine *engine = nullptr;
        gsq_status status = gsq_create(&options, &engine);
        return {status, Engine(engine)};
    }

    Status reserve(std::size_t live) noexcept {
        return gsq_reserve(get(), live);
    }
    Status clear() noexcept {
        return gsq_clear(get());
    }
    Status remove(gsq_id id) noexcept {
        return gsq_remove(get(), id);
    }
    Result<gsq_id> insert(double x, double y, double weight = 1) noexcept {
        return Calls::one<gsq_id>(gsq_insert, get(), x, y, weight);
    }
    /// Adds all the points or none, and gives the first one's id.
    Result<gsq_id> insert(const gsq_points &rows) noexcept {
        gsq_id first = 0;
        const Status status = Calls::with_row(gsq_insert_many, get(), &rows, &first);
        return {status, first};
    }

    Result<std::optional<gsq_event>> next_event(double until = forever) noexcept {
        return Calls::maybe<gsq_event>(gsq_next_event, get(), until);
    }
    Result<std::optional<gsq_touch>> peek(double until = forever) noexcept {
        return Calls::maybe<gsq_touch>(gsq_peek, get(), until);
    }
    /// An error in the loop is raised as by `Status::check`. The loop's body may insert and remove.
    [[nodiscard]] Events events(double until = forever) &noexcept {
        return {get(), until, nullptr};
    }
    /// An error ends the loop, and is left in `status`.
    [[nodiscard]] Events events(double until, Status &status) &noexcept {
        return {get(), until, &status};
    }

    Result<double> now() const noexcept {
        return Calls::one<double>(gsq_now, get());
    }
    Result<std::size_t> count() const noexcept {
        return Calls::one<std::size_t>(gsq_count, get());
    }
    Result<gsq_glyph> glyph(gsq_id id) const noexcept {
        return Calls::one<gsq_glyph>(gsq_get, get(), id);
    }
    Result<List<gsq_glyph>> glyphs(List<gsq_glyph> reuse = {}) const noexcept {
        return Calls::all(std::move(reuse), gsq_glyphs, get());
    }
    Result<List<gsq_glyph>> query(double x, double y, double side,
                                  List<gsq_glyph> reuse = {}) const noexcept {
        return Calls::all(std::move(reuse), gsq_query, get(), x, y, side);
    }

  private:
    detail::Owned<gsq_engine, gsq_destroy> handle_;
};

} // namespace gsq

#endif
