#pragma once

// The shape of a generated picture or volume, and its limits.

#include <fmt/format.h>

#include <array>
#include <opencv2/core/mat.hpp>

#include "fuzzyfd/error.hpp"

namespace fuzzyfd::detail {

inline constexpr int greatest_picture_side = 16384;
inline constexpr int greatest_volume_side = 729;

inline void check_raster(int size, int dimensions) {
  if (dimensions != 2 && dimensions != 3) {
    throw UsageError(fmt::format("an image has 2 or 3 dimensions, not {}", dimensions));
  }
  const int greatest = dimensions == 2 ? greatest_picture_side : greatest_volume_side;
  if (size < 1 || size > greatest) {
    throw UsageError(fmt::format("'size' must be from 1 to {} for a {}, not {}", greatest,
                                 dimensions == 2 ? "picture" : "volume", size));
  }
}

/// A square or cube of zeros.
inline cv::Mat blank_raster(int size, int dimensions, int type) {
  check_raster(size, dimensions);
  const std::array sides{size, size, size};
  return {dimensions, sides.data(), type, cv::Scalar::all(0)};
}

}  // namespace fuzzyfd::detail
