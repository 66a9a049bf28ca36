#pragma once

#include <string>
#include <string_view>

#include "fuzzyfd/image.hpp"

namespace fuzzyfd::detail {

constexpr double millimetres_per_inch = 25.4;

/// Headers round spacings, so lengths that differ by this share are equal.
constexpr double spacing_tolerance = 0.01;

/// Without the distance between slices, if `rank` is that of a picture.
inline Spacing spacing_of_rank(Spacing spacing, int rank) {
  if (spacing.sides.size() == 3 && rank == 2) spacing.sides.erase(spacing.sides.begin());
  return spacing;
}

/// A unit of length as records spell it, such as "um" for any way to write a micrometre. Empty for
/// pixels, and for text that is no word.
std::string plain_unit(std::string_view unit);

/// The length of a plain unit, or 0 for a rare one.
double millimetres_in(std::string_view unit);

/// A length in the plain unit `to`, or 0 if the units cannot be compared.
double converted(double length, std::string_view from, std::string_view to);

}  // namespace fuzzyfd::detail
