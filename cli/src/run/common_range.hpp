#pragma once

#include "options/table_options.hpp"
#include "run/job_subjects.hpp"

namespace fuzzyfd::cli {

/// Looks at every input, and replaces each `sizes` that is "common" by its method's range. Returns
/// those as one value for --sizes, which is empty if there are none.
std::string settle_common_sizes(const Batch& batch, const SubjectOptions& options,
                                std::vector<ChosenMethod>& methods);

}  // namespace fuzzyfd::cli
