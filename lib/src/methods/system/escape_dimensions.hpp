#pragma once

#include "fuzzyfd/system.hpp"

namespace fuzzyfd::detail {

/// Ends a count of survivors: says why it has no dimension, or what it measured, and the truth.
void conclude_escape(Result& result, const System& system, SetPart part);

}  // namespace fuzzyfd::detail
