#include "decide/mass.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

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

std::optional<Mass> binary_mass(Counter& counter, const ForegroundOptions& options, Result& result,
                                const Runner& runner) {
  const auto found = find_foreground(counter, options, result, runner);
  if (!found) return std::nullopt;
  return Mass{
      .region = found->region,
      .object = found->bounds,
      .question = {.range = {0, 1}, .cut = found->cut},
      .mean = static_cast<double>(found->pixels) / static_cast<double>(found->region.pixels)};
}

std::optional<Mass> gray_mass(Counter& counter, const std::optional<Interval>& range,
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

  Interval ends = range.value_or(Interval{0, extremes->high});
  ends.high = std::min(ends.high, extremes->high);
  const double heaviest = ends.high - ends.low;
  if (!std::isnormal(heaviest) || heaviest < 0) return refuse("no foreground: no pixel has mass");
  Mass mass{
      *region,
      region->bounds,
      {.ask = Ask::mass, .range = ends, .weighing = {std::ldexp(0.5, -std::ilogb(heaviest))}}};
  mass.mean = counter.ask(mass.question, runner.part(0.5, 1)).reals[0] /
              static_cast<double>(region->pixels);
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

std::optional<Mass> find_mass(Counter& counter, const MassOptions& options, Result& result,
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
