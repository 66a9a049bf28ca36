#pragma once

#include <map>

#include "fuzzyfd/json.hpp"
#include "report/drawing.hpp"

namespace fuzzyfd::cli {

/// A result record's charts: its spectrum, its log-log curve with the fitted range and local
/// slopes, or both. None unless the record's status is "ok".
std::vector<Drawing> charts_of(const Json& record);

/// Each group's values as dots, with a box from the lower to the upper quartile.
Drawing distribution_chart(const std::string& title,
                           const std::map<std::string, std::vector<double>>& groups);

/// Interpolates in sorted values.
double quantile(const std::vector<double>& sorted, double share);

}  // namespace fuzzyfd::cli
