#include "simd/mass_rows.hpp"

#include <algorithm>

#include "base/pixel_types.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/mass_rows.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace fuzzyfd::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class T, class Sum>
void add_row(const T* HWY_RESTRICT values, const MassRow& row, Sum factor, Sum* HWY_RESTRICT sums) {
  const auto low = static_cast<Sum>(row.range.low), high = static_cast<Sum>(row.range.high);
  const std::uint8_t* HWY_RESTRICT mask = row.mask;
  const auto mass = [&](std::size_t i) {
    const auto value = static_cast<Sum>(values[i]), raised = value > low ? value : low;
    return ((raised < high ? raised : high) - low) * factor;
  };
  const std::size_t count = row.count;
  if (mask == nullptr) {
    for (std::size_t i = 0; i < count; ++i) sums[i] += mass(i);
    return;
  }
  for (std::size_t i = 0; i < count; ++i) {
    const Sum own = mass(i);
    sums[i] += mask[i] != 0 ? own : Sum{};
  }
}

void add_masses(const MassRow& row, double factor, double* sums) {
  detail::with_pixels(row.values, row.depth,
                      [&](auto* values) { add_row(values, row, factor, sums); });
}

void add_whole_masses(const MassRow& row, std::int32_t factor, std::int32_t* sums) {
  if (row.depth == CV_8U)
    return add_row(static_cast<const std::uint8_t*>(row.values), row, factor, sums);
  add_row(static_cast<const std::uint16_t*>(row.values), row, factor, sums);
}

void sum_windows(const double* HWY_RESTRICT columns, std::size_t count, std::size_t width,
                 double* HWY_RESTRICT sums) {
  double total = sums[0] = 0;
  for (std::size_t i = 0; i < count; ++i) sums[i + 1] = total += columns[i];
  for (std::size_t i = 0; i + width <= count; ++i) sums[i] = sums[i + width] - sums[i];
}

/// Running totals may wrap, since their differences come out right.
void sum_whole_windows(const std::int32_t* columns, std::size_t count, std::size_t width,
                       std::int32_t* sums) {
  const auto* HWY_RESTRICT in = reinterpret_cast<const std::uint32_t*>(columns);
  auto* HWY_RESTRICT totals = reinterpret_cast<std::uint32_t*>(sums);
  std::size_t i = totals[0] = 0;
#if HWY_TARGET != HWY_SCALAR && !HWY_HAVE_SCALABLE
  const hn::Full128<std::uint32_t> tag;
  for (auto carried = hn::Zero(tag); i + 4 <= count; i += 4) {
    auto own = hn::LoadU(tag, in + i);
    own = hn::Add(own, hn::ShiftLeftLanes<1>(tag, own));
    own = hn::Add(own, hn::ShiftLeftLanes<2>(tag, own));
    hn::StoreU(hn::Add(own, carried), tag, totals + i + 1);
    carried = hn::Add(carried, hn::Broadcast<3>(own));
  }
#endif
  for (; i < count; ++i) totals[i + 1] = totals[i] + in[i];
  for (i = 0; i + width <= count; ++i) totals[i] = totals[i + width] - totals[i];
}

/// Into running sums for each of 64 columns, whatever the vectors' width.
template <class T>
std::array<double, 3> moments_of(const T* HWY_RESTRICT masses,
                                 const std::int32_t* HWY_RESTRICT filled, std::int32_t full,
                                 std::size_t count) {
  constexpr std::size_t lanes = 64;
  HWY_ALIGN double first[lanes] = {}, second[lanes] = {};
  for (std::size_t start = 0; start < count; start += lanes) {
    const std::size_t length = std::min(lanes, count - start);
    HWY_ALIGN T kept[lanes];
    const T* own = filled != nullptr ? kept : masses + start;
    for (std::size_t i = 0; filled != nullptr && i < length; ++i) {
      const T mass = masses[start + i];
      kept[i] = filled[start + i] == full ? mass : T{};
    }
    for (std::size_t i = 0; i < length; ++i) {
      const double mass = own[i];
      first[i] += mass;
      second[i] += mass * mass;
    }
  }
  std::array moments{
      static_cast<double>(filled != nullptr ? std::count(filled, filled + count, full) : count),
      0.0, 0.0};
  for (std::size_t i = 0; i < lanes; ++i) {
    moments[1] += first[i];
    moments[2] += second[i];
  }
  return moments;
}

std::array<double, 3> mass_moments(const double* masses, const std::int32_t* filled,
                                   std::int32_t full, std::size_t count) {
  return moments_of(masses, filled, full, count);
}

std::array<double, 3> whole_mass_moments(const std::int32_t* masses, const std::int32_t* filled,
                                         std::int32_t full, std::size_t count) {
  return moments_of(masses, filled, full, count);
}

}  // namespace fuzzyfd::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fuzzyfd::simd {

HWY_EXPORT(add_masses);
HWY_EXPORT(add_whole_masses);
HWY_EXPORT(sum_windows);
HWY_EXPORT(sum_whole_windows);
HWY_EXPORT(mass_moments);
HWY_EXPORT(whole_mass_moments);

void add_masses(const MassRow& row, double factor, double* sums) {
  HWY_DYNAMIC_DISPATCH(add_masses)(row, factor, sums);
}

void add_whole_masses(const MassRow& row, std::int32_t factor, std::int32_t* sums) {
  HWY_DYNAMIC_DISPATCH(add_whole_masses)(row, factor, sums);
}

void sum_windows(const double* columns, std::size_t count, std::size_t width, double* sums) {
  HWY_DYNAMIC_DISPATCH(sum_windows)(columns, count, width, sums);
}

void sum_whole_windows(const std::int32_t* columns, std::size_t count, std::size_t width,
                       std::int32_t* sums) {
  HWY_DYNAMIC_DISPATCH(sum_whole_windows)(columns, count, width, sums);
}

std::array<double, 3> mass_moments(const double* masses, const std::int32_t* filled,
                                   std::int32_t full, std::size_t count) {
  return HWY_DYNAMIC_DISPATCH(mass_moments)(masses, filled, full, count);
}

std::array<double, 3> whole_mass_moments(const std::int32_t* masses, const std::int32_t* filled,
                                         std::int32_t full, std::size_t count) {
  return HWY_DYNAMIC_DISPATCH(whole_mass_moments)(masses, filled, full, count);
}

}  // namespace fuzzyfd::simd
#endif
