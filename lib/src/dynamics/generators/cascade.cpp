// Multiplicative cascades: every cell passes fixed shares p of its mass to its b^m children, so
// the sum of mass^q over the cells of generation n is (sum of p^q)^n.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/random_stream.hpp"
#include "base/runner.hpp"
#include "dynamics/raster.hpp"
#include "dynamics/specs.hpp"
#include "fuzzyfd/random_fields.hpp"

namespace fuzzyfd {
namespace {

/// The weights, scaled to a mean of 1.
std::vector<double> cascade_factors(std::vector<double> weights) {
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  if (!(sum > 0) || !std::isfinite(sum) || std::ranges::min(weights) < 0) {
    throw UsageError("a cascade's weights must be finite, not negative and not all zero");
  }
  for (double& weight : weights) weight = weight / sum * static_cast<double>(weights.size());
  return weights;
}

int count_generations(int size, int base) {
  int generations = 0, side = 1;
  for (; side < size; side *= base) ++generations;
  if (side != size) {
    throw UsageError(fmt::format("this cascade's size must be a power of {}, such as {} or {}",
                                 base, side / base, side));
  }
  return generations;
}

}  // namespace

int detail::cascade_base(std::size_t weights, int dimensions) {
  const auto base = std::lround(std::pow(static_cast<double>(weights), 1.0 / dimensions));
  if (base < 2 || std::pow(base, dimensions) != static_cast<double>(weights)) {
    throw UsageError(fmt::format("a cascade in {} dimensions takes {}... weights, not {}",
                                 dimensions, dimensions == 2 ? "4, 9, 16" : "8, 27, 64", weights));
  }
  return static_cast<int>(base);
}

cv::Mat cascade(const CascadeOptions& options, const Execution& execution) {
  detail::check_raster(options.size, options.dimensions);
  const std::size_t base = detail::cascade_base(options.weights.size(), options.dimensions);
  const std::vector<double> factors = cascade_factors(options.weights);
  const int generations = count_generations(options.size, static_cast<int>(base));
  double least = 1;
  for (const double factor : factors) least = factor > 0 ? std::min(least, factor) : least;
  if (std::pow(least, generations) < std::numeric_limits<float>::min()) {
    throw UsageError("the least weight is too small for 32-bit floats at this size");
  }

  const detail::Runner runner(execution);
  cv::Mat parents = detail::blank_raster(1, options.dimensions, CV_32F);
  *parents.ptr<float>() = 1;
  for (int generation = 0; generation < generations; ++generation) {
    const std::size_t side = parents.size[0], next = side * base;
    cv::Mat children = detail::blank_raster(static_cast<int>(next), options.dimensions, CV_32F);
    const auto divide = [&](std::size_t begin, std::size_t end, int) {
      std::vector<double> dealt = factors;
      for (std::size_t cell = begin; cell < end; ++cell) {
        if (options.seed) {
          detail::RandomStream random(*options.seed, cell * 32 + generation);
          dealt = factors;
          for (std::size_t i = dealt.size(); i > 1; --i) {
            std::swap(dealt[i - 1], dealt[random.below(i)]);
          }
        }
        const auto offset = [next](std::size_t index, std::size_t width) {
          return (index / width / width * next + index / width % width) * next + index % width;
        };
        float* corner = children.ptr<float>() + offset(cell, side) * base;
        for (std::size_t i = 0; i < dealt.size(); ++i) {
          corner[offset(i, base)] = static_cast<float>(parents.ptr<float>()[cell] * dealt[i]);
        }
      }
    };
    const double done = std::pow(factors.size(), generation + 1 - generations);
    runner.part(done / static_cast<double>(factors.size()), done)
        .for_blocks(parents.total(), 1 << 14, divide);
    parents = children;
  }
  return parents;
}

}  // namespace fuzzyfd
