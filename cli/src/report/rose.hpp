#pragma once

#include "fuzzyfd/json.hpp"
#include "report/drawing.hpp"

namespace fuzzyfd::cli {

/// The dimension and the relative roughness in each direction, of a record that has them.
Drawing rose_chart(const Json& record, cv::Size2d size);

}  // namespace fuzzyfd::cli
