#pragma once

// What a pixel weighs in `lacunarity` and `multifractal`.

#include <optional>
#include <vector>

#include "decide/region.hpp"
#include "fuzzyfd/texture.hpp"

namespace fuzzyfd::detail {

/// `own`, followed by the parameters that `mass_options` reads.
std::vector<ParameterSpec> with_mass_parameters(std::vector<ParameterSpec> own);
MassOptions mass_options(const Parameters& parameters);

struct Mass {
  PixelView view;
  Region region;
  /// The block around the foreground, or around the region for gray mass.
  Bounds object;
  /// A value is clamped to `range`, less its low end, times `scale`: a power of two that brings
  /// every mass below 1, so that no moment overflows.
  Interval range;
  double scale = 1;
  /// Over the region. Above zero.
  double mean = 0;

  /// A block's masses in memory order, with NaN outside the region.
  void read(const Bounds& block, std::vector<double>& masses) const;
};

/// Decides the mass and records it in the result's parameters. If there is none, or it would be
/// negative, marks the result undefined and is absent.
std::optional<Mass> find_mass(MemoryCounter& counter, const MassOptions& options, Result& result,
                              const Runner& runner);

}  // namespace fuzzyfd::detail
