#pragma once

// The methods that count a binary foreground on a grid.

#include <optional>
#include <vector>

#include "fuzzyfd/result.hpp"
#include "fuzzyfd/values.hpp"

namespace fuzzyfd {

/// How box counts become a dimension. docs/box-sizes.md has each.
enum class BoxRule { plain, lattice, dilation };

/// What is taken of the counts on several grids.
enum class Combine { least, mean };

struct BoxOptions {
  ForegroundOptions foreground;
  /// Box sides in pixels, which need not be whole. Empty: chosen for the object.
  std::vector<double> sizes;
  Origin origin = Origin::object;
  /// Shifts of the grid along each axis.
  std::optional<int> offsets;
  /// Unset: the least of some `offsets`, and the mean of all.
  std::optional<Combine> combine;
  /// Every position of the grid, in place of `offsets`. The sizes must then be whole.
  bool all_offsets = false;
  /// Unset: `plain` for given sizes or shifts; otherwise `lattice` where it applies, or `dilation`.
  std::optional<BoxRule> rule;
};

/// The default sizes of ImageJ's Fractal Box Count, which give its counts.
std::vector<double> imagej_box_sizes();

Result box(const Image& image, const BoxOptions& options = {}, const Execution& execution = {});

struct TessellationOptions {
  ForegroundOptions foreground;
  /// Tile sides in pixels. Empty: 1 to 10.
  std::vector<int> sizes;
  /// Pixels from one tile to the next. Unset: the tile's side.
  std::optional<int> step;
};

Result tessellation(const Image& image, const TessellationOptions& options = {},
                    const Execution& execution = {});

Result lattice(const Image& image, const ForegroundOptions& options = {},
               const Execution& execution = {});

}  // namespace fuzzyfd
