#pragma once

// `sizes` beyond a list of pixels: a range, lengths in a unit, or a word for a study.

#include "fuzzyfd/parameters.hpp"

namespace fuzzyfd::detail {

/// Set among a method's parameters if its `sizes` came from a range, or are to make one.
inline constexpr const char* as_range = "sizes as a range";

struct Lengths {
  /// The two ends, of a range.
  std::vector<double> numbers;
  bool range = false;
  /// Empty for pixels.
  std::string unit;
};

/// Reads "4:64", "0.5mm:8mm", "0.5:8mm" or "500um,1mm". Absent for any other text, a plain list
/// included.
std::optional<Lengths> parse_lengths(std::string_view text);

}  // namespace fuzzyfd::detail
