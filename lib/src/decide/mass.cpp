#include "decide/mass.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/cells.hpp"
#include "count/counter.hpp"
#include "decide/foreground.hpp"
#include "fuzzyfd/warnings.hpp"
#include "parameters/common.hpp"
#include "parameters/lookup.hpp"
#include "result/fitting.hpp"

namespace fuzzyfd::detail {
namespace {

bool is_changed(const ForegroundOptions& cut) {
  return cut.threshold || cut.polarity != Polarity::bright || cut.reduction != Reduction::none;
}

MassKind choose_mass_kind(Counter& counter, const MassOptions& options, const Runner& runner) {
  if (options.kind) return *options.kind;
  if (is_changed(options.foreground) || counter.header().shape_on_black) return MassKind::binary;
  return distinct_values(counter, runner).size() == 2 ? MassKind::binary : MassKind::gray;
}

std::optional<Mass> binary_mass(MemoryCounter& counter, const ForegroundOptions& options,
                                Result& result, const Runner& runner) {
  const auto found = find_foreground(counter, options, result, runner);
  if (!found) return std::nullopt;
  return Mass{
      .view = counter.foreground_view(found->cut, runner.part(1, 1)),
      .region = found->region,
      .object = found->bounds,
      .range = {0, 1},
      .mean = static_cast<double>(found->pixels) / static_cast<double>(found->region.pixels)};
}

std::optional<Mass> gray_mass(MemoryCounter& counter, const std::optional<Interval>& range,
                              Result& result, const Runner& runner) {
  const auto refuse = [&](std::string reason) {
    result = undefined(std::move(result), std::move(reason));
    return std::nullopt;
  };
  if (range) choose_range(counter, {range}, result.parameters, runner);
  const auto region = find_region(counter, result, runner.part(0, 0.2));
  const auto extremes = find_extremes(counter, runner.part(0.2, 0.5));
  if (!region || !extremes) return std::nullopt;
  if (!range && extremes->low < 0) {
    return refuse(fmt::format(
        "a mass cannot be negative, and the least value is {}: give the value that weighs nothing "
        "with `range`, or a `threshold`",
        extremes->low));
  }

  Mass mass{.view = counter.view(), .region = *region};
  mass.object = mass.region.bounds;
  mass.range = range.value_or(Interval{0, extremes->high});
  const double heaviest = std::min(extremes->high, mass.range.high) - mass.range.low;
  if (!std::isnormal(heaviest) || heaviest < 0) return refuse("no foreground: no pixel has mass");
  mass.scale = std::ldexp(0.5, -std::ilogb(heaviest));
  const auto add_row = [&](const Bounds& row, std::vector<double>& sums) {
    std::vector<double> masses;
    mass.read(row, masses);
    for (const double pixel : masses) sums[0] += std::isnan(pixel) ? 0 : pixel;
  };
  mass.mean = box_rows(mass.object, 1).sum(1, runner.part(0.5, 1), add_row)[0] /
              static_cast<double>(mass.region.pixels);
  return mass;
}

}  // namespace

std::vector<ParameterSpec> with_mass_parameters(std::vector<ParameterSpec> own) {
  own.push_back({.name = "mass",
                 .type = ParameterType::choice,
                 .help = "Weigh a pixel by its value (gray) or as foreground (binary). auto is "
                         "binary for a two-valued image, or with any option of the foreground",
                 .default_value = "auto",
                 .keywords = {"auto", "binary", "gray"}});
  own.push_back(range_parameter());
  own.back().help = "Gray mass is the value clamped to LOW:HIGH, less LOW. Default: the value";
  own = with_foreground_parameters(std::move(own));
  // Without defaults, a threshold of "otsu" can be told from none.
  for (ParameterSpec& spec : own) {
    if (spec.name == "threshold" || spec.name == "foreground") spec.default_value.reset();
  }
  return own;
}

MassOptions mass_options(const Parameters& parameters) {
  MassOptions options{.foreground = foreground_options(parameters),
                      .range = level_options(parameters).range};
  const auto kind = value_of<std::string>(parameters, "mass");
  const bool thresholded = parameters.contains("threshold") || parameters.contains("foreground");
  if (kind == "binary" || thresholded) options.kind = MassKind::binary;
  if (kind == "gray") options.kind = MassKind::gray;
  return options;
}

void Mass::read(const Bounds& block, std::vector<double>& masses) const {
  view.read(block, masses);
  const auto [low, high] = range;
  const double factor = scale;
  // A NaN fails both comparisons, and stays.
  for (double& mass : masses)
    mass = ((mass < low ? low : high < mass ? high : mass) - low) * factor;
}

std::optional<Mass> find_mass(MemoryCounter& counter, const MassOptions& options, Result& result,
                              const Runner& runner) {
  const bool binary = choose_mass_kind(counter, options, runner.part(0, 0.3)) == MassKind::binary;
  result.parameters["mass"] = binary ? "binary" : "gray";
  if (!binary && is_changed(options.foreground)) {
    warn(result.warnings, "ignored-parameter",
         "gray mass has no foreground, so `threshold`, `foreground`, `outline` and `skeleton` have "
         "no effect on it");
  }
  if (binary && options.range)
    warn(result.warnings, "ignored-parameter", "`range` has no effect on binary mass");
  return binary ? binary_mass(counter, options.foreground, result, runner.part(0.3, 1))
                : gray_mass(counter, options.range, result, runner.part(0.3, 1));
}

}  // namespace fuzzyfd::detail
