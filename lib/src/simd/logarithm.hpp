#pragma once

#include <bit>
#include <cstdint>
#include <numbers>

namespace fuzzyfd::simd {

/// ln x of a positive normal number, to a few units in the last place. Unlike the C library's it
/// can be vectorised, and unlike Highway's it fuses no steps, so it is the same on every processor.
[[gnu::always_inline]] inline double plain_log(double x) {
  // x = 2^e m, with m between the square roots of 1/2 and of 2.
  constexpr std::uint64_t least = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2),
                          one = std::bit_cast<std::uint64_t>(1.0),
                          fraction = (std::uint64_t{1} << 52) - 1;
  const std::uint64_t moved = std::bit_cast<std::uint64_t>(x) + (one - least);
  const double e =
      std::bit_cast<double>(moved >> 52 | std::bit_cast<std::uint64_t>(0x1p52)) - (0x1p52 + 1023);
  const double m = std::bit_cast<double>((moved & fraction) + least);
  // ln m = 2 atanh(s) = 2 (s + s^3 / 3 + s^5 / 5...)
  const double s = (m - 1) / (m + 1), t = s * s, u = t * t;
  const double even = 1 + u * (1. / 5 + u * (1. / 9 + u * (1. / 13 + u * (1. / 17))));
  const double odd = 1. / 3 + u * (1. / 7 + u * (1. / 11 + u * (1. / 15 + u * (1. / 19))));
  return e * std::numbers::ln2 + 2 * s * (even + t * odd);
}

}  // namespace fuzzyfd::simd
