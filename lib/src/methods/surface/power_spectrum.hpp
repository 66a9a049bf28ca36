#pragma once

#include <array>
#include <span>
#include <vector>

#include "pixels/view.hpp"

namespace fuzzyfd::detail {

/// Rings of radial frequency. Ring k holds the frequencies that round to k cycles in the tiles'
/// shortest side in space.
struct PowerSpectrum {
  /// For each ring that is not empty, longest first: its geometric mean wavelength in the pixel's
  /// finest side, and the mean spectral density.
  std::vector<double> wavelengths, densities;
};

/// The mean over `tiles`, which have one shape and lie in the region, each under a Hann window.
/// `sides` are those of `side_ratios`. Gives the rings from `cycles.start` to before `cycles.end`.
PowerSpectrum power_spectrum(const PixelView& view, std::span<const Bounds> tiles,
                             const std::array<double, 3>& sides, cv::Range cycles,
                             const Runner& runner);

/// A block's shortest side in space, of the image's `rank` axes.
double shortest_length(const Bounds& block, int rank, const std::array<double, 3>& sides);

}  // namespace fuzzyfd::detail
