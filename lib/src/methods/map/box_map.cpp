// Local `box`, `fuzzy-spectrum` and `dbc`: each window is measured as if it were the whole image,
// on a grid that starts at its own corner.
//
// Along an axis, a window's boxes are whole but for the last, and whole boxes are shared between
// windows. So a tile needs only one box starting at each pixel and one last box for each window.
// A window's count is then a sum over every s-th whole box and its own last one.

#include "methods/map/folding.hpp"
#include "methods/surface/surface.hpp"

namespace fuzzyfd::detail {
namespace {

/// Planes of a tile's source, all 0 outside the region.
struct LevelPlanes {
  std::vector<std::uint8_t> levels;
  /// 255 less the level, so that the least level is found as a maximum too.
  std::vector<std::uint8_t> depths;
  std::vector<std::uint32_t> inside;
};

LevelPlanes read_level_planes(const PixelView& view, const Bounds& source) {
  const std::size_t pixels = source.volume();
  LevelPlanes planes{std::vector<std::uint8_t>(pixels), std::vector<std::uint8_t>(pixels),
                     std::vector<std::uint32_t>(pixels)};
  std::size_t at = 0;
  for_rows_of(source, [&](std::int64_t z, std::int64_t y) {
    const auto* level = static_cast<const std::uint8_t*>(view.row(view.row_index(z, y)));
    const std::uint8_t* mask = view.region_row(view.row_index(z, y));
    for (std::int64_t x = source.begin[2]; x < source.end[2]; ++x, ++at) {
      if (mask != nullptr && mask[x] == 0) continue;
      planes.levels[at] = level[x];
      planes.depths[at] = 255 - level[x];
      planes.inside[at] = 1;
    }
  });
  return planes;
}

struct BoxPlan {
  /// From pixels to boxes, and from boxes to windows.
  std::array<AxisRuns, 3> boxes, sums;
};

/// A box takes in `overlap` pixels of the next.
BoxPlan plan_boxes(const std::array<AxisRuns, 3>& windows, std::int64_t size,
                   std::int64_t overlap) {
  BoxPlan plan;
  for (int axis = 0; axis < 3; ++axis) {
    const std::int64_t length = windows[axis].length;
    std::vector<Run>& boxes = plan.boxes[axis].runs;
    // The first box is kept even where no whole one fits.
    for (std::int64_t first = 0; first == 0 || first + size + overlap <= length; ++first) {
      boxes.push_back({first, std::min(size + overlap, length)});
    }
    for (const Run& window : windows[axis].runs) {
      const std::int64_t whole = (window.count - 1) / size;
      plan.sums[axis].runs.push_back({window.first, whole, std::ssize(boxes)});
      boxes.push_back({window.first + whole * size, window.count - whole * size});
    }
    plan.boxes[axis].length = length;
    plan.sums[axis].length = std::ssize(boxes);
    plan.sums[axis].stride = size;
  }
  return plan;
}

/// Each window's count at one size; for `stacked`, times the pixels in a box.
std::vector<double> window_counts(const LevelPlanes& planes, const BoxPlan& plan, int rank,
                                  const BoxMapOptions& options, double size) {
  const auto greater = [](std::uint8_t a, std::uint8_t b) { return a < b ? b : a; };
  const auto total = [&](auto counts) {
    const auto sums = fold_axes(std::move(counts), plan.sums, rank);
    return std::vector<double>(sums.begin(), sums.end());
  };
  const auto highs = fold_axes(planes.levels, plan.boxes, rank, greater);
  std::vector<std::uint32_t> counts(highs.size());
  if (options.count == BoxCount::occupied) {
    std::ranges::transform(highs, counts.begin(), [](std::uint8_t high) { return high != 0; });
    return total(std::move(counts));
  }
  const auto depths = fold_axes(planes.depths, plan.boxes, rank, greater);
  if (options.count == BoxCount::contours) {
    std::ranges::transform(highs, depths, counts.begin(),
                           [](int high, int depth) { return std::max(0, high + depth - 255); });
    return total(std::move(counts));
  }

  const auto positions = stack_positions(size * options.height);
  const auto pixels = fold_axes(planes.inside, plan.boxes, rank);
  std::vector<double> stacked(highs.size());
  for (std::size_t i = 0; i < stacked.size(); ++i) {
    if (pixels[i] == 0) continue;
    const std::uint32_t boxes = positions[highs[i]] - positions[255 - depths[i]] + 1;
    stacked[i] = static_cast<double>(pixels[i]) * boxes;
  }
  return total(std::move(stacked));
}

}  // namespace

cv::Mat box_map(const PixelView& levels, const Windows& windows, const BoxMapOptions& options,
                const Runner& runner) {
  // Counts that are s^m times too large have a slope that is m too high.
  const double offset = options.count == BoxCount::stacked ? windows.rank : 0;
  const std::int64_t overlap = options.count == BoxCount::contours ? 1 : 0;
  return slope_map(windows, offset, -1, runner, [&](const Bounds& tile) {
    const LevelPlanes planes = read_level_planes(levels, windows.source(tile));
    const auto runs = window_runs(windows, tile);
    simd::LogSlopes slopes(tile.volume());
    for (const double size : options.sizes) {
      const BoxPlan plan = plan_boxes(runs, std::llround(size), overlap);
      slopes.add(size, window_counts(planes, plan, windows.rank, options, size));
    }
    return slopes;
  });
}

}  // namespace fuzzyfd::detail
