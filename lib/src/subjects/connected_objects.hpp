#pragma once

#include "fuzzyfd/subjects.hpp"

namespace fuzzyfd::detail {

/// Gives the subject labels: the connected pieces of its mask, or without one of its foreground.
/// It has its box and its other tests.
void lay_objects(Subject& subject, const Parameters& method_parameters);

}  // namespace fuzzyfd::detail
