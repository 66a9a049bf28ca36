#pragma once

#include <functional>
#include <vector>

#include "base/geometry.hpp"

namespace fuzzyfd::detail {

/// Box counts at rising sizes.
struct BoxCurve {
  std::vector<double> sizes;
  std::vector<double> counts;
};

/// Counts the foreground's boxes at each size, in one pass over the image.
using BoxCounter = std::function<std::vector<double>(const std::vector<double>& sizes)>;

/// The curve that `box` fits when no sizes are given. Empty if the object is too small.
/// Calls `count` at most twice.
BoxCurve default_box_curve(const Bounds& object, const BoxCounter& count);

}  // namespace fuzzyfd::detail
