#pragma once

// Segments that overlap, kept in several volumes of labels.

#include "io/decoder.hpp"

namespace fuzzyfd::io {

struct LayerSegment {
  std::int64_t layer = 0;
  /// None: all of the layer that is not 0.
  std::optional<double> value;
};

/// A decoder with a volume for each segment, or `layers` itself if there are none. Segments keep
/// their values if those all differ, and are otherwise numbered from 1.
std::unique_ptr<Decoder> layers_as_segments(std::unique_ptr<Decoder> layers,
                                            std::vector<LayerSegment> segments);

}  // namespace fuzzyfd::io
