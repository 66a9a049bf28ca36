#include "count/tally.hpp"

#include <algorithm>
#include <tuple>

#include "fuzzyfd/error.hpp"

namespace fuzzyfd::detail {
namespace {

bool seam_precedes(const SeamBox& one, const SeamBox& other) {
  return std::tie(one.grid, one.box) < std::tie(other.grid, other.box);
}

std::vector<SeamBox> merged_seams(const std::vector<SeamBox>& one,
                                  const std::vector<SeamBox>& other) {
  std::vector<SeamBox> merged;
  merged.reserve(one.size() + other.size());
  auto next = other.begin();
  for (SeamBox seam : one) {
    while (next != other.end() && seam_precedes(*next, seam)) merged.push_back(*next++);
    if (next != other.end() && !seam_precedes(seam, *next)) {
      for (int i = 0; i < 3; ++i) seam.peaks[i] = std::max(seam.peaks[i], next->peaks[i]);
      ++next;
    }
    merged.push_back(seam);
  }
  merged.insert(merged.end(), next, other.end());
  return merged;
}

void count_finished_seams(const Question& question, Tally& tally) {
  std::erase_if(tally.seams, [&](const SeamBox& seam) {
    const Grid& grid = question.grids.at(seam.grid);
    for (int axis = 0; axis < 3; ++axis) {
      if (!box_is_within(question, grid, axis, seam.box[axis], tally.extent)) return false;
    }
    if (question.ask == Ask::spectrum) {
      count_peaks(seam.peaks, &tally.sums.at(seam.grid * spectrum_sums_per_grid));
    } else {
      ++tally.sums.at(seam.grid);
    }
    return true;
  });
}

}  // namespace

void sort_seams(std::vector<SeamBox>& seams) { std::ranges::sort(seams, seam_precedes); }

void add(const Question& question, Tally& total, const Tally& other) {
  if (total.sums.size() != other.sums.size() || total.maxima.size() != other.maxima.size()) {
    throw UsageError("these counts answer different questions");
  }
  for (std::size_t i = 0; i < total.sums.size(); ++i) total.sums[i] += other.sums[i];
  for (std::size_t i = 0; i < total.maxima.size(); ++i) {
    total.maxima[i] = std::max(total.maxima[i], other.maxima[i]);
  }
  total.seams = merged_seams(total.seams, other.seams);
  total.patches.insert(total.patches.end(), other.patches.begin(), other.patches.end());
  total.extent.include(other.extent);
  total.pixels += other.pixels;
  if (total.pixels == total.extent.volume()) count_finished_seams(question, total);
}

bool box_is_within(const Question& question, const Grid& grid, int axis, std::int64_t box,
                   const Bounds& extent) {
  const std::int64_t overlap = question.ask == Ask::spectrum ? 1 : 0;
  return std::max<std::int64_t>(grid.first_pixel(axis, box), 0) >= extent.begin[axis] &&
         std::min(grid.first_pixel(axis, box + 1) + overlap, question.shape[axis]) <=
             extent.end[axis];
}

std::vector<double> to_maxima(const Bounds& bounds) {
  std::vector<double> maxima(6, -HUGE_VAL);
  if (bounds.empty()) return maxima;
  for (int axis = 0; axis < 3; ++axis) {
    maxima[axis] = -static_cast<double>(bounds.begin[axis]);
    maxima[3 + axis] = static_cast<double>(bounds.end[axis]);
  }
  return maxima;
}

Bounds to_bounds(const std::vector<double>& maxima) {
  Bounds bounds;
  if (!std::isfinite(maxima.at(5))) return bounds;
  for (int axis = 0; axis < 3; ++axis) {
    bounds.begin[axis] = static_cast<std::int64_t>(-maxima[axis]);
    bounds.end[axis] = static_cast<std::int64_t>(maxima[3 + axis]);
  }
  return bounds;
}

}  // namespace fuzzyfd::detail
