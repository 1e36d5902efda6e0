// Part of gsq.hpp: points where they lie in the caller's memory, and their coordinates.

#ifndef GSQ_POINTS_HPP
#define GSQ_POINTS_HPP

#include <cstddef>
#include <iterator>
#include <limits>

#include "result.hpp"

namespace gsq {

inline constexpr double forever = std::numeric_limits<double>::infinity();
inline constexpr gsq_bounds everywhere = {-forever, -forever, forever, forever};

/// One field of each struct in a vector, array or span, where it lies. A null field gives a null column.
template <class Rows, class Row> gsq_column column(const Rows &rows, const double Row::*field) noexcept {
    const auto *first = std::data(rows);
    return {field && std::size(rows) > 0 ? &(first->*field) : nullptr, sizeof *first};
}

/// Points in a vector, array or span of structs, where they lie. Without a weight, each weighs 1.
template <class Rows, class Row>
gsq_points points(const Rows &rows, const double Row::*x, const double Row::*y,
                  const double Row::*weight = nullptr) noexcept {
    return {std::size(rows), column(rows, x), column(rows, y), column(rows, weight)};
}

/// Points in separate arrays.
inline gsq_points points(std::size_t count, const double *x, const double *y,
                         const double *weight = nullptr) noexcept {
    return {count, {x, 0}, {y, 0}, {weight, 0}};
}

/// A place on the world's unit square, or a longitude and a latitude.
struct Position {
    double x, y;
};

inline Result<Position> project(double lon, double lat) noexcept {
    Position at{};
    gsq_status status = gsq_project(lon, lat, &at.x, &at.y);
    return {status, at};
}

inline Result<Position> unproject(double x, double y) noexcept {
    Position at{};
    gsq_status status = gsq_unproject(x, y, &at.x, &at.y);
    return {status, at};
}

/// World units a pixel at a zoom. A `tile_size` of 0 means the default.
inline Result<double> zoom_to_time(double zoom, double tile_size = 0) noexcept {
    return detail::Calls::one<double>(gsq_zoom_to_time, zoom, tile_size);
}

inline Result<double> time_to_zoom(double time, double tile_size = 0) noexcept {
    return detail::Calls::one<double>(gsq_time_to_zoom, time, tile_size);
}

} // namespace gsq

#endif
