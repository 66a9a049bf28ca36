// Box counting: minus the least-squares slope of ln N(s) on ln s, where N(s) counts the boxes of
// side s that hold foreground, partial boxes included. Without sizes, box_dilation.cpp corrects
// that slope.

#include "fuzzyfd/box.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <numeric>
#include "count/cell_counts.hpp"
#include "count/dilation.hpp"
#include "decide/box_lattice.hpp"
#include "decide/foreground.hpp"
#include "fuzzyfd/methods.hpp"
#include "fuzzyfd/warnings.hpp"
#include "methods/image/box_dilation.hpp"
#include "parameters/common.hpp"
#include "parameters/lookup.hpp"
#include "parameters/sizes.hpp"
#include "result/fitting.hpp"

namespace fuzzyfd {
namespace detail {
namespace {

ParameterSpec box_sizes_parameter() {
  return study_sizes_parameter(
      ParameterType::real_list,
      "Box sides in pixels, whole or not. Default: chosen for each object");
}

constexpr std::int64_t least_box_extent = 8;
/// In the order of BoxRule.
const std::vector<std::string> box_rule_names = {"plain", "lattice", "dilation"};

ParameterSpec offsets_parameter() {
  return {.name = "offsets",
          .type = ParameterType::integer,
          .help =
              "Count on this many shifts of the grid along each axis, or on all. Default: 1 for a "
              "list of sizes, and otherwise all",
          .minimum = 1,
          .maximum = 32,
          .keywords = {"all"}};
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

std::vector<double> counts_on_grids(Counter& counter, const Foreground& found,
                                    const BoxOptions& options, const std::vector<double>& sizes,
                                    const Runner& runner) {
  const int rank = counter.header().rank();
  if (options.all_offsets) {
    return mean_box_counts(occupied_cells(counter, found.cut, found.bounds, 1, runner.part(0, 0.5)),
                           rank, {sizes.begin(), sizes.end()}, runner.part(0.5, 1));
  }
  const Index3 origin = options.origin == Origin::object ? found.bounds.begin : Index3{};
  Question question{.ask = Ask::boxes, .cut = found.cut};
  std::vector<std::ptrdiff_t> grids_of_size;
  for (const double size : sizes) {
    const std::vector<Grid> grids =
        shifted_grids(grid_at(origin, size), options.offsets.value_or(1), rank);
    question.grids.insert(question.grids.end(), grids.begin(), grids.end());
    grids_of_size.push_back(std::ssize(grids));
  }
  const Tally tally = counter.ask(std::move(question), runner);
  std::vector<double> counts;
  for (auto next = tally.sums.begin(); const std::ptrdiff_t grids : grids_of_size) {
    counts.push_back(options.combine == Combine::mean
                         ? std::accumulate(next, next + grids, 0.0) / static_cast<double>(grids)
                         : static_cast<double>(*std::min_element(next, next + grids)));
    next += grids;
  }
  return counts;
}

/// Whether the options ask for particular grids, which only a plain slope can use.
bool names_grids(const BoxOptions& options) { return options.offsets.value_or(1) > 1; }

void check_box_options(const BoxOptions& options) {
  check(offsets_parameter(), options.offsets.value_or(1));
  if (options.all_offsets && (options.offsets || options.combine == Combine::least))
    throw UsageError("`offsets=all` gives the mean count; the least needs a number of offsets");
  if (options.rule == BoxRule::dilation &&
      (names_grids(options) || options.combine == Combine::least))
    throw UsageError("`box-rule=dilation` takes the mean over all offsets");
  if (options.combine == Combine::least && options.sizes.empty() && !names_grids(options))
    throw UsageError("`combine=least` needs a number of `offsets`");
  const auto is_whole = [](double size) { return size == std::floor(size); };
  if (options.all_offsets && options.rule != BoxRule::dilation &&
      !std::ranges::all_of(options.sizes, is_whole))
    throw UsageError("`offsets=all` needs whole sizes");
}

void record_rule(BoxRule rule, const BoxOptions& options, Result& result) {
  Parameters& parameters = result.parameters;
  result.details["rule"] = box_rule_names[static_cast<int>(rule)];
  parameters["box-rule"] = box_rule_names[static_cast<int>(rule)];
  parameters["offsets"] =
      options.all_offsets || rule == BoxRule::dilation ? Value("all") : options.offsets.value_or(1);
  if (names_grids(options))
    parameters["combine"] = options.combine == Combine::mean ? "mean" : "least";
}

void warn_of_large_boxes(Result& result, std::int64_t extent, std::int64_t slices) {
  if (result.scales.back() > static_cast<double>(extent)) {
    warn(result.warnings, "large-boxes",
         fmt::format("boxes larger than the object ({} pixels across) flatten the curve and lower "
                     "the dimension",
                     extent));
  }
  if (slices > 1 && result.scales.back() > static_cast<double>(slices)) {
    warn(result.warnings, "large-boxes",
         fmt::format("boxes deeper than the volume ({} slices) see it as flat", slices));
  }
}

Result count_box(Counter& counter, const BoxOptions& options, const Runner& runner) {
  Result result{.method = "box", .parameters = {{"origin", origin_text(options.origin)}}};
  BoxCurve curve{checked_sizes(box_sizes_parameter(), options.sizes)};
  check_box_options(options);
  const auto found = find_foreground(counter, options.foreground, result, runner.part(0, 0.5));
  if (!found) return result;
  const ImageHeader& header = counter.header();
  const std::int64_t extent = found->bounds.longest_side();
  const bool chooses = curve.sizes.empty();
  if (chooses && extent < least_box_extent * header.grain) {
    return undefined(std::move(result),
                     fmt::format("too few scales: the object is only {} pixels across", extent));
  }

  BoxRule rule =
      options.rule.value_or(chooses && !names_grids(options) ? BoxRule::lattice : BoxRule::plain);
  if (chooses && rule == BoxRule::lattice) {
    if (!options.all_offsets && !names_grids(options)) {
      curve = lattice_curve(
          static_cast<double>(extent), header.rank(), header.grain, [&](const auto& sizes) {
            return counts_on_grids(counter, *found, options, sizes, runner.part(0.5, 0.5));
          });
    }
    if (curve.sizes.empty()) rule = names_grids(options) ? BoxRule::plain : BoxRule::dilation;
  }
  if (rule == BoxRule::dilation) {
    if (options.offsets)
      warn(result.warnings, "ignored-parameter",
           "`offsets=1` needs a list of `sizes`, or `box-rule=plain`");
    fit_by_dilation(counter, *found, curve.sizes, result, runner.part(0.5, 1));
  } else {
    if (curve.sizes.empty()) curve.sizes = dilation_sizes(found->bounds, header.grain);
    if (curve.counts.empty())
      curve.counts = counts_on_grids(counter, *found, options, curve.sizes, runner.part(0.5, 1));
    result.parameters["sizes"] = result.scales = std::move(curve.sizes);
    result.counts = std::move(curve.counts);
    fit_dimension(result);
    const bool exact = result.fit && result.fit->r2 > 1 - 1e-12;
    if (!exact) rule = BoxRule::plain;
  }
  record_rule(rule, options, result);
  runner.report(1);
  warn_of_large_boxes(result, extent, header.shape[0]);
  apply_spacing(result, header.spacing);
  return result;
}

Result run_box(Counter& counter, const Parameters& parameters, const Runner& runner) {
  BoxOptions options{
      foreground_options(parameters),
      value_of<std::vector<double>>(parameters, "sizes").value_or(std::vector<double>()),
      origin_option(parameters), value_of<std::int64_t>(parameters, "offsets")};
  options.all_offsets = value_of<std::string>(parameters, "offsets") == "all";
  if (const auto combine = value_of<std::string>(parameters, "combine"))
    options.combine = combine == "mean" ? Combine::mean : Combine::least;
  if (const auto rule = value_of<std::string>(parameters, "box-rule"))
    options.rule =
        static_cast<BoxRule>(std::ranges::find(box_rule_names, *rule) - box_rule_names.begin());
  const auto preset = value_of<std::string>(parameters, "preset");
  if (preset) {
    if ((!options.sizes.empty() && options.sizes != imagej_box_sizes()) ||
        parameters.contains(as_range) || options.origin != Origin::object || names_grids(options) ||
        options.all_offsets || options.rule.value_or(BoxRule::plain) != BoxRule::plain) {
      throw UsageError(
          "preset 'imagej' fixes the sizes, origin, offsets and rule; give it or them");
    }
    options.sizes = imagej_box_sizes();
  }
  if (parameters.contains(as_range) && !options.rule && !names_grids(options) &&
      options.combine != Combine::least)
    options.rule = BoxRule::dilation;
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
                {.name = "combine",
                 .type = ParameterType::choice,
                 .help = "What to take of the counts on several shifts. Default: the least, or for "
                         "all shifts the mean",
                 .keywords = {"least", "mean"}},
                {.name = "box-rule",
                 .type = ParameterType::choice,
                 .help = "The plain slope; the exact one of a set built on a lattice; or that of "
                         "the mean counts, "
                         "corrected for rim and strokes. Default: plain for a list of sizes, and "
                         "otherwise the others in turn",
                 .keywords = box_rule_names},
                {.name = "preset",
                 .type = ParameterType::choice,
                 .help = "Use the sizes and grid of ImageJ's Fractal Box Count",
                 .keywords = {"imagej"}}})},
          [](const Image& image, const Parameters& parameters, const Execution& execution) {
            const Runner runner(execution);
            MemoryCounter counter(image, runner);
            return run_box(counter, parameters, runner);
          },
          run_box,
          {"rule", "stroke"}};
}

}  // namespace detail

std::vector<double> imagej_box_sizes() { return {2, 3, 4, 6, 8, 12, 16, 32, 64}; }

Result box(const Image& image, const BoxOptions& options, const Execution& execution) {
  const detail::Runner runner(execution);
  detail::MemoryCounter counter(image, runner);
  return detail::count_box(counter, options, runner);
}

}  // namespace fuzzyfd
