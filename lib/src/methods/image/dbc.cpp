// Differential box counting: minus the slope of ln N(s) on ln s. Over each cell of side s stands a
// stack of boxes 256 s / L levels high, and N(s) counts those from the cell's least level to its
// greatest. Sarkar and Chaudhuri 1994.
//
// The source has only whole cells. Here one that the region fills in part counts for that part, so
// a flat surface has the dimension of its plane whatever its outline.

#include <algorithm>
#include <cmath>

#include "base/cells.hpp"
#include "count/counter.hpp"
#include "decide/foreground.hpp"
#include "decide/region.hpp"
#include "decide/scales.hpp"
#include "fuzzyfd/methods.hpp"
#include "fuzzyfd/texture.hpp"
#include "fuzzyfd/warnings.hpp"
#include "methods/surface/surface.hpp"
#include "parameters/common.hpp"
#include "parameters/lookup.hpp"
#include "pixels/levels.hpp"
#include "result/fitting.hpp"

namespace fuzzyfd {
namespace detail {
namespace {

ParameterSpec dbc_sizes_parameter() {
  return study_sizes_parameter(
      ParameterType::integer_list,
      "Cell sides in pixels. Default: doubling from 2 to a quarter of the region's side");
}

double stacked_boxes(const PixelView& levels, const Bounds& area, std::int64_t size, double height,
                     const Runner& runner) {
  const auto positions = stack_positions(static_cast<double>(size) * height);
  const std::int64_t width = area.side(2);
  const std::vector<std::uint8_t> everywhere(width, 1);
  const auto add_row = [&](const Bounds& cells, std::vector<double>& sums) {
    std::vector<std::uint8_t> least(width, 255), greatest(width, 0);
    std::vector<std::uint32_t> pixels(width);
    for_rows_of(cells, [&](std::int64_t z, std::int64_t y) {
      const std::size_t row = levels.row_index(z, y);
      const auto* level = static_cast<const std::uint8_t*>(levels.row(row)) + area.begin[2];
      const std::uint8_t* mask = levels.region_row(row);
      const std::uint8_t* inside = mask != nullptr ? mask + area.begin[2] : everywhere.data();
      std::uint8_t *low = least.data(), *high = greatest.data();
      std::uint32_t* count = pixels.data();
      for (std::int64_t x = 0, end = width; x < end; ++x) {
        const std::uint8_t value = level[x], outside = inside[x] == 0 ? 255 : 0;
        low[x] = std::min<std::uint8_t>(low[x], value | outside);
        high[x] = std::max(high[x], value);
        count[x] += outside == 0 ? 1 : 0;
      }
    });
    for (std::int64_t first = 0; first < width; first += size) {
      std::uint8_t low = 255, high = 0;
      std::int64_t count = 0;
      for (std::int64_t x = first; x < std::min(first + size, width); ++x) {
        low = std::min(low, least[x]);
        high = std::max(high, greatest[x]);
        count += pixels[x];
      }
      if (count > 0) sums[0] += static_cast<double>(count) * (positions[high] - positions[low] + 1);
    }
  };
  return box_rows(area, size).sum(1, runner, add_row)[0] /
         std::pow(static_cast<double>(size), levels.rank());
}

}  // namespace

Method dbc_method() {
  return {{.name = "dbc",
           .summary = "Differential box counting of the gray-scale surface; reads low",
           .source = "Sarkar and Chaudhuri 1994, An efficient differential box-counting approach "
                     "to compute fractal dimension of image",
           .parameters = {dbc_sizes_parameter(), origin_parameter(), height_parameter(),
                          range_parameter()},
           .purpose = Purpose::papers},
          [](const Image& image, const Parameters& parameters, const Execution& execution) {
            return dbc(image,
                       {level_options(parameters), whole_sizes_option(parameters),
                        origin_option(parameters), value_of<double>(parameters, "height")},
                       execution);
          }};
}

}  // namespace detail

Result dbc(const Image& image, const DbcOptions& options, const Execution& execution) {
  using namespace detail;
  const Runner runner(execution);
  std::vector<double> sizes =
      checked_sizes(dbc_sizes_parameter(), {options.sizes.begin(), options.sizes.end()});
  if (options.height) check(height_parameter(), *options.height);
  MemoryCounter counter(image, runner);
  Result result{.method = "dbc", .parameters = {{"origin", origin_text(options.origin)}}};
  const Interval range =
      choose_range(counter, options.levels, result.parameters, runner.part(0, 0.1));
  const auto found = find_region(counter, result, runner.part(0.1, 0.15));
  if (!found) return result;
  const Region& region = *found;

  judge_range(counter, options.levels, range, result.warnings, runner.part(0.15, 0.15));
  warn_of_background(counter, region, result.warnings, runner.part(0.15, 0.15));
  const double side = region_side(region.pixels, counter.header().rank());
  const double height = options.height.value_or(256 / side);
  if (sizes.empty())
    sizes = above_grain(doubling_sizes(2, std::min(side / 2, std::max(4.0, side / 4))),
                        counter.header().grain, side);
  if (sizes.empty()) return undefined(std::move(result), "too few scales: the region is too small");
  result.parameters["height"] = height;
  result.parameters["sizes"] = sizes;
  if (sizes.back() > static_cast<double>(region.bounds.longest_side())) {
    warn(result.warnings, "large-boxes", "cells larger than the region lower the dimension");
  }

  const PixelView levels = level_view(counter.view(), range, runner.part(0.15, 0.3));
  Bounds area = region.bounds;
  if (options.origin == Origin::corner) area.begin = {};
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    result.counts.push_back(stacked_boxes(levels, area, std::llround(sizes[i]), height,
                                          pass_of(runner.part(0.3, 1), i, sizes.size())));
  }
  result.scales = std::move(sizes);
  fit_dimension(result, {}, {.octave_noise = 0});
  apply_spacing(result, counter.header().spacing);
  return result;
}

}  // namespace fuzzyfd
