#pragma once

// Ways to draw a system on a lattice of pixels.

#include <opencv2/core/mat.hpp>

#include "dynamics/chaos_game.hpp"
#include "dynamics/escape_time.hpp"

namespace fuzzyfd::detail {

/// Square pixels over `window`, `size` along its longest side. Throws UsageError past the limits.
Lattice pixel_lattice(std::vector<Interval> window, int size);

enum class Shading { binary, gray8, gray16, colour };

cv::Mat draw_escape_time(const EscapeRule& rule, const Lattice& lattice, Shading shading,
                         const Runner& runner);

/// Adds to a picture of a Julia set's boundary the pixels that preimages reach. They enter the
/// fjords that are narrower than a pixel, where no lattice point escapes.
void add_preimages(const Julia& julia, const Lattice& lattice, cv::Mat& boundary);

/// The pixels that a contracting IFS's attractor meets. Empty if its pieces overlap too much.
cv::Mat draw_pieces(const Attractor& attractor, const Lattice& lattice, const Runner& runner);

cv::Mat draw_chaos_game(const ChaosGame& game, std::size_t points, std::uint64_t seed,
                        const Lattice& lattice, const Runner& runner);

}  // namespace fuzzyfd::detail
