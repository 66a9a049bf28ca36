#pragma once

#include "inputs/job.hpp"
#include "run/worker_pool.hpp"

namespace fuzzyfd::cli {

/// Replaces the single DICOM slices of each folder by one job for each series.
void group_into_series(std::vector<Job>& jobs, const PoolLimits& limits);

}  // namespace fuzzyfd::cli
