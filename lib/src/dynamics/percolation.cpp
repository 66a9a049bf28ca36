// Site percolation on the square and cubic lattices. At the critical probability the mass of the
// largest cluster grows as side^D, with D = 91/48 in the plane and about 2.523 in space.

#include <queue>

#include "base/random_stream.hpp"
#include "base/runner.hpp"
#include "dynamics/raster.hpp"
#include "dynamics/specs.hpp"
#include "fuzzyfd/random_fields.hpp"
#include "parameters/lookup.hpp"

namespace fuzzyfd {
namespace {

enum SiteState : std::uint8_t { site_open = 1, site_counted = 2, site_chosen = 255 };

/// Marks the cluster at `start` with `mark`, and returns its mass.
std::size_t flood_cluster(cv::Mat& lattice, std::uint32_t start, SiteState mark,
                          std::queue<std::uint32_t>& front) {
  auto* sites = lattice.ptr<std::uint8_t>();
  const std::uint8_t unmarked = sites[start];
  const std::uint32_t side = lattice.size[0];
  const auto reach = [&](std::uint32_t site) {
    if (sites[site] != unmarked) return;
    sites[site] = mark;
    front.push(site);
  };
  std::size_t mass = 0;
  for (reach(start); !front.empty(); front.pop(), ++mass) {
    const std::uint32_t site = front.front();
    std::uint32_t stride = 1, rest = site;
    for (int axis = 0; axis < lattice.dims; ++axis, stride *= side, rest /= side) {
      if (rest % side > 0) reach(site - stride);
      if (rest % side < side - 1) reach(site + stride);
    }
  }
  return mass;
}

}  // namespace

cv::Mat percolation_cluster(const PercolationOptions& options, const Execution& execution) {
  const double probability =
      options.probability.value_or(detail::critical_probability(options.dimensions));
  detail::check(detail::probability_spec(), probability);
  cv::Mat lattice = detail::blank_raster(options.size, options.dimensions, CV_8U);
  auto* sites = lattice.ptr<std::uint8_t>();
  const std::size_t total = lattice.total();
  constexpr std::size_t block = 1 << 16;

  const detail::Runner runner(execution);
  runner.part(0, 0.1).for_blocks(total, block, [&](std::size_t begin, std::size_t end, int) {
    detail::RandomStream random(options.seed, begin);
    for (std::size_t i = begin; i < end; ++i) sites[i] = random.uniform() < probability;
  });

  std::queue<std::uint32_t> front;
  std::size_t greatest = 0;
  std::uint32_t winner = 0;
  for (std::uint32_t site = 0; site < total; ++site) {
    if (site % block == 0) runner.report(0.1 + 0.8 * site / static_cast<double>(total));
    if (sites[site] != site_open) continue;
    const std::size_t mass = flood_cluster(lattice, site, site_counted, front);
    if (mass > greatest) {
      greatest = mass;
      winner = site;
    }
  }
  if (greatest > 0) flood_cluster(lattice, winner, site_chosen, front);
  for (std::size_t i = 0; i < total; ++i) sites[i] = sites[i] == site_chosen ? 255 : 0;
  runner.report(1);
  return lattice;
}

}  // namespace fuzzyfd
