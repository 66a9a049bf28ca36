#pragma once

#include "fuzzyfd/subjects.hpp"

namespace fuzzyfd::cli {

struct WiderCurve {
  std::vector<double> scales, counts;
};

/// A result's curve below and above the sizes that were fitted, so that a plot shows what they
/// leave out. It is measured for the plot alone.
WiderCurve wider_curve(const Subject& subject, const Result& result, const Execution& execution);

}  // namespace fuzzyfd::cli
