#pragma once

#include <opencv2/core/mat.hpp>

#include "base/runner.hpp"

namespace fuzzyfd::detail {

/// Thins the non-zero pixels of a CV_8U picture or volume to curves one pixel wide, as 0 and 255.
///
/// Components (joined through corners), holes, tunnels, cavities and the ends of curves are kept.
/// The wall round a cavity therefore stays a surface.
cv::Mat skeleton(const cv::Mat& foreground, const Runner& runner);

}  // namespace fuzzyfd::detail
