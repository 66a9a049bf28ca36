#pragma once

#include "inputs/job.hpp"
#include "run/worker_pool.hpp"

namespace fuzzyfd::cli {

/// Replaces the single DICOM slices of each folder by one job for each series.
void group_into_series(std::vector<Job>& jobs, const PoolLimits& limits);

/// Replaces the other images of each folder by one job for each stack of numbered names.
void group_into_stacks(std::vector<Job>& jobs);

}  // namespace fuzzyfd::cli
