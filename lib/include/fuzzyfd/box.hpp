#pragma once

// The methods that count a binary foreground on a grid.

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "fuzzyfd/result.hpp"
#include "fuzzyfd/values.hpp"

namespace fuzzyfd {

/// How box counts become a dimension. docs/box-sizes.md has each.
enum class BoxRule { plain, lattice, dilation };

/// What is taken of the counts on several grids: the least, the mean, or a slope for each grid.
enum class Combine { least, mean, slopes };

/// What the grid is laid over: the image, or the image padded to a square about its middle. With
/// `first_object` it is first cropped to the leftmost object, if that spans over a quarter of it.
enum class Frame { image, square, first_object };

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
  /// Count only the boxes that hold background too.
  bool both_phases = false;
  Frame frame = Frame::image;
  /// Fit the run of at least this many sizes that has the greatest adjusted R squared.
  std::optional<int> fit_window;
  /// Add the detail `mean_lacunarity`, from the masses of the boxes.
  bool lacunarity = false;
  /// Add the area, perimeter and hull of a picture's foreground.
  bool shape = false;
};

/// A field's published way of counting boxes, as values of the parameters of `box`.
struct BoxPreset {
  std::string name;
  std::string field;
  std::string source;
  Parameters values;
  /// How the sizes follow from the image, in words.
  std::string size_rule;
  /// That rule, given the frame's sides and the object's longest.
  std::vector<double> (*sizes)(std::span<const std::int64_t> frame, std::int64_t extent) = nullptr;
  /// 2 or 3 if it is published for pictures or volumes alone.
  int rank = 0;
};

/// The values of the parameter `preset`.
std::span<const BoxPreset> box_presets();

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

struct MassRadiusOptions {
  ForegroundOptions foreground;
  /// In pixels. Empty: from 3.5 to an eighth of the object, at two to an octave.
  std::vector<double> radii;
  /// One centre, as (x, y) or (x, y, z) in pixels. Empty: up to 1000 of the object's inner pixels.
  std::vector<double> centre;
};

/// The slope of the foreground's mass within a distance of its own pixels: the sandbox method.
Result mass_radius(const Image& image, const MassRadiusOptions& options = {},
                   const Execution& execution = {});

Result lattice(const Image& image, const ForegroundOptions& options = {},
               const Execution& execution = {});

}  // namespace fuzzyfd
