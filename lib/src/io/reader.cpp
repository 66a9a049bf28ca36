#include "fuzzyfd/io/reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <climits>

#include "fuzzyfd/warnings.hpp"
#include "io/bytes/failures.hpp"
#include "io/decoder.hpp"
#include "io/pixels/stack.hpp"

namespace fuzzyfd::io {
namespace {

void check_index(std::string_view what, int index, int count) {
  if (index < 0 || index >= count) {
    throw UsageError(fmt::format("there is no {} {}: the file has {}", what, index, count));
  }
}

Spacing spacing_in_plane(Spacing spacing) {
  if (spacing.sides.size() == 3) spacing.sides.erase(spacing.sides.begin());
  return spacing;
}

}  // namespace

void check_pixel_limit(const ReadOptions& options, std::int64_t columns, std::int64_t rows,
                       std::int64_t slices) {
  if (columns <= options.max_pixels / rows / slices) return;
  throw InputError(fmt::format(
      "too large: {} x {}{} pixels is over the limit of {}; raise it with `max-pixels`", columns,
      rows, slices > 1 ? fmt::format(" x {}", slices) : "", options.max_pixels));
}

cv::Size checked_size(const ReadOptions& options, std::int64_t columns, std::int64_t rows) {
  if (columns <= 0 || rows <= 0) throw_damaged("its width or height is not positive");
  check_pixel_limit(options, columns, rows);
  if (std::max(columns, rows) > INT_MAX) throw_unsupported("a side of 2^31 pixels or more");
  return {static_cast<int>(columns), static_cast<int>(rows)};
}

Image completed(Image pixels, Spacing spacing, bool transparent) {
  pixels.spacing = std::move(spacing);
  if (transparent && !pixels.region.empty()) {
    SilhouetteTest test;
    test.add(pixels);
    pixels.silhouette = test.passed();
  }
  return pixels;
}

Image Decoder::decode_window(int slice, cv::Rect window) {
  Image plane = decode(slice);
  plane.values = plane.values(window);
  if (!plane.region.empty()) plane.region = plane.region(window);
  return plane;
}

Reader::Reader(std::unique_ptr<Decoder> decoder, const ReadOptions& options)
    : decoder_(std::move(decoder)), options_(options) {}
Reader::Reader(Reader&&) noexcept = default;
Reader& Reader::operator=(Reader&&) noexcept = default;
Reader::~Reader() = default;

const FileInfo& Reader::info() const { return decoder_->info; }

const std::vector<std::string>& Reader::warnings() const { return decoder_->warnings; }

Image Reader::read_slice(int slice) {
  check_index("slice", slice, info().slices);
  const cv::Size size = info().slice_size(slice);
  check_pixel_limit(options_, size.width, size.height);
  return with_input_errors([&] {
    return completed(decoder_->decode(slice), spacing_in_plane(info().spacing),
                     decoder_->transparent);
  });
}

Image Reader::read_volume(int volume) {
  check_index("volume", volume, info().volumes());
  const VolumePlan& plan = decoder_->volumes;
  if (!plan.error.empty()) throw InputError(plan.error);
  const int depth = info().slices_per_volume;
  const auto slice_at = [&](int z) {
    return plan.order.empty() ? volume * depth + z : plan.order[volume * depth + z];
  };
  const cv::Size size = info().slice_size(slice_at(0));
  check_pixel_limit(options_, size.width, size.height, depth);
  merge_warnings(decoder_->warnings, plan.warnings);
  return with_input_errors([&] {
    Stack stack(depth);
    for (int z = 0; z < depth; ++z) stack.add(decoder_->decode(slice_at(z)));
    return completed(stack.volume(), info().spacing.sides.size() == 3 ? info().spacing : Spacing{},
                     decoder_->transparent);
  });
}

Image Reader::read_window(int slice, cv::Rect window) {
  check_index("slice", slice, info().slices);
  const cv::Size size = info().slice_size(slice);
  if (window.empty() || window.x < 0 || window.y < 0 || window.width > size.width - window.x ||
      window.height > size.height - window.y) {
    throw UsageError(fmt::format("the window {},{},{},{} is not inside the {} x {} image", window.x,
                                 window.y, window.width, window.height, size.width, size.height));
  }
  const cv::Size held = info().block.empty() ? size : window.size();
  check_pixel_limit(options_, held.width, held.height);
  return with_input_errors([&] {
    Image plane = decoder_->decode_window(slice, window);
    plane.spacing = spacing_in_plane(info().spacing);
    return plane;
  });
}

Reader open(const std::filesystem::path& path, const ReadOptions& options) {
  if (options.max_pixels < 1) throw UsageError("the limit on pixels must be positive");
  if (options.channel.index < 0) throw UsageError("channels are numbered from 0");
  return {with_input_errors([&] { return open_decoder(path, options); }), options};
}

}  // namespace fuzzyfd::io
