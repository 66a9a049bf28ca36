#pragma once

#include <cstdint>
#include <vector>

#include "fuzzyfd/fit.hpp"
#include "pixels/view.hpp"

namespace fuzzyfd::detail {

constexpr int level_count = 256;

/// Gives one thread the view's rows as levels, with 0 outside the region.
class LevelReader {
 public:
  /// `range` is that of `choose_range`. The view must outlive the reader.
  LevelReader(const PixelView& view, Interval range);

  /// Valid until the next call.
  const std::uint8_t* row(std::size_t index);

 private:
  const PixelView* view_;
  Interval range_;
  bool values_are_levels_;
  std::vector<std::uint8_t> levels_;
};

/// All the reader's rows at once, in the same region. Copies only if it must.
PixelView level_view(const PixelView& view, Interval range, const Runner& runner);

}  // namespace fuzzyfd::detail
