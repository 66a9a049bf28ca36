#pragma once

// What `variogram` and `dbc` share with their local maps.

#include <array>
#include <optional>
#include <vector>

#include "decide/region.hpp"
#include "decide/values.hpp"
#include "fuzzyfd/parameters.hpp"

namespace fuzzyfd::detail {

/// Doubling lags from 1 to at most 8, for a region `extent` pixels long.
std::vector<double> default_lags(std::int64_t extent);

/// Rounding errors have variance q^2 / 12, and a second difference weighs three by 1, -2 and 1.
inline double rounding_noise(double quantum) { return quantum * quantum / 2; }

/// One lag's squared second differences along each axis: their sum, and their number.
struct LagSums {
  std::array<double, 3> squares{};
  std::array<double, 3> triples{};
  /// Of their fourth powers, along all axes.
  double fourths = 0;
};

/// The mean squared second difference less the rounding noise, or 0 if that leaves too little to
/// trust. Every lag must get the same `weights` for the axes: if a short axis counted for less at
/// long lags, a difference between the axes would pass for a slope.
inline double corrected_variance(const LagSums& sums, const std::array<double, 3>& weights,
                                 double noise) {
  double total = 0, weight = 0;
  for (int axis = 0; axis < 3; ++axis) {
    if (sums.triples[axis] == 0 || weights[axis] == 0) continue;
    total += weights[axis] * (sums.squares[axis] / sums.triples[axis]);
    weight += weights[axis];
  }
  const double variance = weight > 0 ? total / weight - noise : 0;
  return variance > noise / 4 ? variance : 0;
}

ParameterSpec height_parameter();

/// For each level, the number of its box in a stack of boxes `box_height` levels high.
std::array<std::uint32_t, 256> stack_positions(double box_height);

}  // namespace fuzzyfd::detail
