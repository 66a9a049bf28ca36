#include "decide/scales.hpp"

#include <algorithm>
#include <cmath>

namespace fuzzyfd::detail {
std::vector<double> doubling_sizes(double first, double limit) {
  std::vector<double> sizes;
  for (int octave = 0; std::ldexp(first, octave) <= limit; ++octave) {
    sizes.push_back(std::ldexp(first, octave));
  }
  return sizes;
}

std::vector<double> above_grain(std::vector<double> sizes, int grain, double extent) {
  if (sizes.empty() || sizes.front() >= grain) return sizes;
  return doubling_sizes(grain, std::min(std::max(sizes.back(), 4.0 * grain), extent / 2));
}

}  // namespace fuzzyfd::detail
