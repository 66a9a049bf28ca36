#pragma once

#include <algorithm>
#include <cmath>
#include "fuzzyfd/subjects.hpp"

namespace fuzzyfd::detail {

/// For any kind but `in_region`.
inline bool passes(const ValueTest& test, double value) {
  if (test.kind == ValueTest::Kind::above) return value > test.values[0];
  const bool listed = std::ranges::find(test.values, value) != test.values.end();
  return test.kind == ValueTest::Kind::listed ? listed : !listed && !std::isnan(value);
}

/// CV_8U: 255 where a pixel passes.
cv::Mat passing(const cv::Mat& values, ValueTest test);

/// 0xRRGGBB.
inline int colour_number(const std::uint8_t* rgb) { return rgb[0] << 16 | rgb[1] << 8 | rgb[2]; }

/// The pixels at these indices along each axis. Empty stays empty.
cv::Mat picked(const cv::Mat& pixels, const std::array<std::vector<int>, 3>& indices);

}  // namespace fuzzyfd::detail
