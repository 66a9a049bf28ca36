#pragma once

#include "io/tiff/description.hpp"

namespace fuzzyfd::io {

/// Empty unless the text is OME-XML. The arguments are those of `parse_tiff_description`.
std::optional<TiffDescription> parse_ome(std::string_view xml, const std::vector<int>& pages,
                                         int samples);

}  // namespace fuzzyfd::io
