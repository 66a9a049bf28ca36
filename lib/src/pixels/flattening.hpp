#pragma once

#include "base/runner.hpp"
#include "fuzzyfd/image.hpp"

namespace fuzzyfd::detail {

/// The image less its Gaussian blur, as doubles, or the image itself if `deviation` is 0. The blur
/// sees only the region, repeats the edge of its bounding box, and is rounded for whole values.
Image flattened(const Image& image, double deviation, const Runner& runner);

}  // namespace fuzzyfd::detail
