#pragma once

// Parameters that both a typed function and a table row check.

#include "fuzzyfd/parameters.hpp"

namespace fuzzyfd::detail {

inline ParameterSpec brownian_size_spec() {
  return {"size", ParameterType::integer, "Pixels along each side", std::int64_t{512}, 2, 4096};
}

inline ParameterSpec hurst_spec() {
  return {"hurst", ParameterType::real, "Hurst exponent H; the dimension is 3 - H", 0.5, 0.01,
          0.99};
}

inline ParameterSpec probability_spec() {
  return {"probability",
          ParameterType::real,
          "Chance that a site is open (default: the critical one)",
          std::nullopt,
          0,
          1};
}

inline ParameterSpec dimensions_spec() {
  return {"dimensions",
          ParameterType::integer,
          "2 for a picture, 3 for a volume",
          std::int64_t{2},
          2,
          3};
}

inline ParameterSpec seed_spec() {
  return {"seed", ParameterType::integer, "Seed of the random numbers", std::int64_t{1}, 0};
}

/// The side b of a cascade's b^dimensions weights. Throws UsageError if there is none.
int cascade_base(std::size_t weights, int dimensions);

/// The site percolation threshold of the square or cubic lattice.
inline double critical_probability(int dimensions) { return dimensions == 2 ? 0.592746 : 0.311608; }

}  // namespace fuzzyfd::detail
