#pragma once

#include "fuzzyfd/json.hpp"
#include "report/drawing.hpp"

namespace fuzzyfd::cli {

/// A result record's charts: its spectrum, its log-log curve with the fitted range and local
/// slopes, or both, and its rose. None unless the record's status is "ok".
std::vector<Drawing> charts_of(const Json& record);

}  // namespace fuzzyfd::cli
