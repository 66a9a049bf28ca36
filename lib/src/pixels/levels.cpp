#include "pixels/levels.hpp"

#include <algorithm>

#include "simd/pixel_rows.hpp"

namespace fuzzyfd::detail {

namespace {

bool holds_levels(const PixelView& view, Interval range) {
  return view.depth() == CV_8U && range.low == 0 && range.high == 255;
}

}  // namespace

LevelReader::LevelReader(const PixelView& view, Interval range)
    : view_(&view),
      range_(range),
      values_are_levels_(holds_levels(view, range)),
      levels_(view.columns()) {}

const std::uint8_t* LevelReader::row(std::size_t index) {
  const auto* levels = static_cast<const std::uint8_t*>(view_->row(index));
  if (!values_are_levels_) {
    simd::to_levels(view_->row(index), view_->depth(), levels_.size(), range_, levels_.data());
    levels = levels_.data();
  }
  if (const std::uint8_t* mask = view_->region_row(index)) {
    simd::keep_masked(levels, mask, levels_.size(), levels_.data());
    levels = levels_.data();
  }
  return levels;
}

PixelView level_view(const PixelView& view, Interval range, const Runner& runner) {
  if (holds_levels(view, range) && view.region().empty()) return view;
  cv::Mat levels(view.rank(), view.values().size.p, CV_8U);
  std::vector<LevelReader> readers(runner.workers(), LevelReader(view, range));
  for_rows(view, runner, [&](std::size_t row, int worker) {
    std::copy_n(readers[worker].row(row), view.columns(), levels.data + row * view.columns());
  });
  return {Image(levels, view.region()), runner};
}

}  // namespace fuzzyfd::detail
