#pragma once

// Random images, and the plain definitions that the texture methods and maps are held to.

#include <functional>
#include <opencv2/core.hpp>
#include <vector>

#include "base/geometry.hpp"
#include "fuzzyfd/image.hpp"

namespace fuzzyfd::test::textures {

using detail::Bounds;
using detail::Index3;

Bounds whole(const cv::Mat& pixels);
void each_pixel(const Bounds& block, const std::function<void(const Index3&)>& body);
/// A view of a block.
cv::Mat crop(const cv::Mat& pixels, const Bounds& block);
/// NaN outside the region. For 8-bit, float and double pixels.
double value_at(const Image& image, const Index3& at);

cv::Mat noise(const std::vector<int>& shape, int levels, int seed);
/// Inside `for_all`: an 8-bit picture or volume, often strided, and often with a ragged region.
Image random_image(int longest_side, int longest_volume_side);
cv::Mat to_8_bits(const cv::Mat& values);

/// NaN with fewer than two positive counts.
double log_slope(const std::vector<double>& sizes, const std::vector<double>& counts);

/// The region's values in each box of a grid from the corner of `area`. Boxes take in `overlap`
/// pixels of the next, and empty ones are left out.
std::vector<std::vector<double>> boxes_of(const Image& image, const Bounds& area, int size,
                                          int overlap = 0);
std::vector<double> plain_dbc_counts(const Image& image, const Bounds& area,
                                     const std::vector<double>& sizes, double height);
/// 0 for a lag that does not fit or is lost in rounding.
std::vector<double> plain_variogram(const Image& image, const Bounds& area,
                                    const std::vector<double>& lags, double quantum);

/// The blankets grow within `window`, and their area is taken over `core`.
std::vector<double> plain_blanket_areas(const Image& image, const Bounds& window,
                                        const Bounds& core, const std::vector<double>& steps);

}  // namespace fuzzyfd::test::textures
