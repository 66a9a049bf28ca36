#pragma once

#include "base/runner.hpp"
#include "fuzzyfd/correlation.hpp"

namespace fuzzyfd::detail {

/// `radii`, `rule` and `fit-range`.
std::vector<ParameterSpec> correlation_specs();

/// The automatic rule fits no radius below `least_radius`.
Result correlate(const cv::Mat& points, const CorrelationOptions& options, const Runner& runner,
                 double least_radius = 0);

}  // namespace fuzzyfd::detail
