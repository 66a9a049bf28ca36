#pragma once

#include <string>
#include <string_view>

namespace fuzzyfd::detail {

constexpr double millimetres_per_inch = 25.4;

/// A unit of length as records spell it, such as "um" for any way to write a micrometre. Empty for
/// pixels, and for text that is no word.
std::string plain_unit(std::string_view unit);

/// The length of a plain unit, or 0 for a rare one.
double millimetres_in(std::string_view unit);

/// A length in the plain unit `to`, or 0 if the units cannot be compared.
double converted(double length, std::string_view from, std::string_view to);

}  // namespace fuzzyfd::detail
