#pragma once

#include "pixels/bit_volume.hpp"

namespace fuzzyfd::detail {

/// Thins a picture or volume to curves one pixel wide.
///
/// Components (joined through corners), holes, tunnels, cavities and the ends of curves are kept.
/// The wall round a cavity therefore stays a surface.
BitVolume skeleton(const BitVolume& foreground, const Runner& runner);

}  // namespace fuzzyfd::detail
