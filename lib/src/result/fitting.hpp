#pragma once

// The last step of every method: from a measured curve to a Result.

#include <cmath>
#include <string>

#include "fuzzyfd/result.hpp"

namespace fuzzyfd::detail {

/// dimension = offset + factor * slope
struct SlopeToDimension {
  double offset = 0;
  double factor = -1;

  double operator()(double slope) const { return offset + factor * slope; }
};

struct FitOptions {
  /// The scales to fit.
  Interval range{0, HUGE_VAL};
  /// How far chance alone may move the dimension from one octave to the next. For counts on a grid
  /// it has no useful bound.
  double octave_noise = HUGE_VAL;
  /// Each point has an error of its own, as in a spectrum, so the halves may differ by chance too.
  bool independent = false;
};

/// Fits the result's curve and sets the status, dimension and interval.
/// Warns if the curve bends. With fewer than two usable scales, the result is undefined.
void fit_dimension(Result& result, SlopeToDimension rule = {}, const FitOptions& options = {});

/// Of all runs of at least `least` scales, that with the greatest adjusted R squared to three
/// decimals; on a tie the longest, and then the finest. All the scales if there is no such run.
Interval straightest_run(std::span<const double> scales, std::span<const double> counts, int least);

/// For methods whose dimension is not a fit's.
void set_dimension(Result& result, double dimension);

/// Warns if a surface's dimension lies outside m to m + 1, by more than `margin` explains.
void warn_of_impossible_surface(Result& result, int rank, double margin);

/// Returns `result`, marked as having no dimension.
Result undefined(Result result, std::string reason);

/// The same, for a region that leaves no room for the default sizes.
Result too_small(Result result);

/// The same, for an object whose longest side leaves no room for the default sizes.
Result too_small(Result result, std::int64_t extent);

}  // namespace fuzzyfd::detail
