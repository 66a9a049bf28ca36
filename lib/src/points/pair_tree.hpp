#pragma once

#include <cstdint>
#include <opencv2/core/mat.hpp>
#include <span>
#include <vector>

#include "base/runner.hpp"

namespace fuzzyfd::detail {

/// A k-d tree that counts close pairs exactly.
class PairTree {
 public:
  /// `points` is CV_64F and finite, with at least one row.
  explicit PairTree(const cv::Mat& points);

  /// For each of the rising `radii`, the unordered pairs of different rows that are closer than it.
  [[nodiscard]] std::vector<std::uint64_t> count(std::span<const double> radii,
                                                 const Runner& runner) const;

 private:
  struct Node {
    std::uint32_t begin = 0, end = 0;
    /// The first of two neighbouring nodes, or 0 for a leaf.
    std::uint32_t children = 0;
  };
  /// Two nodes, and the radii `first`..`last` that are not yet settled for them.
  struct Visit {
    std::uint32_t one, other, first, last;
  };
  class Walk;

  void split(std::uint32_t node, const cv::Mat& points, std::vector<std::uint32_t>& order);

  int axes_;
  std::size_t stride_;
  std::vector<Node> nodes_;
  /// For each node and axis, the least and the greatest coordinate.
  std::vector<double> boxes_;
  /// Axis by axis, in the order of the leaves.
  std::vector<double> coordinates_;
};

}  // namespace fuzzyfd::detail
