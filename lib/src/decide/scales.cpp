#include "decide/scales.hpp"

#include <cmath>

namespace fuzzyfd::detail {
std::vector<double> doubling_sizes(double first, double limit) {
  std::vector<double> sizes;
  for (int octave = 0; std::ldexp(first, octave) <= limit; ++octave) {
    sizes.push_back(std::ldexp(first, octave));
  }
  return sizes;
}

}  // namespace fuzzyfd::detail
