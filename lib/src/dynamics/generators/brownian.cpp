// Exact fractional Brownian surfaces, by the circulant embedding of M. L. Stein, "Fast and exact
// simulation of fractional Brownian surfaces", J. Comput. Graph. Statist. 11 (2002).
//
// Such a surface is not stationary, so no Fourier transform can make it directly. Stein gives a
// stationary covariance that is zero beyond a distance R and equals c0 - r^(2H) + c2 r^2 up to
// r = 1. Wrapped round a torus it stays a covariance, whose Fourier transform holds the variances
// of independent waves. Their sum has the right differences up to r = 1 but for the r^2 term, and
// adding a random plane cancels that. The picture's diagonal is scaled to 1, and the torus is
// R wider than the picture so that no pixel is correlated with another's wrapped copy.

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <opencv2/core.hpp>

#include "base/random_stream.hpp"
#include "base/runner.hpp"
#include "dynamics/specs.hpp"
#include "fuzzyfd/random_fields.hpp"
#include "parameters/lookup.hpp"

namespace fuzzyfd {
namespace {

using Wave = std::complex<double>;

constexpr std::size_t rows_per_transform = 16;

struct SteinCovariance {
  explicit SteinCovariance(double hurst) : power(2 * hurst), reach(power <= 1.5 ? 1 : 2) {
    tail = reach == 1 ? 0 : power * (2 - power) / 18;
    c2 = (power - 4 * tail) / 2;
    c0 = tail + 1 - c2;
  }

  double operator()(double x, double y) const {
    const double square = x * x + y * y;
    if (square >= reach * reach) return 0;
    if (square <= 1) return c0 - std::pow(square, power / 2) + c2 * square;
    const double r = std::sqrt(square), gap = reach - r;
    return tail * gap * gap * gap / r;
  }

  double power, reach, tail, c2, c0;
};

double diagonal_of(int size) { return std::numbers::sqrt2 * (size - 1); }

/// Each row holds the first half of an even sequence of length `period`, and is replaced by the
/// first half of its transform, which is real and even too.
void transform_even_rows(cv::Mat& halves, int period, const detail::Runner& runner) {
  runner.for_blocks(halves.rows, rows_per_transform, [&](std::size_t begin, std::size_t end, int) {
    cv::Mat_<double> whole(static_cast<int>(end - begin), period);
    for (int row = 0; row < whole.rows; ++row) {
      const auto* half = halves.ptr<double>(static_cast<int>(begin) + row);
      for (int i = 0; i < period; ++i) whole(row, i) = half[std::min(i, period - i)];
    }
    cv::dft(whole, whole, cv::DFT_ROWS);
    for (int row = 0; row < whole.rows; ++row) {
      auto* half = halves.ptr<double>(static_cast<int>(begin) + row);
      // OpenCV packs a real sequence's transform as Re 0, Re 1, Im 1, Re 2, Im 2...
      for (int i = 0; i < halves.cols; ++i) half[i] = whole(row, std::max(0, 2 * i - 1));
    }
  });
}

}  // namespace

BrownianSurfaces::BrownianSurfaces(int size, double hurst, const Execution& execution)
    : size_(size), hurst_(hurst) {
  detail::check(detail::brownian_size_spec(), std::int64_t{size});
  detail::check(detail::hurst_spec(), hurst);
  const detail::Runner runner(execution);
  const SteinCovariance covariance(hurst);
  const double diagonal = diagonal_of(size), step = 1 / diagonal;
  period_ = cv::getOptimalDFTSize(size + static_cast<int>(std::ceil(covariance.reach * diagonal)));

  // Everything is even along both axes, so a quarter of the torus is enough.
  const int half = period_ / 2 + 1;
  amplitudes_.create(half, half, CV_64F);
  runner.part(0, 0.4).for_blocks(half, 16, [&](std::size_t begin, std::size_t end, int) {
    for (int row = static_cast<int>(begin); row < static_cast<int>(end); ++row) {
      const double y = row * step, far_y = (period_ - row) * step;
      for (int column = 0; column <= row; ++column) {
        const double x = column * step, far_x = (period_ - column) * step;
        amplitudes_.at<double>(row, column) = amplitudes_.at<double>(column, row) =
            covariance(x, y) + covariance(far_x, y) + covariance(x, far_y) +
            covariance(far_x, far_y);
      }
    }
  });
  transform_even_rows(amplitudes_, period_, runner.part(0.4, 0.7));
  cv::transpose(amplitudes_, amplitudes_);
  transform_even_rows(amplitudes_, period_, runner.part(0.7, 1));
  // Only rounding can make a variance negative.
  for (double& value : cv::Mat_<double>(amplitudes_)) {
    value = std::sqrt(std::max(value, 0.0)) / period_;
  }
}

std::array<cv::Mat, 2> BrownianSurfaces::pair(std::uint64_t seed,
                                              const Execution& execution) const {
  const detail::Runner runner(execution);
  // Only the picture's corner of the torus is kept, so the second pass has few transforms to do.
  cv::Mat_<Wave> columns(size_, period_);
  const auto transform_noise = [&](std::size_t begin, std::size_t end, int) {
    const int first = static_cast<int>(begin);
    cv::Mat_<Wave> waves(static_cast<int>(end - begin), period_);
    for (int row = first; row < first + waves.rows; ++row) {
      detail::RandomStream random(seed, row + 1);
      const auto* amplitude = amplitudes_.ptr<double>(std::min(row, period_ - row));
      Wave* wave = waves[row - first];
      for (int i = 0; i < period_; ++i) {
        wave[i] = amplitude[std::min(i, period_ - i)] * random.normal_pair();
      }
    }
    cv::dft(waves, waves, cv::DFT_ROWS);
    for (int i = 0; i < size_; ++i) {
      for (int row = 0; row < waves.rows; ++row) columns(i, first + row) = waves(row, i);
    }
  };
  runner.part(0, 0.8).for_blocks(period_, rows_per_transform, transform_noise);

  const double diagonal = diagonal_of(size_);
  const double tilt = std::sqrt(2 * SteinCovariance(hurst_).c2) / diagonal;
  const double to_pixels = std::pow(diagonal, hurst_) / std::numbers::sqrt2;
  detail::RandomStream random(seed);
  const Wave down = tilt * random.normal_pair(), across = tilt * random.normal_pair();
  std::array surfaces{cv::Mat(size_, size_, CV_32F), cv::Mat(size_, size_, CV_32F)};
  const auto finish_rows = [&](std::size_t begin, std::size_t end, int) {
    cv::Mat block = columns.rowRange(static_cast<int>(begin), static_cast<int>(end));
    cv::dft(block, block, cv::DFT_ROWS);
    for (int row = static_cast<int>(begin); row < static_cast<int>(end); ++row) {
      for (int i = 0; i < size_; ++i) {
        const Wave height = to_pixels * (columns(row, i) + 1.0 * row * down + 1.0 * i * across);
        surfaces[0].at<float>(row, i) = static_cast<float>(height.real());
        surfaces[1].at<float>(row, i) = static_cast<float>(height.imag());
      }
    }
  };
  runner.part(0.8, 1).for_blocks(size_, rows_per_transform, finish_rows);
  return surfaces;
}

cv::Mat brownian_surface(int size, double hurst, std::uint64_t seed, const Execution& execution) {
  const detail::Runner runner(execution);
  const auto stretch = [&](double from, double to) {
    return Execution{execution.threads, [part = runner.part(from, to)](double done) {
                       part.report(done);
                       return true;
                     }};
  };
  return BrownianSurfaces(size, hurst, stretch(0, 0.3)).pair(seed, stretch(0.3, 1))[0];
}

}  // namespace fuzzyfd
