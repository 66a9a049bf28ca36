#include "fuzzyfd/io/series.hpp"

#include <algorithm>
#include <cmath>

#include "fuzzyfd/warnings.hpp"
#include "io/bytes/failures.hpp"
#include "io/dicom/geometry.hpp"
#include "io/pixels/placement.hpp"
#include "io/pixels/stack.hpp"

namespace fuzzyfd::io {

std::optional<SlicePosition> read_slice_position(const std::filesystem::path& path) {
  // No pixels are read, so no limit applies.
  const auto geometry = with_input_errors(
      [&] { return slice_geometry(*open_decoder(path, {.max_pixels = INT64_MAX})); });
  if (!geometry) return {};
  return geometry->position;
}

SeriesVolume read_series(std::span<const std::filesystem::path> paths, const ReadOptions& options) {
  if (paths.empty()) throw UsageError("a series needs at least one slice");
  SeriesVolume volume;
  Stack stack(static_cast<int>(paths.size()));
  std::vector<SlicePosition> positions;
  Spacing spacing;
  double stated_distance = 0;
  bool transparent = true;

  const auto add_slice = [&](const std::filesystem::path& path) {
    const std::unique_ptr<Decoder> decoder = open_decoder(path, options);
    const FileInfo& info = decoder->info;
    if (info.slices != 1) throw InputError("a file with several slices cannot be part of a series");
    check_pixel_limit(options, info.columns, info.rows, std::ssize(paths));
    const SliceGeometry geometry = slice_geometry(*decoder).value_or(SliceGeometry{});
    if (positions.empty()) {
      spacing = info.spacing;
      stated_distance = geometry.stated_distance;
    }
    const auto same_side = [](double a, double b) { return std::abs(a - b) <= 1e-3 * a; };
    if (!std::ranges::equal(spacing.sides, info.spacing.sides, same_side)) {
      warn(volume.warnings, "mixed-spacing",
           "the slices differ in pixel spacing; that of the first is used");
    }
    transparent &= decoder->transparent;
    positions.push_back(geometry.position);
    stack.add(decoder->decode(0));
    merge_warnings(volume.warnings, decoder->warnings);
  };
  for (const std::filesystem::path& path : paths) {
    try {
      with_input_errors([&] { add_slice(path); });
    } catch (const InputError& error) {
      throw InputError(path.filename().string() + ": " + error.what());
    }
  }
  const double distance = slice_distance(positions);
  add_slice_spacing(spacing, distance > 0 ? distance : stated_distance);
  volume.image =
      completed(stack.volume(), spacing.sides.size() == 3 ? spacing : Spacing{}, transparent);
  return volume;
}

}  // namespace fuzzyfd::io
