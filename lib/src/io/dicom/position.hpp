#pragma once

// What a file says of the size and place of its frames.

#include "fuzzyfd/io/series.hpp"
#include "io/dicom/file.hpp"

namespace fuzzyfd::io {

/// The sides of a row and a column.
Spacing pixel_spacing(const DicomFile& file);

/// From the spacing between slices or their thickness. 0 if there is neither.
double stated_slice_distance(const DicomFile& file);

SlicePosition frame_position(const DicomFile& file, int frame);

/// Of each of `count` frames, or empty if the file does not place them all.
std::vector<SlicePosition> frame_positions(const DicomFile& file, int count);

}  // namespace fuzzyfd::io
