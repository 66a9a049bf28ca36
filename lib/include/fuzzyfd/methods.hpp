#pragma once

#include <span>
#include <string_view>

#include "fuzzyfd/execution.hpp"
#include "fuzzyfd/image.hpp"
#include "fuzzyfd/parameters.hpp"
#include "fuzzyfd/result.hpp"

namespace fuzzyfd {

namespace detail {
class Runner;
class Counter;
}  // namespace detail

/// What a method's `scales`, `counts` and interval are.
struct CurveTraits {
  std::string scale_title = "box size (pixels)";
  std::string count_title = "boxes";
  /// The interval is a confidence interval, and not the scatter about a line.
  bool calibrated = false;
  /// Scales are lengths in space, counted in a pixel's finest side, so its sides may differ.
  bool physical = false;
};

/// A row of the table of methods that measure an image.
struct Method : Description {
  /// Takes parameters that have been through `resolve`.
  Result (*run)(const Image&, const Parameters&, const Execution&) = nullptr;
  /// Set where the method's counts add across tiles: see tiles.hpp.
  Result (*run_tiled)(detail::Counter&, const Parameters&, const detail::Runner&) = nullptr;
  /// Its own details that hold one value, for the columns of a table.
  std::vector<std::string> values;
  CurveTraits curve;
  /// Those that only some resolved parameters add. May be null.
  std::vector<std::string> (*optional_values)(const Parameters&) = nullptr;
  /// `run_tiled` looks across the edges of tiles.
  bool needs_margins = false;
};

std::span<const Method> methods();

/// Throws UsageError, with a suggestion, if there is no such method.
const Method& find_method(std::string_view name);

/// Measures by name. Each method also has a typed function, in a header of its own.
Result measure(const Image& image, std::string_view method, const Parameters& parameters = {},
               const Execution& execution = {});

}  // namespace fuzzyfd
