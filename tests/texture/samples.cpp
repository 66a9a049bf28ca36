#include "texture/samples.hpp"

#include <algorithm>
#include <cmath>

#include "fuzzyfd/fit.hpp"
#include "support/property.hpp"

namespace fuzzyfd::test::textures {

Bounds whole(const cv::Mat& pixels) {
  return {{},
          {pixels.dims == 3 ? pixels.size[0] : 1, pixels.size[pixels.dims - 2],
           pixels.size[pixels.dims - 1]}};
}

void each_pixel(const Bounds& block, const std::function<void(const Index3&)>& body) {
  for (auto z = block.begin[0]; z < block.end[0]; ++z) {
    for (auto y = block.begin[1]; y < block.end[1]; ++y) {
      for (auto x = block.begin[2]; x < block.end[2]; ++x) body({z, y, x});
    }
  }
}

cv::Mat crop(const cv::Mat& pixels, const Bounds& block) {
  if (pixels.empty()) return pixels;
  std::vector<cv::Range> ranges;
  for (int axis = 3 - pixels.dims; axis < 3; ++axis) {
    ranges.emplace_back(block.begin[axis], block.end[axis]);
  }
  return pixels(ranges);
}

double value_at(const Image& image, const Index3& at) {
  const int place[] = {static_cast<int>(at[0]), static_cast<int>(at[1]), static_cast<int>(at[2])};
  const int* index = place + 3 - image.values.dims;
  if (image.region.data != nullptr && image.region.at<uchar>(index) == 0) return NAN;
  if (image.values.depth() == CV_8U) return image.values.at<uchar>(index);
  if (image.values.depth() == CV_16U) return image.values.at<ushort>(index);
  if (image.values.depth() == CV_32F) return image.values.at<float>(index);
  return image.values.at<double>(index);
}

cv::Mat noise(const std::vector<int>& shape, int levels, int seed) {
  cv::Mat pixels(shape, CV_8U);
  cv::RNG(seed + 1).fill(pixels, cv::RNG::UNIFORM, 0, levels);
  return pixels;
}

Image random_image(int longest_side, int longest_volume_side) {
  const auto side = [&] { return pick(1, longest_volume_side); };
  std::vector<int> shape = {pick(1, longest_side), pick(1, longest_side)};
  if (pick(0, 2) == 0) shape = {pick(2, longest_volume_side), side(), side()};
  const int margin = pick(0, 1);
  shape.back() += margin;
  const int seed = pick(0, 9999);
  Image image(noise(shape, pick(0, 1) == 0 ? pick(1, 12) : 256, seed));
  const int holes = pick(0, 3);
  if (holes > 1) image.region = noise(shape, holes == 2 ? 2 : 30, seed + 1);
  Bounds view = whole(image.values);
  view.begin[2] = margin;
  return {crop(image.values, view), crop(image.region, view)};
}

cv::Mat to_8_bits(const cv::Mat& values) {
  cv::Mat levels;
  cv::normalize(values, levels, 0, 255, cv::NORM_MINMAX, CV_8U);
  return levels;
}

double log_slope(const std::vector<double>& sizes, const std::vector<double>& counts) {
  const auto fit = fit_power_law(sizes, counts);
  return fit ? fit->slope : NAN;
}

std::vector<std::vector<double>> boxes_of(const Image& image, const Bounds& area, int size,
                                          int overlap) {
  std::vector<std::vector<double>> boxes;
  Bounds grid;
  for (int axis = 0; axis < 3; ++axis) grid.end[axis] = (area.side(axis) + size - 1) / size;
  each_pixel(grid, [&](const Index3& number) {
    Bounds box;
    for (int axis = 0; axis < 3; ++axis) {
      box.begin[axis] = area.begin[axis] + number[axis] * size;
      box.end[axis] = box.begin[axis] + size + overlap;
    }
    std::vector<double> values;
    each_pixel(box.intersection(area), [&](const Index3& at) {
      if (const double value = value_at(image, at); !std::isnan(value)) values.push_back(value);
    });
    if (!values.empty()) boxes.push_back(std::move(values));
  });
  return boxes;
}

std::vector<double> plain_dbc_counts(const Image& image, const Bounds& area,
                                     const std::vector<double>& sizes, double height) {
  std::vector<double> counts;
  for (const double size : sizes) {
    counts.push_back(0);
    for (const auto& box : boxes_of(image, area, static_cast<int>(size))) {
      const auto [low, high] = std::ranges::minmax(box);
      const auto storey = [&](double level) { return std::floor(level / (size * height) + 1e-9); };
      counts.back() += (storey(high) - storey(low) + 1) * static_cast<double>(box.size()) /
                       std::pow(size, image.values.dims);
    }
  }
  return counts;
}

std::vector<double> plain_variogram(const Image& image, const Bounds& area,
                                    const std::vector<double>& lags, double quantum) {
  std::vector<double> variances(lags.size());
  cv::Vec3d weights;
  for (std::size_t i = lags.size(); i-- > 0;) {
    const auto lag = static_cast<int>(lags[i]);
    cv::Vec3d squares, triples;
    each_pixel(area, [&](const Index3& first) {
      for (int axis = 0; axis < 3; ++axis) {
        Index3 middle = first, last = first;
        middle[axis] += lag;
        last[axis] += 2 * lag;
        if (last[axis] >= area.end[axis]) continue;
        const double difference =
            value_at(image, first) - 2 * value_at(image, middle) + value_at(image, last);
        if (std::isnan(difference)) continue;
        squares[axis] += difference * difference;
        triples[axis] += 1;
      }
    });
    if (weights == cv::Vec3d()) weights = triples;
    double sum = 0, weight = 0;
    for (int axis = 0; axis < 3; ++axis) {
      if (triples[axis] == 0) continue;
      sum += weights[axis] * (squares[axis] / triples[axis]);
      weight += weights[axis];
    }
    const double rounding = 6 * quantum * quantum / 12, variance = sum / weight - rounding;
    variances[i] = variance > rounding / 4 ? variance : 0;
  }
  return variances;
}

std::vector<double> plain_blanket_areas(const Image& image, const Bounds& window,
                                        const Bounds& core, const std::vector<double>& steps) {
  const Index3 strides{(window.side(1) + 2) * (window.side(2) + 2), window.side(2) + 2, 1};
  const auto index = [&](const Index3& at) {
    std::int64_t sum = 0;
    for (int axis = 0; axis < 3; ++axis) sum += (at[axis] - window.begin[axis] + 1) * strides[axis];
    return sum;
  };
  std::vector<double> upper((window.side(0) + 2) * strides[0], NAN), areas;
  each_pixel(window, [&](const Index3& at) { upper[index(at)] = value_at(image, at); });
  std::vector<double> lower = upper;
  for (int step = 1; step <= steps.back(); ++step) {
    const std::vector<double> above = upper, below = lower;
    each_pixel(window, [&](const Index3& at) {
      const std::int64_t i = index(at);
      if (std::isnan(above[i])) return;
      upper[i] += 1;
      lower[i] -= 1;
      for (const std::int64_t stride : strides) {
        upper[i] = std::fmax(upper[i], std::fmax(above[i - stride], above[i + stride]));
        lower[i] = std::fmin(lower[i], std::fmin(below[i - stride], below[i + stride]));
      }
    });
    if (std::ranges::count(steps, step) == 0) continue;
    areas.push_back(0);
    each_pixel(core, [&](const Index3& at) {
      const std::int64_t i = index(at);
      if (!std::isnan(above[i])) areas.back() += (upper[i] - lower[i] - above[i] + below[i]) / 2;
    });
  }
  return areas;
}

}  // namespace fuzzyfd::test::textures
