#include "simd/pixel_rows.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <type_traits>

#include "base/pixel_types.hpp"
#include "simd/read_ahead.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/pixel_rows.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace fuzzyfd::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Bytes = hn::ScalableTag<std::uint8_t>;

constexpr std::size_t run_length = 64;

/// Backgrounds and masks are mostly runs of one value, which one comparison counts.
HWY_INLINE bool is_run(const std::uint8_t* bytes) {
  read_ahead(bytes);
  if (std::memcmp(bytes, bytes + 1, 8) != 0) return false;
  // Narrow vectors: a few 512-bit instructions would slow the clock for the scalar counting.
  const hn::CappedTag<std::uint8_t, 16> tag;
  const auto first = hn::Set(tag, bytes[0]);
  auto difference = hn::Zero(tag);
  for (std::size_t i = 0; i < run_length; i += hn::Lanes(tag)) {
    difference = hn::Or(difference, hn::Xor(first, hn::LoadU(tag, bytes + i)));
  }
  return hn::AllTrue(tag, hn::Eq(difference, hn::Zero(tag)));
}

void count_bytes(const std::uint8_t* bytes, std::size_t count, SplitHistogram& histogram) {
  std::size_t i = 0;
  for (; i + run_length <= count; i += run_length) {
    if (is_run(bytes + i)) {
      histogram[0][bytes[i]] += run_length;
      continue;
    }
#pragma GCC unroll 64
    for (std::size_t k = 0; k < run_length; ++k) ++histogram[k % 8][bytes[i + k]];
  }
  for (; i < count; ++i) ++histogram[i % 8][bytes[i]];
}

void count_pairs(const std::uint8_t* bytes, std::size_t count, std::uint32_t* pairs,
                 SplitHistogram& rest) {
  std::size_t i = 0;
  for (; i + run_length <= count; i += run_length) {
    if (is_run(bytes + i)) {
      rest[0][bytes[i]] += run_length;
      continue;
    }
#pragma GCC unroll 32
    for (std::size_t k = 0; k < run_length; k += 2) {
      std::uint16_t pair = 0;
      std::memcpy(&pair, bytes + i + k, 2);
      ++pairs[pair];
    }
  }
  count_bytes(bytes + i, count - i, rest);
}

std::size_t count_non_zero(const std::uint8_t* bytes, std::size_t count) {
  const Bytes tag;
  std::size_t zeros = 0, i = 0;
  for (; i + hn::Lanes(tag) <= count; i += hn::Lanes(tag)) {
    zeros += hn::CountTrue(tag, hn::Eq(hn::LoadU(tag, bytes + i), hn::Zero(tag)));
  }
  for (; i < count; ++i) zeros += bytes[i] == 0 ? 1 : 0;
  return count - zeros;
}

HWY_INLINE hn::Vec<Bytes> inside(hn::Vec<Bytes> bytes, const std::uint8_t* mask) {
  return hn::IfThenZeroElse(hn::Eq(hn::LoadU(Bytes(), mask), hn::Zero(Bytes())), bytes);
}

void keep_masked(const std::uint8_t* bytes, const std::uint8_t* mask, std::size_t count,
                 std::uint8_t* out) {
  const Bytes tag;
  std::size_t i = 0;
  for (; i + hn::Lanes(tag) <= count; i += hn::Lanes(tag)) {
    hn::StoreU(inside(hn::LoadU(tag, bytes + i), mask + i), tag, out + i);
  }
  for (; i < count; ++i) out[i] = mask[i] != 0 ? bytes[i] : 0;
}

void raise_to(std::uint8_t* peak, const std::uint8_t* bytes, std::size_t count) {
  const Bytes tag;
  std::size_t i = 0;
  for (; i + hn::Lanes(tag) <= count; i += hn::Lanes(tag)) {
    hn::StoreU(hn::Max(hn::LoadU(tag, peak + i), hn::LoadU(tag, bytes + i)), tag, peak + i);
  }
  for (; i < count; ++i) peak[i] = std::max(peak[i], bytes[i]);
}

void raise_both(std::uint8_t* high, std::uint8_t* depth, const std::uint8_t* bytes,
                const std::uint8_t* mask, std::size_t count) {
  const Bytes tag;
  std::size_t i = 0;
  for (; i + hn::Lanes(tag) <= count; i += hn::Lanes(tag)) {
    read_ahead(bytes + i);
    auto up = hn::LoadU(tag, bytes + i);
    auto down = hn::Not(up);
    if (mask != nullptr) {
      up = inside(up, mask + i);
      down = inside(down, mask + i);
    }
    hn::StoreU(hn::Max(hn::LoadU(tag, high + i), up), tag, high + i);
    hn::StoreU(hn::Max(hn::LoadU(tag, depth + i), down), tag, depth + i);
  }
  for (; i < count; ++i) {
    if (mask != nullptr && mask[i] == 0) continue;
    high[i] = std::max(high[i], bytes[i]);
    depth[i] = std::max<std::uint8_t>(depth[i], 255 - bytes[i]);
  }
}

// Most loops from here on are plain C++, which the compiler vectorises for each target.

void pick_every(const std::uint8_t* HWY_RESTRICT bytes, std::size_t stride, std::size_t count,
                std::uint8_t* HWY_RESTRICT out) {
  // Only a stride known when compiling becomes vector code.
  if (stride == 2) {
    for (std::size_t i = 0; i < count; ++i) out[i] = bytes[2 * i];
  } else if (stride == 4) {
    for (std::size_t i = 0; i < count; ++i) out[i] = bytes[4 * i];
  } else {
    for (std::size_t i = 0; i < count; ++i) out[i] = bytes[stride * i];
  }
}

template <class T>
void levels_of(const T* HWY_RESTRICT values, std::size_t count, Interval range,
               std::uint8_t* HWY_RESTRICT levels) {
  // Adding 2^52 rounds to a whole number, and leaves it in the double's lowest bits.
  constexpr double rounder = 4503599627370496.0;
  const double width = range.high - range.low;
  for (std::size_t i = 0; i < count; ++i) {
    double level = 255 * (static_cast<double>(values[i]) - range.low) / width + rounder;
    level = level > rounder ? level : rounder;
    level = level < rounder + 255 ? level : rounder + 255;
    std::uint64_t bits = 0;
    std::memcpy(&bits, &level, 8);
    levels[i] = static_cast<std::uint8_t>(bits);
  }
}

template <class T>
void flags_above(const T* HWY_RESTRICT values, std::size_t count, double threshold,
                 std::uint8_t* HWY_RESTRICT flags) {
  for (std::size_t i = 0; i < count; ++i) flags[i] = static_cast<double>(values[i]) > threshold;
}

template <class T>
void flags_finite(const T* HWY_RESTRICT values, std::size_t count,
                  std::uint8_t* HWY_RESTRICT flags) {
  for (std::size_t i = 0; i < count; ++i) flags[i] = std::isfinite(values[i]) ? 255 : 0;
}

template <class T>
void extremes_of(const T* values, const std::uint8_t* mask, std::size_t count, Interval& extremes) {
  T low = std::numeric_limits<T>::max(), high = std::numeric_limits<T>::lowest();
  std::size_t i = 0;
  if (mask == nullptr) {
    const hn::ScalableTag<T> tag;
    auto lows = hn::Set(tag, low), highs = hn::Set(tag, high);
    for (; i + hn::Lanes(tag) <= count; i += hn::Lanes(tag)) {
      lows = hn::Min(lows, hn::LoadU(tag, values + i));
      highs = hn::Max(highs, hn::LoadU(tag, values + i));
    }
    std::array<T, hn::MaxLanes(hn::ScalableTag<T>())> lanes{};
    hn::StoreU(lows, tag, lanes.data());
    low = *std::min_element(lanes.begin(), lanes.begin() + hn::Lanes(tag));
    hn::StoreU(highs, tag, lanes.data());
    high = *std::max_element(lanes.begin(), lanes.begin() + hn::Lanes(tag));
  }
  for (; i < count; ++i) {
    if (mask != nullptr && mask[i] == 0) continue;
    low = std::min(low, values[i]);
    high = std::max(high, values[i]);
  }
  if (low > high) return;
  extremes = {std::min<double>(extremes.low, low), std::max<double>(extremes.high, high)};
}

void to_levels(const void* values, int depth, std::size_t count, Interval range,
               std::uint8_t* levels) {
  detail::with_pixels(values, depth, [&](auto* row) { levels_of(row, count, range, levels); });
}

void flag_above(const void* values, int depth, std::size_t count, double threshold,
                std::uint8_t* flags) {
  detail::with_pixels(values, depth, [&](auto* row) { flags_above(row, count, threshold, flags); });
}

void flag_finite(const void* values, int depth, const std::uint8_t* mask, std::size_t count,
                 std::uint8_t* flags) {
  detail::with_pixels(values, depth, [&](auto* row) { flags_finite(row, count, flags); });
  if (mask != nullptr) keep_masked(flags, mask, count, flags);
}

void widen_extremes(const void* values, int depth, const std::uint8_t* mask, std::size_t count,
                    Interval& extremes) {
  detail::with_pixels(values, depth, [&](auto* row) { extremes_of(row, mask, count, extremes); });
}

}  // namespace fuzzyfd::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fuzzyfd::simd {

HWY_EXPORT(count_bytes);
HWY_EXPORT(count_pairs);
HWY_EXPORT(count_non_zero);
HWY_EXPORT(keep_masked);
HWY_EXPORT(raise_to);
HWY_EXPORT(raise_both);
HWY_EXPORT(pick_every);
HWY_EXPORT(to_levels);
HWY_EXPORT(flag_above);
HWY_EXPORT(flag_finite);
HWY_EXPORT(widen_extremes);

void count_bytes(const std::uint8_t* bytes, std::size_t count, SplitHistogram& histogram) {
  HWY_DYNAMIC_DISPATCH(count_bytes)(bytes, count, histogram);
}

void count_pairs(const std::uint8_t* bytes, std::size_t count, std::uint32_t* pairs,
                 SplitHistogram& rest) {
  HWY_DYNAMIC_DISPATCH(count_pairs)(bytes, count, pairs, rest);
}

std::size_t count_non_zero(const std::uint8_t* bytes, std::size_t count) {
  return HWY_DYNAMIC_DISPATCH(count_non_zero)(bytes, count);
}

void keep_masked(const std::uint8_t* bytes, const std::uint8_t* mask, std::size_t count,
                 std::uint8_t* out) {
  HWY_DYNAMIC_DISPATCH(keep_masked)(bytes, mask, count, out);
}

void raise_to(std::uint8_t* peak, const std::uint8_t* bytes, std::size_t count) {
  HWY_DYNAMIC_DISPATCH(raise_to)(peak, bytes, count);
}

void raise_both(std::uint8_t* high, std::uint8_t* depth, const std::uint8_t* bytes,
                const std::uint8_t* mask, std::size_t count) {
  HWY_DYNAMIC_DISPATCH(raise_both)(high, depth, bytes, mask, count);
}

void pick_every(const std::uint8_t* bytes, std::size_t stride, std::size_t count,
                std::uint8_t* out) {
  HWY_DYNAMIC_DISPATCH(pick_every)(bytes, stride, count, out);
}

void to_levels(const void* values, int depth, std::size_t count, Interval range,
               std::uint8_t* levels) {
  HWY_DYNAMIC_DISPATCH(to_levels)(values, depth, count, range, levels);
}

void flag_above(const void* values, int depth, std::size_t count, double threshold,
                std::uint8_t* flags) {
  HWY_DYNAMIC_DISPATCH(flag_above)(values, depth, count, threshold, flags);
}

void flag_finite(const void* values, int depth, const std::uint8_t* mask, std::size_t count,
                 std::uint8_t* flags) {
  HWY_DYNAMIC_DISPATCH(flag_finite)(values, depth, mask, count, flags);
}

void widen_extremes(const void* values, int depth, const std::uint8_t* mask, std::size_t count,
                    Interval& extremes) {
  HWY_DYNAMIC_DISPATCH(widen_extremes)(values, depth, mask, count, extremes);
}

}  // namespace fuzzyfd::simd
#endif
