#pragma once

#include <opencv2/core/mat.hpp>

#include "io/bytes/bytes.hpp"

namespace fuzzyfd::io {

/// What three components are taken for when the stream has no marker that says.
enum class JpegColours { guessed, rgb };

/// An 8-bit DCT stream as gray or RGB. The caller has checked its size.
cv::Mat decode_jpeg(Bytes stream, JpegColours unmarked);

}  // namespace fuzzyfd::io
