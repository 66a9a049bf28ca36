#pragma once

#include <optional>
#include <span>

namespace fuzzyfd {

struct Interval {
  double low = 0;
  double high = 0;
};

/// A least-squares line through ln y against ln scale.
struct Fit {
  double slope = 0;
  double intercept = 0;
  /// Student's 95% interval on the slope. Absent for two points.
  std::optional<Interval> slope_interval;
  double r2 = 0;
  /// The least and greatest scale fitted.
  Interval range;
};

/// Points whose scale or y is not positive and finite are left out. Absent if fewer than two
/// distinct scales remain.
std::optional<Fit> fit_power_law(std::span<const double> scales, std::span<const double> y);

/// The half-width, in standard errors, of a two-sided 95% interval. NaN unless the degrees of
/// freedom are positive and finite.
double student_95(double degrees_of_freedom);

}  // namespace fuzzyfd
