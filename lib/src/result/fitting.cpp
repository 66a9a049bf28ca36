#include "result/fitting.hpp"
#include "fuzzyfd/warnings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace fuzzyfd {

const char* to_text(Status status) {
  switch (status) {
    case Status::ok:
      return "ok";
    case Status::undefined:
      return "undefined";
    default:
      return "error";
  }
}

namespace detail {
namespace {

// The dimensions of two parts of a curve may differ by this much before it counts as bent.
constexpr double greatest_bend = 0.3;
// Headers round spacings, so sides this close are equal.
constexpr double spacing_tolerance = 0.01;

/// The evidence of a bend, or nothing. Comparing the halves misses a curve that wavers, so single
/// octaves are compared too, allowing for their `noise`.
std::string bend_of(std::span<const double> scales, std::span<const double> counts,
                    SlopeToDimension rule, double noise) {
  const std::size_t half = scales.size() / 2 + 1;
  const auto fine = fit_power_law(scales.first(half), counts.first(half));
  const auto coarse = fit_power_law(scales.last(half), counts.last(half));
  if (fine && coarse && std::abs(rule.factor * (fine->slope - coarse->slope)) > greatest_bend) {
    return fmt::format("its finer half gives {:.2f} and its coarser half {:.2f}", rule(fine->slope),
                       rule(coarse->slope));
  }
  double least = HUGE_VAL, greatest = -HUGE_VAL, scale = 0, count = 0;
  for (std::size_t i = 0; i < scales.size(); ++i) {
    if (!(counts[i] > 0) || scales[i] < 2 * scale) continue;
    if (scale > 0) {
      const double octave = rule(std::log(counts[i] / count) / std::log(scales[i] / scale));
      least = std::min(least, octave);
      greatest = std::max(greatest, octave);
    }
    scale = scales[i];
    count = counts[i];
  }
  if (greatest - least <= greatest_bend + noise) return "";
  return fmt::format("single octaves give from {:.2f} to {:.2f}", least, greatest);
}

}  // namespace

void fit_dimension(Result& result, SlopeToDimension rule, const FitOptions& options) {
  const auto first = std::ranges::lower_bound(result.scales, options.range.low);
  const auto last = std::ranges::upper_bound(result.scales, options.range.high);
  const std::span<const double> scales(first, std::max(first, last));
  const auto counts =
      std::span<const double>(result.counts).subspan(first - result.scales.begin(), scales.size());
  result.fit = fit_power_law(scales, counts);
  if (!result.fit) {
    result = undefined(std::move(result), "too few scales: a slope needs at least two");
    return;
  }
  set_dimension(result, rule(result.fit->slope));
  if (const auto& slopes = result.fit->slope_interval) {
    const double one = rule(slopes->low), other = rule(slopes->high);
    result.interval = {std::min(one, other), std::max(one, other)};
  }
  if (const std::string bend = bend_of(scales, counts, rule, options.octave_noise); !bend.empty()) {
    warn(result.warnings, "bent-curve",
         fmt::format(
             "the log-log curve is not straight: {}, so the dimension depends on the scales chosen",
             bend));
  }
}

void set_dimension(Result& result, double dimension) {
  result.status = Status::ok;
  result.dimension = dimension;
}

Result undefined(Result result, std::string reason) {
  result.status = Status::undefined;
  result.message = std::move(reason);
  result.dimension.reset();
  result.interval.reset();
  return result;
}

bool check_square_pixels(const Spacing& spacing, std::vector<std::string>& warnings) {
  if (spacing.sides.empty()) return true;
  const auto [least, greatest] = std::ranges::minmax(spacing.sides);
  if (greatest <= least * (1 + spacing_tolerance)) return true;
  warn(warnings, "unequal-sides",
       fmt::format("the pixel's sides differ ({:.4g} {}), so boxes are not square in space; "
                   "`isotropic=true` resamples them",
                   fmt::join(spacing.sides, " x "), spacing.unit));
  return false;
}

void apply_spacing(Result& result, const Spacing& spacing) {
  if (spacing.sides.empty() || result.scales.empty() ||
      !check_square_pixels(spacing, result.warnings))
    return;
  result.unit = spacing.unit;
  for (const double scale : result.scales) {
    result.physical_scales.push_back(scale * spacing.sides.back());
  }
}

}  // namespace detail
}  // namespace fuzzyfd
