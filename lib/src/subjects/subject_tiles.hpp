#pragma once

#include "fuzzyfd/subjects.hpp"
#include "fuzzyfd/tiles.hpp"

namespace fuzzyfd::detail {

/// Each new question costs one pass over the stream. The subject must outlive the result.
TiledImage tiles_of(const Subject& subject, int threads);

}  // namespace fuzzyfd::detail
