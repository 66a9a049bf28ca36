#pragma once

// The files that a detached header names.

#include "io/bytes/header_text.hpp"
#include "io/voxels/voxels.hpp"

namespace fuzzyfd::io {

/// Throws InputError for a name that leads out of the header's folder: a header from elsewhere
/// must not put a private file's bytes into a report.
VoxelFile data_file(const File& header, Text name);

/// The files of a header's field, which is one name; "LIST", with a name on each of the `later`
/// lines; or a pattern with its first number, last number and step, as in "z%03d.raw 1 40 1".
std::vector<VoxelFile> named_data_files(const File& header, Text field, Text later);

}  // namespace fuzzyfd::io
