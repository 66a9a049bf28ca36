#pragma once

#include "io/dicom/frames.hpp"
#include "io/pixels/palettes.hpp"

namespace fuzzyfd::io {

/// Gives stored samples their meaning: colour, padding, polarity, and the modality's rescale or
/// table, which `modality` holds. That is `set` itself, or one frame's item in an enhanced file.
Image dicom_values(StoredFrame frame, const DataSet& set, const DataSet& modality, Channel channel);

}  // namespace fuzzyfd::io
