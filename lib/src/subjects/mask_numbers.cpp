#include "subjects/mask_numbers.hpp"

#include <fmt/format.h>

#include <cstring>
#include <opencv2/core.hpp>

#include "base/blocks.hpp"
#include "base/pixel_types.hpp"
#include "fuzzyfd/colour.hpp"
#include "fuzzyfd/error.hpp"
#include "fuzzyfd/warnings.hpp"
#include "subjects/cutout.hpp"

namespace fuzzyfd::detail {
namespace {

/// Runs `body(number, run)` on each stretch of one number along a row. NaN counts as 0.
template <class Body>
void for_each_run(const cv::Mat& numbers, const Window& window, const Body& body) {
  with_sample_type(numbers.depth(), [&]<class T>(T) {
    constexpr int leap = 16 / sizeof(T);
    const int columns = window[2].size(), left = window[2].start;
    for_each_row(numbers, [&](int slice, int row) {
      const T* values = row_at<T>(numbers, slice, row);
      const int z = window[0].start + slice, y = window[1].start + row;
      for (int start = 0, end = 1; start < columns; start = end++) {
        // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): equal bytes are equal numbers.
        while (end + leap <= columns && std::memcmp(values + end - 1, values + end, 16) == 0)
          end += leap;
        while (end < columns && values[end] == values[start]) ++end;
        const double number = values[start];
        body(std::isnan(number) ? 0 : number,
             Window{{{z, z + 1}, {y, y + 1}, {left + start, left + end}}});
      }
    });
  });
}

}  // namespace

struct MaskNumbers::Census {
  /// The pixels of 0, and of the first few other numbers.
  std::map<double, std::uint64_t> pixels;
  SilhouetteTest shape;
  bool colour_samples = false;
  bool coloured = false;
};

MaskNumbers::MaskNumbers(std::shared_ptr<Source> source, Role role, const ReadingLimits& limits)
    : source_(std::move(source)), role_(role), limits_(limits), gray_(info().lossy) {
  if (role == Role::labels && info().lossy)
    fail("JPEG compression changes label numbers; use PNG or TIFF");
  Census census = take_census();
  silhouette_ = info().region == SourceInfo::Region::silhouette || census.shape.passed();
  gray_ |= !census.coloured;
  if (silhouette_ || (census.colour_samples && !census.coloured)) census = take_census();
  interpret(census);
}

void MaskNumbers::fail(const std::string& cause) const {
  throw InputError(fmt::format("{}{}{}: {}", role_ == Role::mask ? "mask" : "labels",
                               info().name.empty() ? "" : " ", info().name, cause));
}

Image MaskNumbers::read_stored(const std::vector<int>& slices, const Window& window) {
  try {
    if (!reader_ || reader_->slices() != slices) reader_.emplace(source_, slices, limits_);
    return reader_->read(window);
  } catch (const InputError& error) {
    fail(error.what());
  }
}

cv::Mat MaskNumbers::read(const std::vector<int>& slices, const Window& window) {
  return numbers_of(read_stored(slices, window));
}

cv::Mat MaskNumbers::numbers_of(const Image& stored) const {
  cv::Mat numbers = stored.values;
  if (numbers.channels() == 3) {
    numbers = gray_ || numbers.depth() != CV_8U
                  ? select_channel(numbers, {3}, {}).values
                  : map_pixels<std::uint8_t, std::int32_t>(
                        numbers, [](auto* rgb) { return rgb[0] << 16 | rgb[1] << 8 | rgb[2]; });
  }
  if (silhouette_)
    return Cutout{.shape = {ValueTest::Kind::in_region}}.apply(stored, {}, {}).values;
  if (stored.region.empty()) return numbers;
  cv::Mat visible = cv::Mat::zeros(numbers.dims, numbers.size.p, numbers.type());
  numbers.copyTo(visible, stored.region);
  return visible;
}

MaskNumbers::Census MaskNumbers::take_census() {
  Census census;
  const int count = static_cast<int>(info().slices.size());
  for (int first = 0; first < count; first += info().lazy ? count : 1) {
    const auto slices = info().lazy ? slices_of_volume(info(), 0) : std::vector{first};
    const SliceReader layout(source_, slices, limits_);
    for (const Window& window : layout.windows(layout.sides())) {
      const Image stored = read_stored(slices, window);
      if (info().region == SourceInfo::Region::transparency) census.shape.add(stored);
      const bool colours = stored.values.type() == CV_8UC3 && !gray_ && !silhouette_;
      census.colour_samples |= colours;
      for_each_run(numbers_of(stored), window, [&](double number, const Window& run) {
        census.coloured |= colours && static_cast<int>(number) % 0x010101 != 0;
        if (number != 0 && census.pixels.size() > 3) return;
        census.pixels[number] += run[2].size();
      });
    }
  }
  return census;
}

void MaskNumbers::interpret(const Census& census) {
  if (role_ == Role::labels) {
    if (gray_ || silhouette_) return;
    return warn(warnings_, "colour-labels",
                "the labels are colours, and are numbered 0xRRGGBB; only black is background");
  }
  // Compression leaves faint values all over the background.
  if (info().lossy) inside_ = {ValueTest::Kind::above, {127}};
  if (!info().lossy && census.pixels.size() - census.pixels.count(0) > 1) {
    warn(warnings_, "mask-values",
         "the mask has several values besides 0, and all of them count as inside");
  }
}

void add_boxes(const cv::Mat& numbers, const Window& window, const ValueTest& objects,
               std::map<double, Window>& boxes) {
  for_each_run(numbers, window, [&](double label, const Window& run) {
    if (!passes(objects, label)) return;
    if (label != std::floor(label) || std::abs(label) > 9e15) {
      throw InputError(fmt::format("labels must be whole numbers, but one is {}", label));
    }
    Window& box = boxes.try_emplace(label, run).first->second;
    for (int axis = 0; axis < 3; ++axis) {
      box[axis] = {std::min(box[axis].start, run[axis].start),
                   std::max(box[axis].end, run[axis].end)};
    }
  });
}

}  // namespace fuzzyfd::detail
