#include "dynamics/truth.hpp"

#include <cmath>

#include "dynamics/attractor.hpp"
#include "dynamics/complex_map.hpp"
#include "dynamics/specs.hpp"

namespace fuzzyfd {
namespace {

std::optional<double> known_julia_dimension(const Julia& julia, SetPart part) {
  if (part == SetPart::filled && detail::critical_fate(julia) == detail::CriticalFate::attracted) {
    return 2;
  }
  if (julia.c == 0.0) return 1;
  if (julia.degree != 2) return std::nullopt;
  if (julia.c == -2.0) return 1;
  // The basilica and Douady's rabbit: McMullen, "Hausdorff dimension and conformal dynamics III".
  if (julia.c == -1.0) return 1.2683;
  const std::complex<double> upper(julia.c.real(), std::abs(julia.c.imag()));
  if (std::abs(upper - std::complex(-0.122561, 0.744862)) < 5e-4) return 1.3934;
  return std::nullopt;
}

std::optional<double> known_cluster_dimension(const Percolation& cluster) {
  const double critical = detail::critical_probability(cluster.dimensions);
  if (std::abs(cluster.probability.value_or(critical) - critical) > 1e-4) return std::nullopt;
  return cluster.dimensions == 2 ? 91.0 / 48 : 2.523;
}

bool obeys_moran(const detail::Attractor& attractor) {
  return !attractor.why_not_contracting() && !attractor.why_not_similar() &&
         attractor.natural_weights().second < attractor.dimensions() + 1e-3 &&
         attractor.pieces_are_apart();
}

}  // namespace

std::optional<double> detail::true_dimension(const System& system, SetPart part) {
  if (const auto* ifs = std::get_if<Ifs>(&system.rule)) {
    const Attractor attractor(*ifs);
    if (obeys_moran(attractor)) return attractor.natural_weights().second;
  } else if (const auto* julia = std::get_if<Julia>(&system.rule)) {
    return known_julia_dimension(*julia, part);
  } else if (const auto* cluster = std::get_if<Percolation>(&system.rule)) {
    return known_cluster_dimension(*cluster);
  } else if (const auto* mandelbrot = std::get_if<Mandelbrot>(&system.rule)) {
    // For the boundary: Shishikura 1998.
    if (part == SetPart::filled || mandelbrot->degree == 2) return 2;
  }
  return std::nullopt;
}

std::optional<double> detail::true_correlation_dimension(const Ifs& ifs,
                                                         std::span<const double> weights) {
  const Attractor attractor(ifs);
  if (!obeys_moran(attractor)) return std::nullopt;
  // The root of  sum of p^2 r^-D = 1.
  const auto shortfall = [&](double dimension) {
    double sum = 0;
    for (std::size_t i = 0; i < weights.size(); ++i) {
      sum += weights[i] * weights[i] * std::pow(attractor.ratio(i), -dimension);
    }
    return 1 - sum;
  };
  return falling_root(shortfall, 0, 4);
}

void detail::compare_with_truth(Result& result, std::optional<double> truth) {
  if (!truth) return;
  result.details["true_dimension"] = *truth;
  if (result.dimension) result.details["error"] = *result.dimension - *truth;
}

}  // namespace fuzzyfd
