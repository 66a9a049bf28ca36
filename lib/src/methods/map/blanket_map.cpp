// The local blanket dimension. After e steps a pixel's blanket depends on the pixels within e of
// it, so the area is taken over the window less a rim as wide as the last step.

#include "methods/map/folding.hpp"
#include "pixels/blankets.hpp"

namespace fuzzyfd::detail {

cv::Mat blanket_map(const PixelView& levels, const Windows& windows,
                    const std::vector<double>& steps, const Runner& runner) {
  Windows cores = windows;
  cores.side -= 2 * std::llround(steps.back());
  return slope_map(windows, windows.rank, -1, runner, [&](const Bounds& tile) {
    const Bounds source = windows.source(tile), counted = cores.source(tile);
    auto runs = window_runs(cores, tile);
    for (int axis = 0; axis < 3; ++axis) {
      runs[axis].length = source.side(axis);
      for (Run& run : runs[axis].runs) run.first += counted.begin[axis] - source.begin[axis];
    }
    simd::LogSlopes slopes(tile.volume());
    Blankets blankets(levels, source);
    for (std::size_t step = 1, next = 0; next < steps.size(); ++step) {
      const std::vector<std::uint16_t>& growth = blankets.grow();
      if (static_cast<double>(step) != steps[next]) continue;
      const auto volumes = fold_axes(plane_of<std::uint32_t>(growth), runs, windows.rank);
      slopes.add(steps[next++], plane_of<double>(volumes));
    }
    return slopes;
  });
}

}  // namespace fuzzyfd::detail
