#pragma once

#include "io/tiff/description.hpp"
#include "io/tiff/page.hpp"

namespace fuzzyfd::io {

/// The sides of the current page's pixels, as stored. An instrument's own tags come before the
/// resolution tags, which then hold only a density for printing.
Spacing read_tiff_spacing(const TiffHandle& tiff, const TiffPage& page,
                          const TiffDescription& description, std::vector<std::string>& warnings);

/// Warns if an electron microscope says that it has drawn its settings below the picture.
void warn_of_data_bar(const TiffHandle& tiff, const TiffPage& page,
                      std::vector<std::string>& warnings);

}  // namespace fuzzyfd::io
