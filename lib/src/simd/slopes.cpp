#include "simd/slopes.hpp"

#include <cfloat>
#include <cmath>

#include "simd/logarithm.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/slopes.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace fuzzyfd::simd::HWY_NAMESPACE {

void add_points(double log_scale, const double* counts, std::size_t pixels, double* sums) {
#pragma GCC ivdep
  for (std::size_t i = 0; i < pixels; ++i) {
    const bool kept = counts[i] >= DBL_MIN;
    const double x = kept ? log_scale : 0;
    const double y = counts[i] > DBL_MAX ? HUGE_VAL : plain_log(kept ? counts[i] : 1);
    sums[i] += kept ? 1 : 0;
    sums[pixels + i] += x;
    sums[2 * pixels + i] += y;
    sums[3 * pixels + i] += x * x;
    sums[4 * pixels + i] += x * y;
  }
}

void solve_lines(const double* sums, std::size_t pixels, double offset, double factor, float* out) {
  for (std::size_t i = 0; i < pixels; ++i) {
    const double n = sums[i], x = sums[pixels + i], y = sums[2 * pixels + i];
    const double xx = sums[3 * pixels + i], xy = sums[4 * pixels + i];
    const double value = offset + factor * (n * xy - x * y) / (n * xx - x * x);
    out[i] = static_cast<float>(n >= 2 && std::abs(value) <= DBL_MAX ? value : NAN);
  }
}

}  // namespace fuzzyfd::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fuzzyfd::simd {

HWY_EXPORT(add_points);
HWY_EXPORT(solve_lines);

void LogSlopes::add(double scale, std::span<const double> counts) {
  HWY_DYNAMIC_DISPATCH(add_points)(std::log(scale), counts.data(), pixels_, sums_.data());
}

std::vector<float> LogSlopes::dimensions(double offset, double factor) const {
  std::vector<float> values(pixels_);
  HWY_DYNAMIC_DISPATCH(solve_lines)(sums_.data(), pixels_, offset, factor, values.data());
  return values;
}

}  // namespace fuzzyfd::simd
#endif
