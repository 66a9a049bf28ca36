// The signature: ranks and standardises the pixels, and sums its statistics over tiles. A volume is
// taken as its sections in each of three directions, whose features are averaged.

#include "fuzzyfd/signature.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/cells.hpp"
#include "count/counter.hpp"
#include "decide/foreground.hpp"
#include "fuzzyfd/warnings.hpp"
#include "methods/signature/features.hpp"
#include "result/fitting.hpp"

namespace fuzzyfd {
namespace detail {
namespace {

using FlatSums = std::array<double, sizeof(SignatureSums) / sizeof(double)>;

/// What is known of the region's values as a whole.
struct ValueScale {
  double mean = 0;
  double deviation = 1;
  /// The percentiles' values, without repeats.
  std::vector<double> thresholds;
  PercentileCuts cuts;
};

/// `extremes` are those of the region, and differ.
ValueScale find_value_scale(const PixelView& view, const Region& region, Interval extremes) {
  std::vector<double> values, row;
  values.reserve(region.pixels);
  for_rows_of(region.bounds, [&](std::int64_t z, std::int64_t y) {
    view.read(row_of(region.bounds, z, y), row);
    std::ranges::copy_if(row, std::back_inserter(values), [](double v) { return !std::isnan(v); });
  });
  const auto count = static_cast<double>(values.size());
  // Moments are taken within the extremes, so that no square overflows.
  const double span = extremes.high - extremes.low;
  double mean = 0, variance = 0;
  for (const double value : values) mean += (value - extremes.low) / span;
  mean /= count;
  for (const double value : values) variance += std::pow((value - extremes.low) / span - mean, 2);
  ValueScale scale{extremes.low + span * mean, span * std::sqrt(variance / count)};

  auto sorted_to = values.begin();
  for (std::size_t i = 0; i < signature_percentiles.size(); ++i) {
    const double place = count * signature_percentiles[i] / 100;
    const auto nth = values.begin() + static_cast<std::ptrdiff_t>(place);
    std::nth_element(sorted_to, nth, values.end());
    sorted_to = nth;
    const double threshold = *nth;
    if (i == 0 || threshold > scale.thresholds.back()) scale.thresholds.push_back(threshold);
    const auto below = std::ranges::count_if(values, [&](double v) { return v < threshold; });
    const auto tied = std::ranges::count(values, threshold);
    scale.cuts[i] = {2 * static_cast<int>(scale.thresholds.size()) - 1,
                     (place - static_cast<double>(below)) / static_cast<double>(tied)};
  }
  return scale;
}

/// `own` is one pixel thick along `normal`.
SignatureTile read_signature_tile(const PixelView& view, const ValueScale& scale, const Bounds& own,
                                  int normal) {
  const int down = normal == 0 ? 1 : 0, across = normal == 2 ? 1 : 2;
  Bounds block = own;
  for (const int axis : {down, across}) {
    block.end[axis] = std::min(own.end[axis] + signature_reach, view.shape()[axis]);
  }
  std::vector<double> values;
  view.read(block, values);

  SignatureTile tile{static_cast<int>(own.side(down)), static_cast<int>(own.side(across))};
  tile.sets = {{{0, scale.cuts.front().rank},
                {scale.cuts[scale.cuts.size() / 2].rank, rank_count},
                {scale.cuts.back().rank, rank_count}}};
  const std::int64_t stride = tile.columns + signature_reach;
  tile.values.assign((tile.rows + signature_reach) * stride, NAN);
  tile.ranks.assign(tile.values.size(), outside_rank);
  auto value = values.begin();
  for (std::int64_t y = 0; y < block.side(down); ++y) {
    for (std::int64_t x = 0; x < block.side(across); ++x, ++value) {
      if (std::isnan(*value)) continue;
      int rank = 0;
      for (const double threshold : scale.thresholds) {
        rank += static_cast<int>(*value >= threshold) + static_cast<int>(*value > threshold);
      }
      tile.ranks[y * stride + x] = static_cast<std::uint8_t>(rank);
      tile.values[y * stride + x] = static_cast<float>((*value - scale.mean) / scale.deviation);
    }
  }
  return tile;
}

std::vector<double> section_features(const PixelView& view, const Bounds& area,
                                     const ValueScale& scale, int normal, const Runner& runner) {
  Index3 sides{256, 256, 256};
  sides[normal] = 1;
  FlatSums total{};
  const auto add_tile = [&](const Bounds& own, std::vector<double>& sums) {
    const SignatureSums tile = sum_signature_tile(read_signature_tile(view, scale, own, normal));
    std::ranges::transform(sums, std::bit_cast<FlatSums>(tile), sums.begin(), std::plus());
  };
  std::ranges::copy(Cells(area, sides).sum(total.size(), runner, add_tile), total.begin());
  return signature_features(std::bit_cast<SignatureSums>(total), scale.cuts).values;
}

/// The slices, and the sections across them if the region is deep enough for every window.
std::vector<double> region_features(const PixelView& view, const Bounds& area,
                                    const ValueScale& scale, const Runner& runner) {
  const std::size_t directions = area.side(0) > signature_reach ? 3 : 1;
  std::vector<double> sums(signature_names().size()), counts(sums.size());
  for (std::size_t normal = 0; normal < directions; ++normal) {
    const std::vector<double> features = section_features(
        view, area, scale, static_cast<int>(normal), pass_of(runner, normal, directions));
    for (std::size_t i = 0; i < sums.size(); ++i) {
      if (!std::isfinite(features[i])) continue;
      sums[i] += features[i];
      counts[i] += 1;
    }
  }
  for (std::size_t i = 0; i < sums.size(); ++i) sums[i] = counts[i] > 0 ? sums[i] / counts[i] : NAN;
  return sums;
}

}  // namespace
}  // namespace detail

std::span<const std::string> signature_names() {
  static const std::vector<std::string> names = detail::signature_features({}, {}).names;
  return names;
}

const Description& signature_description() {
  static const Description description{
      .name = "signature",
      .summary = "A row of fractal features that tells textures apart",
      .source = "fuzzyfd's own; docs/signature.md defines the features",
      .purpose = Purpose::gray_images};
  return description;
}

Signature signature(const Image& image, const Parameters& parameters, const Execution& execution) {
  using namespace detail;
  Signature result{.features = std::vector<double>(signature_names().size(), NAN),
                   .parameters = resolve(signature_description(), parameters)};
  const Runner runner(execution);
  MemoryCounter counter(image, runner);
  const auto extremes = find_extremes(counter, runner.part(0, 0.02));
  if (!extremes || extremes->low == extremes->high) {
    result.message =
        extremes ? "no texture: every pixel has the same value" : "the region is empty";
    return result;
  }
  Result found;
  const Region region = find_region(counter, found, runner.part(0.02, 0.04)).value_or(Region{});
  result.warnings = found.warnings;
  warn_of_background(counter, region, result.warnings, runner.part(0.04, 0.04));
  const ValueScale scale = find_value_scale(counter.view(), region, *extremes);
  result.features = region_features(counter.view(), region.bounds, scale, runner.part(0.1, 1));

  const auto missing =
      std::ranges::count_if(result.features, [](double v) { return std::isnan(v); });
  if (missing == std::ssize(result.features)) {
    result.message = "too few scales: the region is too thin for any feature";
    return result;
  }
  result.status = Status::ok;
  if (missing > 0) {
    warn(
        result.warnings, "missing-features",
        fmt::format("{} features are missing, since the region holds no square of {} pixels a side",
                    missing, signature_reach + 1));
  }
  check_square_pixels(counter.header().spacing, result.warnings);
  return result;
}

}  // namespace fuzzyfd
