#pragma once

// Dimensions that theory gives.

#include "fuzzyfd/system.hpp"

namespace fuzzyfd::detail {

/// Absent where it is not known, as for pieces that may overlap.
std::optional<double> true_dimension(const System& system, SetPart part);

/// Of the chaos game's points at these weights, which sum to 1.
std::optional<double> true_correlation_dimension(const Ifs& ifs, std::span<const double> weights);

/// Adds `true_dimension` and `error` to the details, where there is a truth.
void compare_with_truth(Result& result, std::optional<double> truth);

}  // namespace fuzzyfd::detail
