#pragma once

// Default scales.

#include <vector>

namespace fuzzyfd::detail {

/// `first`, twice that, and so on up to `limit`.
std::vector<double> doubling_sizes(double first, double limit);

/// Default sizes, moved up if they start below an image's `grain`: to at least three doubling ones
/// from there, of those that fit twice into `extent`.
std::vector<double> above_grain(std::vector<double> sizes, int grain, double extent);

}  // namespace fuzzyfd::detail
