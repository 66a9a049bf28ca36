#pragma once

// Sums and maxima over every window of a tile, one axis at a time.
//
// Running sums would round differently wherever a tile began. Here a run of n items is put together
// from blocks of 1, 2, 4... items, as the binary digits of n say, so its rounding depends on those
// items alone, and it costs log n steps.

#include <array>
#include <cmath>
#include <functional>
#include <opencv2/core.hpp>
#include <vector>

#include "methods/map/windows.hpp"
#include "simd/slopes.hpp"

namespace fuzzyfd::detail {

/// Items `first`, `first + stride`... `count` of them, and then item `extra` unless it is negative.
struct Run {
  std::int64_t first = 0;
  std::int64_t count = 0;
  std::int64_t extra = -1;
};

/// What becomes of one axis: its `length` items give way to one for each run.
struct AxisRuns {
  std::int64_t length = 0;
  std::int64_t stride = 1;
  std::vector<Run> runs;
};

/// Folds the slowest axis with `merge`, for which zero must change nothing, and makes it the
/// fastest. So the loops always run along whole lines in memory.
template <class T, class Merge>
std::vector<T> fold_slowest_axis(std::vector<T> items, const AxisRuns& axis, Merge merge) {
  const std::int64_t width = std::ssize(items) / axis.length;
  const auto merge_into = [&](T* to, const T* from, std::int64_t count) {
    for (std::int64_t i = 0; i < count; ++i) to[i] = merge(to[i], from[i]);
  };
  std::vector<T> folded(axis.runs.size() * width);
  std::int64_t longest = 0;
  for (const Run& run : axis.runs) longest = std::max(longest, run.count);
  for (std::int64_t block = 1;; block *= 2) {
    T* line = folded.data();
    for (const Run& run : axis.runs) {
      if (block == 1 && run.extra >= 0) merge_into(line, &items[run.extra * width], width);
      if ((run.count & block) != 0) {
        const std::int64_t done = run.count & (block - 1);
        merge_into(line, &items[(run.first + done * axis.stride) * width], width);
      }
      line += width;
    }
    if (2 * block > longest) break;
    const std::int64_t gap = block * axis.stride;
    for (std::int64_t at = 0; at + gap < axis.length; ++at) {
      merge_into(&items[at * width], &items[(at + gap) * width], width);
    }
  }

  items.resize(folded.size());
  const int lines = static_cast<int>(axis.runs.size()), type = CV_8UC(sizeof(T));
  cv::Mat turned(static_cast<int>(width), lines, type, items.data());
  cv::transpose(cv::Mat(lines, static_cast<int>(width), type, folded.data()), turned);
  return items;
}

/// Folds each of the last `rank` axes, which leaves them in their own order again.
template <class T, class Merge = std::plus<T>>
std::vector<T> fold_axes(std::vector<T> items, const std::array<AxisRuns, 3>& axes, int rank,
                         Merge merge = {}) {
  for (int axis = 3 - rank; axis < 3; ++axis) {
    items = fold_slowest_axis(std::move(items), axes[axis], merge);
  }
  return items;
}

/// For each axis of a tile's source, the run of pixels in each of the tile's windows.
inline std::array<AxisRuns, 3> window_runs(const Windows& windows, const Bounds& tile) {
  const Bounds source = windows.source(tile);
  std::array<AxisRuns, 3> axes;
  for (int axis = 0; axis < 3; ++axis) {
    axes[axis].length = source.side(axis);
    for (std::int64_t output = tile.begin[axis]; output < tile.end[axis]; ++output) {
      const std::int64_t begin = windows.begin(output);
      axes[axis].runs.push_back({begin - source.begin[axis], windows.end(axis, output) - begin});
    }
  }
  return axes;
}

/// Fills a map with offset + factor * slope. `slopes_of(tile)` gives a tile's, in memory order.
template <class SlopesOf>
cv::Mat slope_map(const Windows& windows, double offset, double factor, const Runner& runner,
                  const SlopesOf& slopes_of) {
  const std::int64_t side = windows.rank == 2 ? std::max<std::int64_t>(128, 2 * windows.side)
                                              : std::max<std::int64_t>(32, windows.side);
  const Cells tiles = windows.tiles({side, side, side});
  cv::Mat map = windows.new_map();
  runner.for_blocks(tiles.size(), 1, [&](std::size_t index, std::size_t, int) {
    const Bounds tile = tiles[index];
    const std::vector<float> values = slopes_of(tile).dimensions(offset, factor);
    const float* next = values.data();
    for_rows_of(tile, [&](std::int64_t z, std::int64_t y) {
      std::copy_n(next, tile.side(2), windows.map_row(map, z, y) + tile.begin[2]);
      next += tile.side(2);
    });
  });
  return map;
}

}  // namespace fuzzyfd::detail
