#pragma once

#include <functional>
#include <vector>

namespace fuzzyfd::detail {

/// Box counts at rising sizes.
struct BoxCurve {
  std::vector<double> sizes;
  std::vector<double> counts;
};

/// Counts the foreground's boxes on one grid of each size, in one pass over the image.
using BoxCounter = std::function<std::vector<double>(const std::vector<double>& sizes)>;

/// The curve of a set that was built on a lattice: sizes extent / b, extent / b², ... count exactly
/// n, n², ... boxes, nearly down to pixels that are `grain` wide. Empty for any other set.
BoxCurve lattice_curve(double extent, int rank, int grain, const BoxCounter& count);

}  // namespace fuzzyfd::detail
