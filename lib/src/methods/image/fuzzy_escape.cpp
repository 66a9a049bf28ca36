// The fuzzy dimension on a dynamical system: as `fuzzy`, but N(j) counts only the pixels whose
// points stay in the system's window. L remains the side of the whole region.
// Al-Saidi, Mohammed and Ahmed 2014, Algorithm 4.

#include <fmt/format.h>

#include "base/blocks.hpp"
#include "decide/region.hpp"
#include "decide/values.hpp"
#include "dynamics/escape_time.hpp"
#include "dynamics/options.hpp"
#include "fuzzyfd/methods.hpp"
#include "fuzzyfd/system.hpp"
#include "methods/image/fuzzy_dimension.hpp"
#include "parameters/common.hpp"
#include "parameters/lookup.hpp"
#include "pixels/levels.hpp"
#include "result/fitting.hpp"

namespace fuzzyfd {
namespace detail {
namespace {

/// The parameters of systems that the method passes on, without their defaults.
std::vector<ParameterSpec> passed_on_specs() {
  std::vector<ParameterSpec> specs;
  for (const char* system : {"julia", "ifs"}) {
    for (ParameterSpec spec : find_system(system).parameters) {
      if (spec.name == "window") continue;
      spec.help = fmt::format("For the system '{}'. {}", system, spec.help);
      spec.default_value.reset();
      specs.push_back(std::move(spec));
    }
  }
  return specs;
}

Result run_fuzzy_escape(const Image& image, const Parameters& parameters,
                        const Execution& execution) {
  const auto name = value_of<std::string>(parameters, "system").value();
  Parameters own = declared_by({.parameters = passed_on_specs()}, parameters);
  // The name `window` is the local map's.
  const auto window = value_of<std::vector<double>>(parameters, "system-window");
  if (window) own["window"] = *window;
  own = resolve(find_system(name), own);
  System system = make_system(name, own);
  if (name == "identity" && measured_rank(image.values) == 3) {
    system.window.push_back({0, 1});
  }
  Result result = fuzzy_escape(
      image, system, {level_options(parameters), value_of<std::int64_t>(parameters, "iterations")},
      execution);
  result.parameters.merge(declared_by({.parameters = passed_on_specs()}, own));
  result.parameters["system"] = name;
  if (window) result.parameters["system-window"] = *window;
  return result;
}

std::vector<std::uint64_t> count_surviving_levels(const PixelView& view, Interval range,
                                                  const EscapeRule& rule, const Lattice& lattice,
                                                  const Runner& runner) {
  std::vector readers(runner.workers(), LevelReader(view, range));
  std::vector tallies(runner.workers(), std::vector<std::uint64_t>(level_count));
  scan_rows(rule, lattice, runner, [&](std::size_t row, auto steps, int worker) {
    const std::uint8_t *levels = readers[worker].row(row), *inside = view.region_row(row);
    for (std::size_t i = 0; i < steps.size(); ++i) {
      if (steps[i] == rule.iterations && (!inside || inside[i])) ++tallies[worker][levels[i]];
    }
  });
  for (std::size_t worker = 1; worker < tallies.size(); ++worker) {
    std::ranges::transform(tallies[0], tallies[worker], tallies[0].begin(), std::plus());
  }
  return tallies[0];
}

}  // namespace

Method fuzzy_escape_method() {
  std::vector<ParameterSpec> specs{
      {"system", ParameterType::text, "The system that the image is laid over", "gasket"},
      iterations_spec(),
      range_parameter(),
      {"system-window", ParameterType::real_list,
       "Where the image lies, as X0,X1,Y0,Y1. Default: a square round the system's set"}};
  for (const ParameterSpec& spec : passed_on_specs()) specs.push_back(spec);
  return {{.name = "fuzzy-escape",
           .summary = "Fuzzy dimension of the pixels that a dynamical system keeps",
           .source = "Al-Saidi, Mohammed and Ahmed 2014, Fuzzy fractal dimension based on escape "
                     "time algorithm, Algorithm 4",
           .parameters = specs,
           .purpose = Purpose::papers},
          run_fuzzy_escape,
          nullptr,
          {"level_count", "iterations"}};
}

}  // namespace detail

Result fuzzy_escape(const Image& image, const System& system, const FuzzyEscapeOptions& options,
                    const Execution& execution) {
  using namespace detail;
  if (std::holds_alternative<Percolation>(system.rule)) {
    throw UsageError("percolation is no map, so an image cannot be laid over it");
  }
  if (const auto obstacle = escape_obstacle(system)) throw UsageError(*obstacle);
  Result result{.method = "fuzzy-escape"};
  if (options.iterations) result.parameters["iterations"] = *options.iterations;
  const Runner runner(execution);
  MemoryCounter counter(image, runner);
  const PixelView& view = counter.view();

  Lattice lattice{window_of(system)};
  if (std::ssize(lattice.window) != view.rank()) {
    return undefined(std::move(result),
                     fmt::format("the image has {} dimensions, but the system has {}", view.rank(),
                                 lattice.window.size()));
  }
  lattice.sides.assign(view.shape().rbegin(), view.shape().rbegin() + view.rank());
  const EscapeRule rule = escape_rule(system, lattice, {.iterations = options.iterations}, runner);
  result.warnings = rule.warnings;
  result.details["iterations"] = static_cast<double>(rule.iterations);

  const Interval range =
      choose_range(counter, options.levels, result.parameters, runner.part(0, 0.1));
  const auto region = find_region(counter, result, runner.part(0.1, 0.2));
  result.level_counts = count_surviving_levels(view, range, rule, lattice, runner.part(0.2, 1));
  if (!region) return result;
  judge_range(counter, options.levels, range, result.warnings, runner.part(1, 1));
  if (std::ranges::max(result.level_counts) == 0) {
    return undefined(std::move(result), "no foreground: every pixel of the region escapes");
  }
  return with_fuzzy_dimension(std::move(result), region->pixels, view.rank());
}

}  // namespace fuzzyfd
