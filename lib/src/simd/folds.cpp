#include "simd/folds.hpp"

#include <algorithm>
#include <opencv2/core.hpp>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/folds.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace fuzzyfd::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// `to` may be `one`, and `other` may lie further on in the same array.
template <class T>
HWY_INLINE void merge_lines(const T* one, const T* other, std::int64_t count, T* to) {
  const hn::ScalableTag<T> tag;
  const auto lanes = static_cast<std::int64_t>(hn::Lanes(tag));
  std::int64_t i = 0;
  for (; i + lanes <= count; i += lanes) {
    const auto a = hn::LoadU(tag, one + i), b = hn::LoadU(tag, other + i);
    hn::StoreU(sizeof(T) == 1 ? hn::Max(a, b) : hn::Add(a, b), tag, to + i);
  }
  for (; i < count; ++i) to[i] = sizeof(T) == 1 ? std::max(one[i], other[i]) : one[i] + other[i];
}

template <class T>
void fold_lines(T* items, std::int64_t width, const AxisRuns& axis, T* folded) {
  std::int64_t longest = 0;
  for (const Run& run : axis.runs) longest = std::max(longest, run.count);
  for (std::int64_t block = 1;; block *= 2) {
    T* line = folded;
    for (const Run& run : axis.runs) {
      if (block == 1 && run.extra >= 0) std::copy_n(items + run.extra * width, width, line);
      if (block == 1 && run.extra < 0 && run.count == 0) std::fill_n(line, width, T{});
      if ((run.count & block) != 0) {
        const std::int64_t done = run.count & (block - 1);
        const T* next = items + (run.first + done * axis.stride) * width;
        if (done == 0 && run.extra < 0) {
          std::copy_n(next, width, line);
        } else {
          merge_lines(line, next, width, line);
        }
      }
      line += width;
    }
    if (2 * block > longest) break;
    const std::int64_t gap = block * axis.stride;
    if (gap < axis.length)
      merge_lines(items, items + gap * width, (axis.length - gap) * width, items);
  }
}

void fold_bytes(std::uint8_t* items, std::int64_t width, const AxisRuns& axis,
                std::uint8_t* folded) {
  fold_lines(items, width, axis, folded);
}

void fold_wholes(std::uint32_t* items, std::int64_t width, const AxisRuns& axis,
                 std::uint32_t* folded) {
  fold_lines(items, width, axis, folded);
}

void fold_reals(double* items, std::int64_t width, const AxisRuns& axis, double* folded) {
  fold_lines(items, width, axis, folded);
}

void multiply_runs(const std::array<AxisRuns, 3>& axes, std::uint32_t* volumes) {
  Plane<std::uint32_t> row;
  for (const Run& x : axes[2].runs) row.push_back(x.count);
  for (const Run& z : axes[0].runs) {
    for (const Run& y : axes[1].runs) {
      const std::uint32_t area = z.count * y.count;
      for (const std::uint32_t length : row) *volumes++ = area * length;
    }
  }
}

}  // namespace fuzzyfd::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fuzzyfd::simd {

HWY_EXPORT(fold_bytes);
HWY_EXPORT(fold_wholes);
HWY_EXPORT(fold_reals);
HWY_EXPORT(multiply_runs);

namespace {

template <class T, class Kernel>
Plane<T> fold_and_turn(Plane<T> items, const AxisRuns& axis, const Kernel& fold) {
  const int width = static_cast<int>(std::ssize(items) / axis.length);
  const int lines = static_cast<int>(axis.runs.size()), type = CV_8UC(sizeof(T));
  Plane<T> folded(axis.runs.size() * width);
  fold(items.data(), width, axis, folded.data());
  items.clear();
  items.resize(folded.size());
  cv::Mat turned(width, lines, type, items.data());
  cv::transpose(cv::Mat(lines, width, type, folded.data()), turned);
  return items;
}

}  // namespace

Plane<std::uint8_t> fold_slowest_axis(Plane<std::uint8_t> items, const AxisRuns& axis) {
  return fold_and_turn(std::move(items), axis, HWY_DYNAMIC_DISPATCH(fold_bytes));
}

Plane<std::uint32_t> fold_slowest_axis(Plane<std::uint32_t> items, const AxisRuns& axis) {
  return fold_and_turn(std::move(items), axis, HWY_DYNAMIC_DISPATCH(fold_wholes));
}

Plane<double> fold_slowest_axis(Plane<double> items, const AxisRuns& axis) {
  return fold_and_turn(std::move(items), axis, HWY_DYNAMIC_DISPATCH(fold_reals));
}

Plane<std::uint32_t> run_volumes(std::array<AxisRuns, 3> axes, int rank) {
  if (rank == 2) axes[0].runs = {{.count = 1}};
  Plane<std::uint32_t> volumes(axes[0].runs.size() * axes[1].runs.size() * axes[2].runs.size());
  HWY_DYNAMIC_DISPATCH(multiply_runs)(axes, volumes.data());
  return volumes;
}

}  // namespace fuzzyfd::simd
#endif
