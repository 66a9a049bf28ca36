#pragma once

#include "pixels/bit_volume.hpp"

namespace fuzzyfd::detail {

/// The image that a foreground lies in, and what is beyond it and its region.
struct Surroundings {
  const PixelView& view;
  Edge edge = Edge::background;
};

/// The pixels that touch background.
BitVolume outline(const BitVolume& bits, Neighbours neighbours, const Surroundings& around,
                  const Runner& runner);

/// Eroded so many times by a square or cube of side 3, and then dilated as often.
BitVolume opened(const BitVolume& bits, int times, const Surroundings& around,
                 const Runner& runner);

}  // namespace fuzzyfd::detail
