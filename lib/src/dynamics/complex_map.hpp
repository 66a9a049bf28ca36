#pragma once

#include "fuzzyfd/system.hpp"
#include "simd/escape.hpp"

namespace fuzzyfd::detail {

ParameterSpec degree_spec();

/// The iteration of a Julia or Mandelbrot set, checked; absent for any other system.
std::optional<ComplexIteration> complex_iteration(const System& system);

/// The Lyapunov exponent along orbits that choose among preimages evenly: ln d, plus d - 1 times
/// the rate at which the orbit of 0 escapes (Przytycki 1985).
double julia_exponent(const Julia& julia);

/// What becomes of the orbit of 0, which decides the kind of a Julia set.
enum class CriticalFate {
  /// The set is dust.
  escapes,
  /// The filled set has an interior.
  attracted,
  /// Neither could be shown: the map may not be hyperbolic.
  unsettled,
};

CriticalFate critical_fate(const Julia& julia);

}  // namespace fuzzyfd::detail
