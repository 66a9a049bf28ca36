#pragma once

#include <span>
#include <vector>

#include "base/cells.hpp"
#include "pixels/view.hpp"
#include "simd/differences.hpp"

namespace fuzzyfd::detail {

using simd::DifferenceSums;

/// For each offset d and block, over z[x - d] - 2 z[x] + z[x + d] with x in the block and all three
/// pixels in the region.
std::vector<std::vector<DifferenceSums>> sum_second_differences(const PixelView& view,
                                                                const Cells& blocks,
                                                                std::span<const Index3> offsets,
                                                                const Runner& runner);

}  // namespace fuzzyfd::detail
