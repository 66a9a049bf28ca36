#pragma once

#include <vector>

#include "fuzzyfd/result.hpp"
#include "fuzzyfd/values.hpp"

namespace fuzzyfd {

/// The fuzzy 256-level escape dimension. It reads only the histogram.
Result fuzzy(const Image& image, const LevelOptions& options = {}, const Execution& execution = {});

struct SpectrumOptions {
  LevelOptions levels;
  /// Box sides in pixels. Empty: doubling sizes, from 4 to 64 where the region is large enough.
  std::vector<int> sizes;
  Origin origin = Origin::object;
};

/// Box counts at all 255 thresholds at once. The details hold `cut_counts` and `contour_counts`
/// (a row of 256 for each size), and `cut_dimensions` and `contour_dimensions` (256 each).
Result fuzzy_spectrum(const Image& image, const SpectrumOptions& options = {},
                      const Execution& execution = {});

struct FuzzyBoxOptions {
  /// A pixel's membership is its level over 255.
  LevelOptions levels;
  /// With `dark`, the low end of the range has membership 1.
  Polarity polarity = Polarity::bright;
  /// Box sides in pixels. Empty: doubling sizes, well below the object's extent.
  std::vector<int> sizes;
  Origin origin = Origin::object;
};

/// Box counting without a threshold: a box counts as much as its greatest membership.
Result fuzzy_box(const Image& image, const FuzzyBoxOptions& options = {},
                 const Execution& execution = {});

}  // namespace fuzzyfd
