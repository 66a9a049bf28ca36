// The fuzzy escape dimension: max over levels j = 1..255 of ln N(j) / ln L, where N(j) counts the
// region's pixels at level j and L is the region's side.
// Al-Saidi, Mohammed and Ahmed 2014, Algorithm 3.

#include "fuzzyfd/fuzzy.hpp"

#include <algorithm>
#include <cmath>

#include "decide/region.hpp"
#include "decide/values.hpp"
#include "fuzzyfd/methods.hpp"
#include "fuzzyfd/warnings.hpp"
#include "methods/image/fuzzy_dimension.hpp"
#include "parameters/common.hpp"
#include "result/fitting.hpp"

namespace fuzzyfd {
namespace detail {
namespace {

Result count_fuzzy(Counter& counter, const LevelOptions& options, const Runner& runner) {
  Result result{.method = "fuzzy"};
  const Interval range = choose_range(counter, options, result.parameters, runner.part(0, 0.3));
  result.level_counts =
      counter.ask({.ask = Ask::levels, .range = range}, runner.part(0.3, 0.9)).sums;
  const Runner last = runner.part(0.9, 1);
  const auto region = find_region(counter, result, last);
  if (!region) return result;
  judge_range(counter, options, range, result.warnings, last, result.level_counts);
  warn_of_background(counter, *region, result.warnings, last, result.level_counts);
  runner.report(1);
  return with_fuzzy_dimension(std::move(result), region->pixels, counter.header().rank());
}

}  // namespace

int winning_level(const std::vector<std::uint64_t>& level_counts) {
  return static_cast<int>(std::max_element(level_counts.begin() + 1, level_counts.end()) -
                          level_counts.begin());
}

Result with_fuzzy_dimension(Result result, std::uint64_t region_pixels, int rank) {
  const int level = winning_level(result.level_counts);
  const auto count = static_cast<double>(result.level_counts[level]);
  if (count == 0) return undefined(std::move(result), "no foreground: no pixel is above level 0");
  if (region_pixels == 1) return undefined(std::move(result), "too few scales: only one pixel");

  result.level = level;
  result.details["level_count"] = count;
  set_dimension(result, rank * (std::log(count) / std::log(static_cast<double>(region_pixels))));
  const auto used = std::ranges::count_if(result.level_counts, [](auto n) { return n > 0; });
  if (level == 255 && used >= many_values) {
    warn(result.warnings, "saturated",
         "level 255 wins, so a saturated background may have decided the result; mask it out");
  }
  return result;
}

Method fuzzy_method() {
  return {{.name = "fuzzy",
           .summary = "Fuzzy 256-level escape dimension, from the histogram alone",
           .source = "Al-Saidi, Mohammed and Ahmed 2014, Fuzzy fractal dimension based on escape "
                     "time algorithm, Algorithm 3",
           .parameters = {range_parameter()},
           .purpose = Purpose::papers},
          [](const Image& image, const Parameters& parameters, const Execution& execution) {
            return fuzzy(image, level_options(parameters), execution);
          },
          [](Counter& counter, const Parameters& parameters, const Runner& runner) {
            return count_fuzzy(counter, level_options(parameters), runner);
          },
          {"level_count"}};
}

}  // namespace detail

Result fuzzy(const Image& image, const LevelOptions& options, const Execution& execution) {
  const detail::Runner runner(execution);
  detail::MemoryCounter counter(image, runner);
  return detail::count_fuzzy(counter, options, runner);
}

}  // namespace fuzzyfd
