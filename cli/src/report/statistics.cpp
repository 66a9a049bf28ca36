#include "report/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace fuzzyfd::cli {
namespace {

double covariance_of(const std::vector<double>& one, const std::vector<double>& other) {
  const double one_mean = mean_of(one), other_mean = mean_of(other);
  double sum = 0;
  for (std::size_t i = 0; i < one.size(); ++i) sum += (one[i] - one_mean) * (other[i] - other_mean);
  return sum / (static_cast<double>(one.size()) - 1);
}

}  // namespace

double mean_of(const std::vector<double>& values) {
  // Sums run from the first value, so that equal values have no spread at all.
  double sum = 0;
  for (const double value : values) sum += value - values[0];
  return values.at(0) + sum / static_cast<double>(values.size());
}

double variance_of(const std::vector<double>& values) { return covariance_of(values, values); }

double quantile(const std::vector<double>& sorted, double share) {
  const double at = share * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(at);
  return std::lerp(sorted[below], sorted[std::min(below + 1, sorted.size() - 1)],
                   at - std::floor(at));
}

Difference difference_of(const std::vector<double>& first, const std::vector<double>& second) {
  const auto m = static_cast<double>(first.size()), n = static_cast<double>(second.size());
  const double shift = mean_of(second) - mean_of(first);
  const double a = variance_of(first) / m, b = variance_of(second) / n;
  const double margin =
      student_95((a + b) * (a + b) / (a * a / (m - 1) + b * b / (n - 1))) * std::sqrt(a + b);
  const double pooled = std::sqrt(((m - 1) * m * a + (n - 1) * n * b) / (m + n - 2));
  std::vector<double> all = first;
  all.insert(all.end(), second.begin(), second.end());
  const std::vector<double> ranks = ranks_of(all);
  const double rank_sum = std::accumulate(ranks.begin() + std::ssize(first), ranks.end(), 0.0);
  return {shift,
          {shift - margin, shift + margin},
          pooled > 0 ? shift / pooled : NAN,
          (rank_sum - n * (n + 1) / 2) / (m * n)};
}

std::vector<double> ranks_of(const std::vector<double>& values) {
  std::vector<double> sorted = values, ranks;
  std::ranges::sort(sorted);
  ranks.reserve(values.size());
  for (const double value : values) {
    const auto [first, last] = std::equal_range(sorted.begin(), sorted.end(), value);
    ranks.push_back(static_cast<double>((first - sorted.begin()) + (last - sorted.begin()) + 1) /
                    2);
  }
  return ranks;
}

double correlation_of(const std::vector<double>& one, const std::vector<double>& other) {
  return covariance_of(one, other) / std::sqrt(variance_of(one) * variance_of(other));
}

bool is_significant(double correlation, std::size_t count) {
  const double freedom = static_cast<double>(count) - 2, square = correlation * correlation;
  return square * freedom > std::pow(student_95(freedom), 2) * (1 - square);
}

}  // namespace fuzzyfd::cli
