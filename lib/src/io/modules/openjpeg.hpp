#pragma once

#include <cstdint>
#include <opencv2/core/mat.hpp>
#include <span>
#include <string>
#include <vector>

namespace fuzzyfd::io {

struct Jpeg2000Component {
  int bits = 8;
  bool is_signed = false;
  bool alpha = false;
  /// CV_32S, of the window's size even where it was subsampled.
  cv::Mat values;
};

struct Jpeg2000Picture {
  cv::Size size;
  cv::Size tile;
  std::vector<Jpeg2000Component> components;
  enum class Colours { as_stored, ycbcr, cmyk } colours = Colours::as_stored;
  /// The decoder has turned the components into RGB by itself.
  bool colour_transform = false;
  /// If not empty, why nothing else is set.
  std::string failure;
};

}  // namespace fuzzyfd::io

/// Decodes a window of a JP2 file or a bare codestream, or only its header if the window is empty.
extern "C" void fuzzyfd_openjpeg_decode(std::span<const std::uint8_t> stream, cv::Rect window,
                                        fuzzyfd::io::Jpeg2000Picture* picture);
