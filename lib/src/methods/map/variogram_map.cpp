// The local variogram dimension, from the second differences whose three pixels all lie in the
// window and the region. methods/variogram.cpp gives the formula.

#include "methods/map/folding.hpp"
#include "methods/surface/surface.hpp"

namespace fuzzyfd::detail {
namespace {

/// For each window of a tile, the sum and the number of its squared second differences.
struct WindowSquares {
  std::vector<double> squares;
  std::vector<std::uint32_t> triples;
};

std::vector<std::uint32_t> run_volumes(const std::array<AxisRuns, 3>& axes) {
  std::vector<std::uint32_t> volumes;
  volumes.reserve(axes[0].runs.size() * axes[1].runs.size() * axes[2].runs.size());
  for (const Run& z : axes[0].runs) {
    for (const Run& y : axes[1].runs) {
      for (const Run& x : axes[2].runs) volumes.push_back(z.count * y.count * x.count);
    }
  }
  return volumes;
}

/// `values` holds the tile's source, and `runs` its windows.
WindowSquares window_squares(const PixelView& view, const std::vector<double>& values,
                             std::array<AxisRuns, 3> runs, int axis, std::int64_t lag) {
  // A difference is filed under its first pixel. Those that wrap round a row or a slice lie beyond
  // the end of every run.
  for (Run& run : runs[axis].runs) run.count = std::max<std::int64_t>(0, run.count - 2 * lag);
  std::size_t gap = lag;
  for (int faster = axis + 1; faster < 3; ++faster) gap *= runs[faster].length;
  std::vector<double> squares(values.size());
  for (std::size_t i = 0; i + 2 * gap < values.size(); ++i) {
    const double middle = values[i + gap];
    const double difference = (values[i] - middle) + (values[i + 2 * gap] - middle);
    squares[i] = difference * difference;
  }
  if (view.region().empty()) {
    return {fold_axes(std::move(squares), runs, view.rank()), run_volumes(runs)};
  }
  std::vector<std::uint32_t> triples(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    triples[i] = std::isnan(squares[i]) ? 0 : 1;
    squares[i] = std::isnan(squares[i]) ? 0 : squares[i];
  }
  return {fold_axes(std::move(squares), runs, view.rank()),
          fold_axes(std::move(triples), runs, view.rank())};
}

}  // namespace

cv::Mat variogram_map(const PixelView& view, const Windows& windows,
                      const std::vector<double>& lags, double quantum, const Runner& runner) {
  const double noise = rounding_noise(quantum);
  const int first_axis = 3 - windows.rank;
  return slope_map(windows, windows.rank + 1, -0.5, runner, [&](const Bounds& tile) {
    std::vector<double> values;
    view.read(windows.source(tile), values);
    const auto runs = window_runs(windows, tile);
    simd::LogSlopes slopes(tile.volume());
    // The longest lag that fits in a window sets the weights of its axes.
    std::vector<std::array<double, 3>> weights(tile.volume());
    std::vector<double> variances(tile.volume());
    // NOLINTNEXTLINE(modernize-loop-convert): clang 14 cannot compile libstdc++'s views::reverse
    for (auto lag = lags.rbegin(); lag != lags.rend(); ++lag) {
      std::array<WindowSquares, 3> along;
      for (int axis = first_axis; axis < 3; ++axis) {
        along[axis] = window_squares(view, values, runs, axis, std::llround(*lag));
      }
      for (std::size_t i = 0; i < variances.size(); ++i) {
        LagSums sums;
        for (int axis = first_axis; axis < 3; ++axis) {
          sums.squares[axis] = along[axis].squares[i];
          sums.triples[axis] = along[axis].triples[i];
        }
        if (weights[i] == std::array<double, 3>{}) weights[i] = sums.triples;
        variances[i] = corrected_variance(sums, weights[i], noise);
      }
      slopes.add(*lag, variances);
    }
    return slopes;
  });
}

}  // namespace fuzzyfd::detail
