#pragma once

// What the size of a pixel means for a result.

#include <array>

#include "fuzzyfd/image.hpp"
#include "fuzzyfd/result.hpp"

namespace fuzzyfd::detail {

/// Warns, and is false, where the pixel's sides differ.
bool check_square_pixels(const Spacing& spacing, std::vector<std::string>& warnings);

/// That of a square pixel with the finest of these sides.
Spacing finest_side(const Spacing& spacing);

/// The sides as (slice, row, column), in the finest of them, or 1 where unknown. A ratio within
/// rounding of a whole number is whole.
std::array<double, 3> side_ratios(const Spacing& spacing);

/// Adds the physical scales, or a warning where the pixel's sides differ.
void apply_spacing(Result& result, const Spacing& spacing);

}  // namespace fuzzyfd::detail
