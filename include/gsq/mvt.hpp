// Part of gsq.hpp: what goes into a vector tile. Nothing is copied, so names and columns must outlast the
// call.

#ifndef GSQ_MVT_HPP
#define GSQ_MVT_HPP

#include <cstdint>
#include <iterator>

#include "../gsq.h"

namespace gsq {

/// `gsq_mvt_options` with every default.
struct MvtOptions : gsq_mvt_options {
    constexpr MvtOptions() noexcept : gsq_mvt_options{} {
        struct_size = sizeof(gsq_mvt_options);
    }
    /// With a vector, array or span of `gsq_property`.
    template <class Columns> explicit MvtOptions(const Columns &all) noexcept : MvtOptions() {
        properties = std::data(all);
        property_count = std::size(all);
    }
};

/// A number on each lone point.
inline gsq_property number_property(const char *name, gsq_column numbers) noexcept {
    return {name, GSQ_PROPERTY_NUMBER, 0, numbers, nullptr, nullptr};
}

/// The same, and `sum_NAME` on every marker.
inline gsq_property sum_property(const char *name, gsq_column numbers) noexcept {
    return {name, GSQ_PROPERTY_SUM, 0, numbers, nullptr, nullptr};
}

/// The same, with `min_NAME`.
inline gsq_property min_property(const char *name, gsq_column numbers) noexcept {
    return {name, GSQ_PROPERTY_MIN, 0, numbers, nullptr, nullptr};
}

/// The same, with `max_NAME`.
inline gsq_property max_property(const char *name, gsq_column numbers) noexcept {
    return {name, GSQ_PROPERTY_MAX, 0, numbers, nullptr, nullptr};
}

/// The same, with `mean_NAME`.
inline gsq_property mean_property(const char *name, gsq_column numbers) noexcept {
    return {name, GSQ_PROPERTY_MEAN, 0, numbers, nullptr, nullptr};
}

/// False for 0 and true for any other number, on each lone point.
inline gsq_property boolean_property(const char *name, gsq_column numbers) noexcept {
    return {name, GSQ_PROPERTY_BOOLEAN, 0, numbers, nullptr, nullptr};
}

/// A text on each lone point: the label of its code, or without codes that of its row.
inline gsq_property text_property(const char *name, const char *const *labels, std::uint32_t label_count,
                                  const std::uint32_t *codes = nullptr) noexcept {
    return {name, GSQ_PROPERTY_TEXT, label_count, {}, codes, labels};
}

/// The same, and the text of its heaviest row as `label` on every marker.
inline gsq_property label_property(const char *name, const char *const *labels, std::uint32_t label_count,
                                   const std::uint32_t *codes = nullptr) noexcept {
    return {name, GSQ_PROPERTY_LABEL, label_count, {}, codes, labels};
}

/// A text on each lone point, and `top_category`, `count_LABEL` and `categories` on every marker.
inline gsq_property category_property(const char *name, const char *const *labels, std::uint32_t label_count,
                                      const std::uint32_t *codes) noexcept {
    return {name, GSQ_PROPERTY_CATEGORY, label_count, {}, codes, labels};
}

} // namespace gsq

#endif
