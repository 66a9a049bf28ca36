#pragma once

#include <map>

#include "fuzzyfd/json.hpp"
#include "report/drawing.hpp"
#include "report/statistics.hpp"

namespace fuzzyfd::cli {

/// A result record's charts: its spectrum, its log-log curve with the fitted range and local
/// slopes, or both, and its rose. None unless the record's status is "ok".
std::vector<Drawing> charts_of(const Json& record);

/// Each group's sorted values as dots, with a box from the lower to the upper quartile.
Drawing distribution_chart(const std::string& title,
                           const std::map<std::string, std::vector<double>>& groups);

/// Each object's dimension against its size, with a colour for each of a few groups.
Drawing size_chart(const std::string& title, const std::map<std::string, GroupValues>& groups);

}  // namespace fuzzyfd::cli
