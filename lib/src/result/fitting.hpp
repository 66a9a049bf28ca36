#pragma once

// The last step of every method: from a measured curve to a Result.

#include <cmath>
#include <string>

#include "fuzzyfd/image.hpp"
#include "fuzzyfd/result.hpp"

namespace fuzzyfd::detail {

/// The half-width, in standard errors, of a two-sided 95% interval.
double student_95(int degrees_of_freedom);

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
};

/// Fits the result's curve and sets the status, dimension and interval.
/// Warns if the curve bends. With fewer than two usable scales, the result is undefined.
void fit_dimension(Result& result, SlopeToDimension rule = {}, const FitOptions& options = {});

/// For methods whose dimension is not a fit's.
void set_dimension(Result& result, double dimension);

/// Returns `result`, marked as having no dimension.
Result undefined(Result result, std::string reason);

/// Warns, and is false, where the pixel's sides differ.
bool check_square_pixels(const Spacing& spacing, std::vector<std::string>& warnings);

/// Adds the physical scales, or a warning where the pixel's sides differ.
void apply_spacing(Result& result, const Spacing& spacing);

}  // namespace fuzzyfd::detail
