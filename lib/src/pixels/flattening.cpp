#include "pixels/flattening.hpp"

#include <cmath>
#include <opencv2/imgproc.hpp>

#include "base/blocks.hpp"
#include "base/cells.hpp"
#include "pixels/view.hpp"

namespace fuzzyfd::detail {
namespace {

Bounds region_bounds(const PixelView& view) {
  if (view.region().empty()) return {{}, view.shape()};
  Bounds bounds;
  for (int z = 0; z < view.shape()[0]; ++z) {
    const cv::Mat slice(static_cast<int>(view.shape()[1]), static_cast<int>(view.shape()[2]), CV_8U,
                        row_at(view.region(), z, 0), view.region().step[view.rank() - 2]);
    const cv::Rect box = cv::boundingRect(slice);
    bounds.include({{z, box.y, box.x}, {z + 1, box.br().y, box.br().x}});
  }
  return bounds;
}

/// `values` is a block in memory order.
void blur(std::vector<double>& values, const Bounds& block, double deviation,
          const Runner& runner) {
  const cv::Mat kernel =
      cv::getGaussianKernel(2 * static_cast<int>(std::ceil(4 * deviation)) + 1, deviation);
  const auto filter = [](const cv::Mat& part, const cv::Mat& across, const cv::Mat& down) {
    cv::sepFilter2D(part.clone(), part, CV_64F, across, down, {-1, -1}, 0, cv::BORDER_REPLICATE);
  };
  const auto side = [&](int axis) { return static_cast<int>(block.side(axis)); };
  const cv::Mat slices(side(0), side(1) * side(2), CV_64F, values.data());
  runner.part(0, 0.7).for_blocks(side(0), 1, [&](std::size_t z, std::size_t, int) {
    filter(slices.row(static_cast<int>(z)).reshape(1, side(1)), kernel, kernel);
  });
  if (side(0) == 1) return;
  runner.part(0.7, 1).for_blocks(slices.cols, 1024, [&](std::size_t begin, std::size_t end, int) {
    filter(slices.colRange(static_cast<int>(begin), static_cast<int>(end)),
           cv::Mat(1, 1, CV_64F, cv::Scalar(1)), kernel);
  });
}

}  // namespace

Image flattened(const Image& image, double deviation, const Runner& runner) {
  if (deviation == 0 || image.silhouette || image.shape_on_black) return image;
  const PixelView view(image, runner);
  const Bounds block = region_bounds(view);
  if (block.empty()) return image;
  std::vector<double> values, weights;
  view.read(block, values);
  std::vector<double> blurred = values;
  if (std::ranges::any_of(values, [](double value) { return std::isnan(value); })) {
    for (double& value : blurred) {
      weights.push_back(std::isnan(value) ? 0 : 1);
      value = std::isnan(value) ? 0 : value;
    }
    blur(weights, block, deviation, runner.part(0, 0.5));
  }
  blur(blurred, block, deviation, runner.part(0.5, 1));

  Image flat = image;
  flat.values = cv::Mat::zeros(view.rank(), view.values().size.p, CV_64F);
  flat.region = view.region();
  std::size_t at = 0;
  for_rows_of(block, [&](std::int64_t z, std::int64_t y) {
    auto* row = row_at<double>(flat.values, static_cast<int>(z), static_cast<int>(y));
    for (std::int64_t x = block.begin[2]; x < block.end[2]; ++x, ++at) {
      if (std::isnan(values[at])) continue;
      const double ground = weights.empty() ? blurred[at] : blurred[at] / weights[at];
      // Where the image is even, rounding errors must not pass for a pattern.
      const double rest = values[at] - (view.depth() <= CV_32S ? std::round(ground) : ground);
      row[x] = std::abs(rest) > 1e-12 * std::abs(ground) ? rest : 0;
    }
  });
  return flat;
}

}  // namespace fuzzyfd::detail
