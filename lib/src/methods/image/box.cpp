// Box counting: minus the least-squares slope of ln N(s) on ln s, where N(s) counts the boxes of
// side s that hold foreground, partial boxes included.

#include "fuzzyfd/box.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "decide/box_sizes.hpp"
#include "decide/foreground.hpp"
#include "fuzzyfd/methods.hpp"
#include "fuzzyfd/warnings.hpp"
#include "parameters/common.hpp"
#include "parameters/lookup.hpp"
#include "result/fitting.hpp"

namespace fuzzyfd {
namespace detail {
namespace {

ParameterSpec box_sizes_parameter() {
  return sizes_parameter(ParameterType::real_list,
                         "Box sides in pixels, whole or not. Default: chosen for each object");
}

ParameterSpec offsets_parameter() {
  return {.name = "offsets",
          .type = ParameterType::integer,
          .help =
              "Take the least count over this many shifts of the grid along each axis. "
              "Default: 1",
          .minimum = 1,
          .maximum = 32};
}

/// Shifts by i / offsets of a box, rounded down to whole pixels, along each of the image's axes.
std::vector<Grid> shifted_grids(const Grid& grid, int offsets, int rank) {
  std::vector<Grid> grids = {grid};
  for (int axis = 3 - rank; axis < 3; ++axis) {
    const std::size_t unshifted = grids.size();
    double previous = 0;
    for (int i = 1; i < offsets; ++i) {
      const double shift = std::floor(i * grid.size / offsets);
      if (shift == previous) continue;
      previous = shift;
      for (std::size_t k = 0; k < unshifted; ++k) {
        grids.push_back(grids[k]);
        grids.back().origin[axis] -= shift;
      }
    }
  }
  return grids;
}

std::vector<double> least_box_counts(Counter& counter, const Cut& cut, const Index3& origin,
                                     const std::vector<double>& sizes, int offsets,
                                     const Runner& runner) {
  Question question{.ask = Ask::boxes, .cut = cut};
  std::vector<std::size_t> size_of_grid;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    for (const Grid& grid :
         shifted_grids(grid_at(origin, sizes[i]), offsets, counter.header().rank())) {
      question.grids.push_back(grid);
      size_of_grid.push_back(i);
    }
  }
  const Tally tally = counter.ask(std::move(question), runner);
  std::vector<double> counts(sizes.size(), HUGE_VAL);
  for (std::size_t grid = 0; grid < size_of_grid.size(); ++grid) {
    double& least = counts[size_of_grid[grid]];
    least = std::min(least, static_cast<double>(tally.sums[grid]));
  }
  return counts;
}

/// The default rule, applied as if the pixels were `grain` wide.
BoxCurve coarse_box_curve(const Bounds& object, int grain, const BoxCounter& count) {
  Bounds coarse;
  for (int axis = 0; axis < 3; ++axis) coarse.end[axis] = (object.side(axis) + grain - 1) / grain;
  const auto scaled = [grain](std::vector<double> sizes) {
    for (double& size : sizes) size *= grain;
    return sizes;
  };
  const BoxCurve curve = default_box_curve(
      coarse, [&](const std::vector<double>& sizes) { return count(scaled(sizes)); });
  return {scaled(curve.sizes), curve.counts};
}

Result count_box(Counter& counter, const BoxOptions& options, const Runner& runner) {
  Result result{.method = "box"};
  BoxCurve curve{checked_sizes(box_sizes_parameter(), options.sizes)};
  const int offsets = options.offsets.value_or(1);
  check(offsets_parameter(), offsets);
  result.parameters = {{"origin", origin_text(options.origin)}, {"offsets", offsets}};
  const auto found = find_foreground(counter, options.foreground, result, runner.part(0, 0.5));
  if (!found) return result;

  const Index3 origin = options.origin == Origin::object ? found->bounds.begin : Index3{};
  const double pass_share = curve.sizes.empty() ? 0.25 : 0.5;
  double done = 0.5;
  const BoxCounter count = [&](const std::vector<double>& sizes) {
    const Runner pass = runner.part(done, done + pass_share);
    done += pass_share;
    return least_box_counts(counter, found->cut, origin, sizes, offsets, pass);
  };
  const std::int64_t extent = found->bounds.longest_side();
  if (curve.sizes.empty()) {
    curve = coarse_box_curve(found->bounds, counter.header().grain, count);
  } else {
    curve.counts = count(curve.sizes);
  }
  if (curve.sizes.empty()) {
    return undefined(std::move(result),
                     fmt::format("too few scales: the object is only {} pixels across", extent));
  }
  if (curve.sizes.back() > static_cast<double>(extent)) {
    warn(result.warnings, "large-boxes",
         fmt::format("boxes larger than the object ({} pixels across) flatten the curve and lower "
                     "the dimension",
                     extent));
  }
  if (const auto slices = counter.header().shape[0];
      slices > 1 && curve.sizes.back() > static_cast<double>(slices)) {
    warn(result.warnings, "large-boxes",
         fmt::format("boxes deeper than the volume ({} slices) see it as flat", slices));
  }
  result.parameters["sizes"] = curve.sizes;
  result.scales = std::move(curve.sizes);
  result.counts = std::move(curve.counts);
  fit_dimension(result);
  apply_spacing(result, counter.header().spacing);
  return result;
}

Result run_box(Counter& counter, const Parameters& parameters, const Runner& runner) {
  BoxOptions options{
      foreground_options(parameters),
      value_of<std::vector<double>>(parameters, "sizes").value_or(std::vector<double>()),
      origin_option(parameters), value_of<std::int64_t>(parameters, "offsets")};
  const auto preset = value_of<std::string>(parameters, "preset");
  if (preset) {
    if ((!options.sizes.empty() && options.sizes != imagej_box_sizes()) ||
        options.origin != Origin::object || options.offsets.value_or(1) != 1) {
      throw UsageError("preset 'imagej' fixes the sizes, origin and offsets; give it or them");
    }
    options.sizes = imagej_box_sizes();
  }
  Result result = count_box(counter, options, runner);
  if (preset) result.parameters["preset"] = *preset;
  return result;
}

}  // namespace

Method box_method() {
  return {{.name = "box",
           .summary = "Box-counting dimension of the foreground",
           .source = "Falconer, Fractal Geometry: Mathematical Foundations and Applications",
           .parameters = with_foreground_parameters(
               {box_sizes_parameter(),
                origin_parameter(),
                offsets_parameter(),
                {.name = "preset",
                 .type = ParameterType::choice,
                 .help = "Use the sizes and grid of ImageJ's Fractal Box Count",
                 .keywords = {"imagej"}}})},
          [](const Image& image, const Parameters& parameters, const Execution& execution) {
            const Runner runner(execution);
            MemoryCounter counter(image, runner);
            return run_box(counter, parameters, runner);
          },
          run_box};
}

}  // namespace detail

std::vector<double> imagej_box_sizes() { return {2, 3, 4, 6, 8, 12, 16, 32, 64}; }

Result box(const Image& image, const BoxOptions& options, const Execution& execution) {
  const detail::Runner runner(execution);
  detail::MemoryCounter counter(image, runner);
  return detail::count_box(counter, options, runner);
}

}  // namespace fuzzyfd
