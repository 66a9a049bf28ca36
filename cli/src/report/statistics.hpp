#pragma once

#include <vector>

#include "fuzzyfd/fit.hpp"

namespace fuzzyfd::cli {

/// One entry in each for every object.
struct GroupValues {
  std::vector<double> dimensions, sizes;
};

double mean_of(const std::vector<double>& values);
/// Of a sample: NaN for one value.
double variance_of(const std::vector<double>& values);
/// Interpolates in sorted values.
double quantile(const std::vector<double>& sorted, double share);

/// Of a second sample against a first. What cannot be told is NaN.
struct Difference {
  double of_means;
  /// Welch's, at 95%.
  Interval interval;
  /// Cohen's d, in pooled standard deviations.
  double effect_size;
  /// The chance that a value of the second exceeds one of the first, with ties counting half.
  double auc;
};

Difference difference_of(const std::vector<double>& first, const std::vector<double>& second);

/// From 1. Ties share their mean.
std::vector<double> ranks_of(const std::vector<double>& values);

/// Pearson's. NaN if either is constant.
double correlation_of(const std::vector<double>& one, const std::vector<double>& other);

/// Whether chance alone would give so strong a correlation of `count` pairs under 5% of the time.
bool is_significant(double correlation, std::size_t count);

}  // namespace fuzzyfd::cli
