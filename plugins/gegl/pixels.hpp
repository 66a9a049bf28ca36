#pragma once

// From a GEGL buffer to the values that the program would read from the same picture's file.

#include <gegl.h>

#include <cstdint>
#include <vector>

#include "fuzzyfd/plugin.h"

namespace fuzzyfd::gegl {

/// One gray channel of `type` in the transfer curve and space of `like`, which may be null. Numbers
/// then pass between the two formats unchanged.
const Babl* gray_format(const Babl* like, const char* type);

/// The buffer's stored numbers at their own depth, with colour and alpha.
class LayerPixels {
 public:
  LayerPixels(GeglBuffer* buffer, const GeglRectangle& area);
  LayerPixels(const LayerPixels&) = delete;
  LayerPixels& operator=(const LayerPixels&) = delete;

  [[nodiscard]] const fuzzyfd_image& image() const { return image_; }

 private:
  std::vector<std::uint8_t> bytes_;
  fuzzyfd_image image_{};
};

}  // namespace fuzzyfd::gegl
