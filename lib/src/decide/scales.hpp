#pragma once

// Default scales.

#include <vector>

namespace fuzzyfd::detail {

/// `first`, twice that, and so on up to `limit`.
std::vector<double> doubling_sizes(double first, double limit);

}  // namespace fuzzyfd::detail
