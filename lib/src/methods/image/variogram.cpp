// The variogram dimension: m + 1 - slope / 2, from the slope of ln V(h) on ln h, where V(h) is the
// mean of (z[x - h] - 2 z[x] + z[x + h])^2 along the m axes, less the noise of rounding.
// Second differences ignore a tilt, and stay efficient on smooth surfaces (Kent and Wood 1997).
//
// All lags share their pixels, so the fit's residuals say nothing of the slope's error. Second
// differences far apart are nearly independent, though, so the interval comes from how much each
// block of the image pulls on the slope.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/cells.hpp"
#include "count/counter.hpp"
#include "decide/region.hpp"
#include "decide/scales.hpp"
#include "fuzzyfd/methods.hpp"
#include "fuzzyfd/texture.hpp"
#include "fuzzyfd/warnings.hpp"
#include "methods/image/surface.hpp"
#include "parameters/common.hpp"
#include "parameters/lookup.hpp"
#include "result/fitting.hpp"

namespace fuzzyfd {
namespace detail {
namespace {

constexpr double least_blocks = 3.5;
// How far the dimension may stray outside m..m + 1 before it draws a warning.
constexpr double greatest_stray = 0.05;
// Of second differences. A Brownian surface has 3, and photographs of textures seldom over 20.
constexpr double greatest_kurtosis = 30;

ParameterSpec lags_parameter() {
  return study_sizes_parameter(
      ParameterType::integer_list,
      "Lags in pixels. Default: 1, 2, 4 and 8, fewer in a small region and "
      "longer where rounding hides the shortest");
}

/// About 64 blocks. Where that would make them narrower than four lags there are fewer, and they
/// are never narrower than two.
Cells interval_blocks(const Bounds& area, int rank, double longest_lag) {
  const double side =
      std::max(region_side(area.volume() / 64, rank),
               std::clamp(region_side(area.volume() / 16, rank), 2 * longest_lag, 4 * longest_lag));
  Index3 sides{};
  for (int axis = 0; axis < 3; ++axis) {
    const auto length = static_cast<double>(area.side(axis));
    const double blocks = std::clamp(std::floor(length / side), 1.0, 64.0);
    sides[axis] = static_cast<std::int64_t>(std::ceil(length / blocks));
  }
  return {area, sides};
}

/// The share of a sum's variance that its blocks show, the rest being covariance across their
/// seams. Squared second differences that covary lie about half a lag apart along each axis.
double variance_within(const Bounds& area, const Bounds& block, double longest_lag) {
  double share = 1;
  for (int axis = 0; axis < 3; ++axis) {
    const double seams_a_pixel =
        1 / static_cast<double>(block.side(axis)) - 1 / static_cast<double>(area.side(axis));
    share *= 1 - seams_a_pixel * longest_lag / 2;
  }
  return share;
}

/// The second differences whose middle pixel is in `block`.
LagSums second_differences(const PixelView& view, const Bounds& block, std::int64_t lag) {
  LagSums sums;
  std::vector<double> before, middle, after;
  for (int axis = 3 - view.rank(); axis < 3; ++axis) {
    Bounds middles = block;
    middles.begin[axis] = std::max(block.begin[axis], lag);
    middles.end[axis] = std::min(block.end[axis], view.shape()[axis] - lag);
    if (middles.empty()) continue;
    Index3 forth{};
    forth[axis] = lag;
    const Index3 back{-forth[0], -forth[1], -forth[2]};
    for_rows_of(middles, [&](std::int64_t z, std::int64_t y) {
      const Bounds row = row_of(middles, z, y);
      view.read(row.moved(back), before);
      view.read(row, middle);
      view.read(row.moved(forth), after);
      double squares = 0, fourths = 0;
      std::int64_t triples = 0;
      for (std::size_t x = 0; x < middle.size(); ++x) {
        const double difference = (before[x] - middle[x]) + (after[x] - middle[x]);
        if (std::isnan(difference)) continue;
        const double square = difference * difference;
        squares += square;
        fourths += square * square;
        ++triples;
      }
      sums.squares[axis] += squares;
      sums.fourths += fourths;
      sums.triples[axis] += static_cast<double>(triples);
    });
  }
  return sums;
}

struct VariogramCurve {
  std::vector<double> lags;
  /// For each lag: the sums of each block, their total, and the corrected variance.
  std::vector<std::vector<LagSums>> blocks;
  std::vector<LagSums> totals;
  std::vector<double> variances;
  /// Each axis weighs as many triples as it has at the longest lag.
  std::array<double, 3> weights{};
  double share_within_blocks = 1;
};

/// Leaves out the lags at which the region holds no three pixels in line.
VariogramCurve variogram_curve(const PixelView& view, const Bounds& area,
                               const std::vector<double>& lags, double noise,
                               const Runner& runner) {
  const Cells cells = interval_blocks(area, view.rank(), lags.back());
  const std::size_t cells_a_task = area.volume() < (1 << 16) ? cells.size() : 1;
  VariogramCurve curve{.share_within_blocks = variance_within(area, cells[0], lags.back())};
  for (std::size_t i = 0; i < lags.size(); ++i) {
    std::vector<LagSums> blocks(cells.size());
    pass_of(runner, i, lags.size())
        .for_blocks(cells.size(), cells_a_task, [&](std::size_t begin, std::size_t end, int) {
          for (std::size_t block = begin; block < end; ++block) {
            blocks[block] = second_differences(view, cells[block], std::llround(lags[i]));
          }
        });
    LagSums total;
    for (const LagSums& block : blocks) {
      total.fourths += block.fourths;
      for (int axis = 0; axis < 3; ++axis) {
        total.squares[axis] += block.squares[axis];
        total.triples[axis] += block.triples[axis];
      }
    }
    if (std::ranges::max(total.triples) == 0) continue;
    curve.lags.push_back(lags[i]);
    curve.blocks.push_back(std::move(blocks));
    curve.totals.push_back(total);
    curve.weights = total.triples;
  }
  for (const LagSums& total : curve.totals) {
    curve.variances.push_back(corrected_variance(total, curve.weights, noise));
  }
  return curve;
}

/// The half-width of the dimension's 95% interval, by a linearised jackknife over the blocks.
std::optional<double> block_margin(const VariogramCurve& curve) {
  std::vector<std::size_t> fitted;
  double mean = 0, spread = 0;
  for (std::size_t i = 0; i < curve.lags.size(); ++i) {
    if (curve.variances[i] > 0) fitted.push_back(i);
  }
  if (fitted.size() < 2) return std::nullopt;
  for (const std::size_t i : fitted) mean += std::log(curve.lags[i]);
  mean /= static_cast<double>(fitted.size());
  for (const std::size_t i : fitted) spread += std::pow(std::log(curve.lags[i]) - mean, 2);

  const double all_weight = curve.weights[0] + curve.weights[1] + curve.weights[2];
  double pulls = 0, sizes = 0, squared_sizes = 0;
  for (std::size_t block = 0; block < curve.blocks[0].size(); ++block) {
    double pull = 0, size = 0;
    for (const std::size_t i : fitted) {
      const LagSums &own = curve.blocks[i][block], &total = curve.totals[i];
      for (int axis = 0; axis < 3; ++axis) {
        if (total.triples[axis] == 0) continue;
        const double expected = own.triples[axis] / total.triples[axis] * total.squares[axis];
        const double change = (own.squares[axis] - expected) / total.triples[axis];
        pull += (std::log(curve.lags[i]) - mean) / spread * (curve.weights[axis] / all_weight) *
                change / curve.variances[i];
        size += own.triples[axis];
      }
    }
    pulls += pull * pull;
    sizes += size;
    squared_sizes += size * size;
  }
  // A mask leaves blocks unequal. They are worth this many equal ones.
  const double blocks = sizes * sizes / squared_sizes;
  if (blocks < least_blocks) return std::nullopt;
  return student_95(static_cast<int>(std::lround(blocks)) - 1) *
         std::sqrt(pulls * blocks / (blocks - 1) / curve.share_within_blocks) / 2;
}

void warn_of_spikes(const LagSums& finest, Result& result) {
  const double squares = std::reduce(finest.squares.begin(), finest.squares.end());
  const double triples = std::reduce(finest.triples.begin(), finest.triples.end());
  const double kurtosis = finest.fourths / squares * triples / squares;
  if (!(kurtosis > greatest_kurtosis)) return;
  warn(result.warnings, "outliers",
       fmt::format("a few pixels rule the shortest lag (kurtosis {:.0f}), as hot pixels, a scar "
                   "line or sharp edges do; mask them out",
                   kurtosis));
}

void warn_of_variogram(Result& result, int rank, double noise, std::optional<double> margin) {
  if (!margin) warn(result.warnings, "no-interval", "the region is too small to give an interval");
  for (std::size_t i = 0; i < result.scales.size(); ++i) {
    if (result.counts[i] > 0 && result.counts[i] >= noise) continue;
    warn(result.warnings, "rounding",
         result.counts[i] == 0
             ? fmt::format("lag {} shows no roughness beyond rounding, and is left out of the fit",
                           result.scales[i])
             : fmt::format("at lag {} rounding adds more variance than the surface has, so the "
                           "dimension leans on its correction; use more bits or longer lags",
                           result.scales[i]));
  }
  const double dimension = result.dimension.value_or(rank);
  const double stray = greatest_stray + margin.value_or(0);
  if (dimension < rank - stray || dimension > rank + 1 + stray) {
    warn(result.warnings, "impossible-dimension",
         fmt::format(
             "a surface's dimension lies from {} to {}: at these lags the image is {}, not fractal",
             rank, rank + 1, dimension < rank ? "smooth or blurred" : "periodic or sharpened"));
  }
}

}  // namespace

Method variogram_method() {
  return {{.name = "variogram",
           .summary = "Dimension of the gray-scale surface, from second differences",
           .source = "Kent and Wood 1997, Estimating the fractal dimension of a locally "
                     "self-similar Gaussian process by using increments",
           .parameters = {lags_parameter(), quantum_parameter()}},
          [](const Image& image, const Parameters& parameters, const Execution& execution) {
            return variogram(
                image, {whole_sizes_option(parameters), value_of<double>(parameters, "quantum")},
                execution);
          },
          nullptr,
          {"hurst"}};
}

}  // namespace detail

Result variogram(const Image& image, const VariogramOptions& options, const Execution& execution) {
  using namespace detail;
  const Runner runner(execution);
  std::vector<double> lags =
      checked_sizes(lags_parameter(), {options.sizes.begin(), options.sizes.end()});
  MemoryCounter counter(image, runner);
  const PixelView& view = counter.view();
  Result result{.method = "variogram"};
  const double noise = rounding_noise(
      choose_quantum(counter, options.quantum, result.parameters, runner.part(0, 0.2)));
  const auto found = find_region(counter, result, runner.part(0.2, 0.25));
  if (!found) return result;
  const Region& region = *found;

  const std::int64_t extent = region.bounds.longest_side();
  if (lags.empty())
    lags = above_grain(default_lags(extent), counter.header().grain, static_cast<double>(extent));
  if (lags.empty()) return undefined(std::move(result), "too few scales: the region is too small");
  VariogramCurve curve = variogram_curve(view, region.bounds, lags, noise, runner.part(0.25, 1));
  // Rounding hides the short lags of a very smooth surface, so the default ones move up.
  while (options.sizes.empty() && !curve.lags.empty() && curve.variances.front() == 0 &&
         curve.variances.back() > 0 && 8 * lags.back() <= static_cast<double>(extent)) {
    for (double& lag : lags) lag *= 2;
    curve = variogram_curve(view, region.bounds, lags, noise, runner.part(1, 1));
  }
  if (curve.lags.size() < lags.size() && !options.sizes.empty()) {
    warn(result.warnings, "scales-left-out", "lags too long for the region are left out");
  }
  if (!curve.lags.empty()) result.parameters["sizes"] = lags;
  result.scales = curve.lags;
  result.counts = curve.variances;
  if (curve.lags.size() > 1 && std::ranges::max(curve.variances) == 0) {
    return undefined(std::move(result), "no roughness: the surface is a plane, to within rounding");
  }

  const auto margin = block_margin(curve);
  fit_dimension(result, {view.rank() + 1.0, -0.5}, {.octave_noise = 2 * margin.value_or(0)});
  if (!result.dimension) return result;
  result.interval.reset();
  if (margin) result.interval = {*result.dimension - *margin, *result.dimension + *margin};
  result.details["hurst"] = view.rank() + 1 - *result.dimension;
  warn_of_variogram(result, view.rank(), noise, margin);
  warn_of_spikes(curve.totals.front(), result);
  warn_of_background(counter, region, result.warnings, runner.part(1, 1));
  apply_spacing(result, counter.header().spacing);
  return result;
}

}  // namespace fuzzyfd
