#pragma once

#include <array>
#include <cmath>
#include <cstdint>

#include "base/geometry.hpp"

namespace fuzzyfd::detail {

/// Boxes of any side of at least one pixel. A pixel belongs to the box that holds its centre.
struct Grid {
  double size = 1;
  /// The edge where box 0 starts, as (slice, row, column).
  std::array<double, 3> origin{};

  /// Box 2k must start where box k of a grid of twice the size does: pyramids rely on it.
  [[nodiscard]] std::int64_t first_pixel(int axis, std::int64_t box) const {
    // The origin's whole pixels are added last: rounding must not depend on the padding.
    const auto start = static_cast<std::int64_t>(origin[axis]);
    const double edge =
        (origin[axis] - static_cast<double>(start)) + static_cast<double>(box) * size - 0.5;
    const auto whole = static_cast<std::int64_t>(edge);
    return start + (static_cast<double>(whole) < edge ? whole + 1 : whole);
  }

  [[nodiscard]] std::int64_t box_of(int axis, std::int64_t pixel) const {
    auto box = static_cast<std::int64_t>((static_cast<double>(pixel) - origin[axis]) / size);
    while (first_pixel(axis, box) > pixel) --box;
    while (first_pixel(axis, box + 1) <= pixel) ++box;
    return box;
  }
};

inline Grid grid_at(const Index3& pixel, double size) {
  return {size,
          {static_cast<double>(pixel[0]), static_cast<double>(pixel[1]),
           static_cast<double>(pixel[2])}};
}

}  // namespace fuzzyfd::detail
