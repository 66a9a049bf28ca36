// Dimensions from theory, with no lattice.
//
// Similarities of ratios r: the root D of  sum of r^D = 1  (Moran 1946), if the pieces at most
// touch. Julia sets: the root of Bowen's equation.

#include <fmt/format.h>

#include "base/runner.hpp"
#include "dynamics/attractor.hpp"
#include "dynamics/bowen.hpp"
#include "dynamics/complex_map.hpp"
#include "dynamics/truth.hpp"
#include "fuzzyfd/warnings.hpp"
#include "result/fitting.hpp"

namespace fuzzyfd {
namespace {

Result bowen_dimension(Result result, const Julia& julia, const detail::Runner& runner) {
  const auto [dimension, drift] = detail::bowen_root(julia, runner);
  if (!(drift <= 0.05 && dimension <= 2)) {
    return detail::undefined(std::move(result),
                             "the sums over preimages do not settle: c is on or near the edge of "
                             "the Mandelbrot set; try escape-box with `part=boundary`");
  }
  detail::set_dimension(result, dimension);
  result.details["drift"] = drift;
  if (drift > 0.002 || detail::critical_fate(julia) == detail::CriticalFate::unsettled) {
    warn(result.warnings, "slow-convergence",
         fmt::format("c is on or near the edge of the Mandelbrot set, where the sums converge "
                     "slowly: a coarser grid moves the estimate by {:.4f}, and its error may be "
                     "several times that",
                     drift));
  }
  return result;
}

Result moran_dimension(Result result, const Ifs& ifs) {
  const detail::Attractor attractor(ifs);
  auto fault = attractor.why_not_contracting();
  if (!fault) fault = attractor.why_not_similar();
  if (fault)
    return detail::undefined(std::move(result), *fault + "; Moran's equation does not apply");
  const double root = attractor.natural_weights().second;
  detail::set_dimension(result, root);
  if (root > ifs.dimensions + 1e-3) {
    warn(result.warnings, "upper-bound",
         fmt::format("the pieces overlap, so this is the similarity dimension only: the set's own "
                     "is at most {}",
                     ifs.dimensions));
  } else if (!attractor.pieces_are_apart()) {
    warn(result.warnings, "upper-bound",
         "the pieces' convex hulls overlap; if the pieces do too, this is only an upper bound");
  }
  return result;
}

}  // namespace

Result exact_dimension(const System& system, const Execution& execution) {
  Result result{.method = "exact"};
  detail::complex_iteration(system);  // Throws for a bad c or degree.
  if (const auto* ifs = std::get_if<Ifs>(&system.rule)) {
    result = moran_dimension(std::move(result), *ifs);
  } else if (const auto* julia = std::get_if<Julia>(&system.rule)) {
    result = bowen_dimension(std::move(result), *julia, detail::Runner(execution));
  } else {
    result = detail::undefined(
        std::move(result), "only an IFS of similarities or a Julia set has an equation to solve");
  }
  detail::compare_with_truth(result, detail::true_dimension(system, SetPart::boundary));
  return result;
}

}  // namespace fuzzyfd
