#include "methods/signature/sums.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace fuzzyfd::detail {
namespace {

// In standard deviations. A smaller difference is a tie that the change of units has broken.
constexpr float least_difference = 1e-4F;
// In standard deviations. It keeps the negative moments of flat patches finite.
constexpr float gradient_floor = 1.0F / 64;

constexpr auto greater_of = [](auto a, auto b) { return a < b ? b : a; };
constexpr auto lesser_of = [](auto a, auto b) { return b < a ? b : a; };

std::size_t tile_stride(const SignatureTile& tile) { return tile.columns + signature_reach; }

/// Runs `body(index)` on the first pixel of each of the tile's own windows.
template <class Body>
void for_own_pixels(const SignatureTile& tile, const Body& body) {
  for (int row = 0; row < tile.rows; ++row) {
    const std::size_t first = row * tile_stride(tile);
    for (std::size_t i = first; i < first + tile.columns; ++i) body(i);
  }
}

/// Widens every pixel's window by `by`, merging it with those that far to the right and below.
/// What wraps round a row spoils only windows that start in the margin.
template <class T, class Merge>
void widen_windows(const SignatureTile& tile, std::vector<T>& plane, int by, Merge merge) {
  T* pixels = plane.data();
  for (const std::size_t gap : {static_cast<std::size_t>(by), by * tile_stride(tile)}) {
    for (std::size_t i = 0, end = plane.size() - gap; i < end; ++i) {
      pixels[i] = merge(pixels[i], pixels[i + gap]);
    }
  }
}

void sum_gradients(const SignatureTile& tile, std::vector<float> gradients, SignatureSums& sums) {
  for (std::size_t octave = 0; octave < sums.gradients.size(); ++octave) {
    if (octave > 0) {
      widen_windows(tile, gradients, 1 << (octave - 1),
                    [](float a, float b) { return (a + b) / 2; });
    }
    SignatureSums::Gradients sum{};
    for_own_pixels(tile, [&](std::size_t i) {
      if (std::isnan(gradients[i])) return;
      const double g = gradients[i], log = std::log(g);
      sum = {sum.boxes + 1, sum.g + g,           sum.inverse + 1 / g,
             sum.log + log, sum.g_log + g * log, sum.square + g * g};
    });
    sums.gradients[octave] = sum;
  }
}

/// Also takes the gradients, which are the ranges of the 2 x 2 windows.
void sum_extremes(const SignatureTile& tile, SignatureSums& sums) {
  std::vector<std::uint8_t> high_ranks = tile.ranks, low_ranks = tile.ranks;
  std::vector<float> highs = tile.values, lows = tile.values;
  for (std::size_t window = 0; window < sums.extremes.size(); ++window) {
    if (window > 0) {
      const int by = window == 1 ? 1 : 1 << (window - 2);
      widen_windows(tile, high_ranks, by, greater_of);
      widen_windows(tile, low_ranks, by, lesser_of);
      widen_windows(tile, highs, by, greater_of);
      widen_windows(tile, lows, by, lesser_of);
    }
    std::uint32_t pairs[rank_count][rank_count] = {};
    double ranges = 0, squared_ranges = 0;
    for_own_pixels(tile, [&](std::size_t i) {
      if (high_ranks[i] == outside_rank) return;
      ++pairs[high_ranks[i]][low_ranks[i]];
      const double range = highs[i] - lows[i];
      ranges += range;
      squared_ranges += range * range;
    });
    SignatureSums::Extremes& sum = sums.extremes[window];
    sum = {.range = ranges, .squared_range = squared_ranges};
    for (int high = 0; high < rank_count; ++high) {
      for (int low = 0; low <= high; ++low) {
        sum.greatest[high] += pairs[high][low];
        sum.least[low] += pairs[high][low];
      }
    }
    if (window != 1) continue;
    std::vector<float> gradients(highs.size());
    for (std::size_t i = 0; i < gradients.size(); ++i) {
      gradients[i] = high_ranks[i] == outside_rank ? NAN : highs[i] - lows[i] + gradient_floor;
    }
    sum_gradients(tile, std::move(gradients), sums);
  }
}

SignatureSums::Squares sum_squares(const SignatureTile& tile, std::size_t side) {
  const std::size_t down = side * tile_stride(tile);
  std::array<std::array<std::uint32_t, rank_count>, 4> counts{};
  for_own_pixels(tile, [&](std::size_t i) {
    const int a = tile.ranks[i], b = tile.ranks[i + side];
    const int c = tile.ranks[i + down], d = tile.ranks[i + down + side];
    const int top_low = lesser_of(a, b), top_high = greater_of(a, b);
    const int bottom_low = lesser_of(c, d), bottom_high = greater_of(c, d);
    const int greatest = greater_of(top_high, bottom_high);
    if (greatest == outside_rank) return;
    const int one = greater_of(top_low, bottom_low), other = lesser_of(top_high, bottom_high);
    ++counts[0][lesser_of(top_low, bottom_low)];
    ++counts[1][lesser_of(one, other)];
    ++counts[2][greater_of(one, other)];
    ++counts[3][greatest];
  });
  SignatureSums::Squares sum{};
  for (std::size_t corner = 0; corner < sum.size(); ++corner) {
    std::ranges::copy(counts[corner], sum[corner].begin());
  }
  return sum;
}

void sum_masses(const SignatureTile& tile, std::size_t set, SignatureSums& sums) {
  const auto [first, last] = tile.sets[set];
  std::vector<float> masses(tile.ranks.size());
  for (std::size_t i = 0; i < masses.size(); ++i) {
    const int rank = tile.ranks[i];
    masses[i] = rank == outside_rank ? NAN : static_cast<float>(rank >= first && rank <= last);
  }
  for (std::size_t octave = 0; octave < sums.masses[set].size(); ++octave) {
    widen_windows(tile, masses, 1 << octave, std::plus<float>());
    std::int64_t boxes = 0, total = 0, squares = 0;
    for_own_pixels(tile, [&](std::size_t i) {
      if (std::isnan(masses[i])) return;
      const auto mass = static_cast<std::int64_t>(masses[i]);
      ++boxes;
      total += mass;
      squares += mass * mass;
    });
    sums.masses[set][octave] = {static_cast<double>(boxes), static_cast<double>(total),
                                static_cast<double>(squares)};
  }
}

/// Over the triples that start `first` after a window's first pixel, and go on by `gap`.
SignatureSums::Differences sum_differences(const SignatureTile& tile, std::size_t first,
                                           std::size_t gap) {
  const float* values = tile.values.data() + first;
  SignatureSums::Differences sum{};
  for_own_pixels(tile, [&](std::size_t i) {
    const float d = (values[i] + values[i + 2 * gap]) - 2 * values[i + gap], size = std::abs(d);
    if (std::isnan(d)) return;
    sum.count += 1;
    if (size < least_difference) return;
    sum.root += std::sqrt(size);
    sum.absolute += size;
    sum.square += d * d;
    sum.signed_square += d * size;
    sum.sign += std::copysign(1.0F, d);
  });
  return sum;
}

}  // namespace

SignatureSums sum_signature_tile(const SignatureTile& tile) {
  SignatureSums sums{};
  sum_extremes(tile, sums);
  for (std::size_t octave = 0; octave < sums.squares.size(); ++octave) {
    sums.squares[octave] = sum_squares(tile, std::size_t{1} << octave);
  }
  for (std::size_t set = 0; set < tile.sets.size(); ++set) sum_masses(tile, set, sums);
  for (std::size_t octave = 0; octave < sums.differences.size(); ++octave) {
    const std::size_t lag = std::size_t{1} << octave, down = lag * tile_stride(tile);
    sums.differences[octave] = {sum_differences(tile, 0, lag), sum_differences(tile, 0, down),
                                sum_differences(tile, 0, down + lag),
                                sum_differences(tile, 2 * lag, down - lag)};
  }
  return sums;
}

}  // namespace fuzzyfd::detail
