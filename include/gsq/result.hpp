// Part of gsq.hpp: what calls return, and how a C function's answer becomes that.

#ifndef GSQ_RESULT_HPP
#define GSQ_RESULT_HPP

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <exception>
#include <memory>
#include <new>
#include <optional>
#include <utility>

#include "../gsq.h"

namespace gsq {

/// What a call came to. It is true unless it is an error.
class [[nodiscard]] Status {
  public:
    constexpr Status(gsq_status code = GSQ_OK, std::size_t row = GSQ_NO_ROW) noexcept
        : code_(code), row_(row) {
    }
    constexpr explicit operator bool() const noexcept {
        return code_ >= 0;
    }
    constexpr gsq_status code() const noexcept {
        return code_;
    }
    const char *message() const noexcept {
        return gsq_status_message(code_);
    }
    /// The row at fault, if there is one.
    constexpr std::optional<std::size_t> row() const noexcept {
        return row_ == GSQ_NO_ROW ? std::nullopt : std::optional(row_);
    }
    /// If this is an error, throws gsq::Error, or aborts where exceptions are off.
    void check() const;

  private:
    gsq_status code_;
    std::size_t row_;
};

class Error : public std::exception {
  public:
    explicit Error(Status status) noexcept : status_(status) {
    }
    const char *what() const noexcept override {
        return status_.message();
    }
    Status status() const noexcept {
        return status_;
    }

  private:
    Status status_;
};

inline void Status::check() const {
#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
    if (code_ < 0) throw Error(*this);
#else
    if (code_ < 0) std::abort();
#endif
}

/// A status and, unless that is an error, a value.
template <class T> class [[nodiscard]] Result : public Status {
  public:
    Result(Status status, T value) : Status(status), value_(std::move(value)) {
    }
    T &operator*() & {
        return check(), value_;
    }
    const T &operator*() const & {
        return check(), value_;
    }
    /// By value, so that `for (auto &item : *call())` does not dangle.
    T operator*() && {
        return check(), std::move(value_);
    }
    T *operator->() {
        return &**this;
    }
    const T *operator->() const {
        return &**this;
    }

  private:
    T value_;
};

namespace detail {
struct Calls;
}

/// The results of a query. Move one into a later query, and its memory is used again.
template <class T> class List {
  public:
    List() noexcept = default;
    List(List &&other) noexcept {
        *this = std::move(other);
    }
    List &operator=(List &&other) noexcept {
        items_ = std::move(other.items_);
        size_ = std::exchange(other.size_, 0);
        capacity_ = std::exchange(other.capacity_, 0);
        return *this;
    }

    T *data() noexcept {
        return items_.get();
    }
    const T *data() const noexcept {
        return items_.get();
    }
    std::size_t size() const noexcept {
        return size_;
    }
    bool empty() const noexcept {
        return size_ == 0;
    }
    T *begin() noexcept {
        return data();
    }
    T *end() noexcept {
        return data() + size_;
    }
    const T *begin() const noexcept {
        return data();
    }
    const T *end() const noexcept {
        return data() + size_;
    }
    T &operator[](std::size_t index) noexcept {
        return items_[index];
    }
    const T &operator[](std::size_t index) const noexcept {
        return items_[index];
    }

  private:
    friend detail::Calls;

    /// Makes room for so many items, and may forget those that it holds.
    bool make_room(std::size_t capacity) noexcept {
        if (capacity <= capacity_) return true;
        items_.reset(capacity <= PTRDIFF_MAX / sizeof(T) ? new (std::nothrow) T[capacity] : nullptr);
        capacity_ = items_ ? capacity : 0;
        return capacity_ > 0;
    }

    std::unique_ptr<T[]> items_;
    std::size_t size_ = 0, capacity_ = 0;
};

namespace detail {

template <auto destroy> struct DestroyWith {
    template <class Handle> void operator()(Handle *handle) const noexcept {
        destroy(handle);
    }
};

/// A C handle, and the function that ends it.
template <class Handle, auto destroy> using Owned = std::unique_ptr<Handle, DestroyWith<destroy>>;

/// Each calls a C function with the given arguments, followed by those through which it answers.
struct Calls {
    template <class T, class Function, class... Arguments>
    static Result<T> one(Function function, Arguments... arguments) noexcept {
        T value{};
        gsq_status status = function(arguments..., &value);
        return {status, value};
    }

    template <class T, class Function, class... Arguments>
    static Result<std::optional<T>> maybe(Function function, Arguments... arguments) noexcept {
        T value{};
        gsq_status status = function(arguments..., &value);
        return {status, status == GSQ_OK ? std::optional(value) : std::nullopt};
    }

    template <class Function, class... Arguments>
    static Status with_row(Function function, Arguments... arguments) noexcept {
        std::size_t row = GSQ_NO_ROW;
        gsq_status status = function(arguments..., &row);
        return {status, row};
    }

    /// Asks again if the first buffer was short, which it seldom is for a screenful.
    template <std::size_t first_length = 256, class T, class Function, class... Arguments>
    static Result<List<T>> all(List<T> list, Function function, Arguments... arguments) noexcept {
        gsq_status status = GSQ_ERROR_SHORT_BUFFER;
        for (std::size_t wanted = first_length; status == GSQ_ERROR_SHORT_BUFFER; wanted = list.size_) {
            status = list.make_room(wanted) ? function(arguments..., list.data(), list.capacity_, &list.size_)
                                            : GSQ_ERROR_OUT_OF_MEMORY;
        }
        return {status, std::move(list)};
    }

    template <class T, class Function, class... Arguments>
    static Result<List<T>> page(std::size_t limit, Function function, Arguments... arguments) noexcept {
        List<T> list;
        gsq_status status = list.make_room(limit) ? function(arguments..., list.data(), limit, &list.size_)
                                                  : GSQ_ERROR_OUT_OF_MEMORY;
        return {status, std::move(list)};
    }
};

/// The length of a page of `total` items.
constexpr std::size_t page_length(std::size_t total, std::size_t offset, std::size_t limit) noexcept {
    return offset >= total ? 0 : limit < total - offset ? limit : total - offset;
}

} // namespace detail

} // namespace gsq

#endif
