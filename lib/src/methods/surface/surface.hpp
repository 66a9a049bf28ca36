#pragma once

// What `variogram`, `dbc` and `blanket` share with their local maps.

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

/// A variance from which that noise has been taken, or 0 if too little is left to trust.
inline double above_rounding(double variance, double noise) {
  return variance > noise / 4 ? variance : 0;
}

/// One lag's squared second differences along each axis: their sum, and their number.
struct LagSums {
  std::array<double, 3> squares{};
  std::array<double, 3> triples{};
};

/// The mean squared second difference above rounding. Every lag must get the same `weights` for the
/// axes, as in lag_curve.cpp.
inline double corrected_variance(const LagSums& sums, const std::array<double, 3>& weights,
                                 double noise) {
  double total = 0, weight = 0;
  for (int axis = 0; axis < 3; ++axis) {
    if (sums.triples[axis] == 0 || weights[axis] == 0) continue;
    total += weights[axis] * (sums.squares[axis] / sums.triples[axis]);
    weight += weights[axis];
  }
  return weight > 0 ? above_rounding(total / weight - noise, noise) : 0;
}

ParameterSpec height_parameter();

/// For each level, the number of its box in a stack of boxes `box_height` levels high.
std::array<std::uint32_t, 256> stack_positions(double box_height);

/// Each step is a pass over the image.
constexpr std::int64_t greatest_blanket_step = 1000;

/// The multiples of `first` up to `last`.
std::vector<double> blanket_steps(std::int64_t first, std::int64_t last);

}  // namespace fuzzyfd::detail
