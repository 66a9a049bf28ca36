#pragma once

#include "io/decoder.hpp"
#include "io/dicom/file.hpp"

namespace fuzzyfd::io {

/// A slide's frames as one picture for each focal plane and optical path. `tiles` reads the frames
/// of `file`, and `channel` may pick a path.
std::unique_ptr<Decoder> tiles_as_slide(std::unique_ptr<Decoder> tiles, const DicomFile& file,
                                        Channel channel);

}  // namespace fuzzyfd::io
