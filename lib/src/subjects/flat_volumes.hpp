#pragma once

#include "fuzzyfd/source.hpp"

namespace fuzzyfd::detail {

/// 1 if the source's volumes are one row thick, 2 if they are one column thick, and otherwise 0.
int flat_axis(const SourceInfo& info);

/// A source that has a picture for each flat volume, whose rows are that volume's slices. Its
/// spacing stays as it was. Any other source is returned as it is.
std::shared_ptr<Source> flat_volumes_as_pictures(std::shared_ptr<Source> source);

}  // namespace fuzzyfd::detail
