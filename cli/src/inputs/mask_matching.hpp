#pragma once

#include "inputs/job.hpp"
#include "options/arguments.hpp"

namespace fuzzyfd::cli {

/// Gives each job its file from --mask and --labels, or an error if a folder has none for it.
/// Drops the jobs that a folder walk made of those files themselves.
void match_masks(const Arguments& arguments, std::vector<Job>& jobs);

}  // namespace fuzzyfd::cli
