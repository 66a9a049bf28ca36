#pragma once

#include <cmath>
#include <complex>
#include <cstdint>

namespace fuzzyfd::detail {

/// SplitMix64 (Steele, Lea and Flood 2014) with distributions of our own, since the standard
/// library's differ between vendors. Each piece of parallel work takes its own numbered stream.
class RandomStream {
 public:
  explicit RandomStream(std::uint64_t seed, std::uint64_t stream = 0)
      : state_(mix(mix(seed + increment) + stream * increment)) {}

  std::uint64_t bits() { return mix(state_ += increment); }

  /// From 0 up to, but not including, 1.
  double uniform() {
    return static_cast<double>(static_cast<std::int64_t>(bits() >> 11)) * 0x1p-53;
  }

  double uniform(double low, double high) { return low + (high - low) * uniform(); }

  /// From 0 to count - 1.
  std::uint64_t below(std::uint64_t count) { return bits() % count; }

  /// Two independent standard normal numbers, by Marsaglia's polar method.
  std::complex<double> normal_pair() {
    while (true) {
      const double x = uniform(-1, 1), y = uniform(-1, 1), square = x * x + y * y;
      if (square >= 1 || square == 0) continue;
      const double factor = std::sqrt(-2 * std::log(square) / square);
      return {x * factor, y * factor};
    }
  }

 private:
  static constexpr std::uint64_t increment = 0x9e3779b97f4a7c15;

  static std::uint64_t mix(std::uint64_t z) {
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
  }

  std::uint64_t state_;
};

}  // namespace fuzzyfd::detail
