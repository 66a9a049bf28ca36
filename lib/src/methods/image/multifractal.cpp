// Generalised dimensions: with p the share of the mass in a box of side s, the sum of p^q grows as
// s^((q - 1) D_q). With weights w = p^q / sum of p^q, alpha is the slope of the sum of w ln p on
// ln s, and f(alpha) that of the sum of w ln w, which equals q alpha - (q - 1) D_q.
// Chhabra and Jensen 1989.
//
// A sliver of a box at the region's edge has little mass, and would rule every negative moment. So
// a box that the region fills in part is taken at its density, and counts for that part.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/cells.hpp"
#include "decide/mass.hpp"
#include "decide/scales.hpp"
#include "fuzzyfd/methods.hpp"
#include "fuzzyfd/texture.hpp"
#include "fuzzyfd/warnings.hpp"
#include "parameters/common.hpp"
#include "parameters/lookup.hpp"
#include "result/fitting.hpp"

namespace fuzzyfd {
namespace detail {
namespace {

// D_q cannot rise with q. An estimate that rises by more than this draws a warning.
constexpr double greatest_rise = 0.05;

ParameterSpec moment_sizes_parameter() {
  return study_sizes_parameter(ParameterType::integer_list,
                               "Box sides in pixels. Default: doubling from 2 to an eighth of the "
                               "region's side");
}

ParameterSpec orders_parameter() {
  return {.name = "q",
          .type = ParameterType::real_list,
          .help = "Orders of the moments. Default: the whole numbers from -5 to 5",
          .minimum = -20,
          .maximum = 20};
}

/// One order's curves, each a number of boxes: a power of the size, with exponent -D_q or -alpha.
struct MomentCurves {
  std::vector<double> renyi, holder;
};

void add_moments(const Mass& mass, const Bounds& area, std::int64_t size,
                 const std::vector<double>& orders, std::vector<MomentCurves>& curves,
                 const Runner& runner) {
  const std::int64_t width = area.side(2);
  // Densities are relative to the mean, which keeps their powers within range.
  const auto add_row = [&](const Bounds& boxes, std::vector<double>& sums) {
    std::vector<double> row, masses(width), pixels(width);
    for_rows_of(boxes, [&](std::int64_t z, std::int64_t y) {
      mass.read(row_of(boxes, z, y), row);
      for (std::int64_t x = 0; x < width; ++x) {
        masses[x] += std::isnan(row[x]) ? 0 : row[x];
        pixels[x] += std::isnan(row[x]) ? 0 : 1;
      }
    });
    for (std::int64_t first = 0; first < width; first += size) {
      double weight = 0, count = 0;
      for (std::int64_t x = first; x < std::min(first + size, width); ++x) {
        weight += masses[x];
        count += pixels[x];
      }
      if (weight == 0) continue;
      const double density = weight / (count * mass.mean), log_density = std::log(density);
      double moment = 0;
      for (std::size_t i = 0; i < orders.size(); ++i) {
        const bool follows = i > 0 && orders[i] == orders[i - 1] + 1 && std::isnormal(moment);
        moment = follows ? moment * density : count * std::exp(orders[i] * log_density);
        sums[2 * i] += moment;
        sums[2 * i + 1] += moment * log_density;
      }
    }
  };
  const auto sums = box_rows(area, size).sum(2 * orders.size(), runner, add_row);
  const auto pixels = static_cast<double>(mass.region.pixels);
  const double boxes = pixels / std::pow(static_cast<double>(size), mass.view.rank());
  for (std::size_t i = 0; i < orders.size(); ++i) {
    const double holder = boxes * std::exp(-sums[2 * i + 1] / sums[2 * i]);
    curves[i].holder.push_back(holder);
    curves[i].renyi.push_back(std::abs(orders[i] - 1) < 1e-6
                                  ? holder
                                  : boxes * std::pow(sums[2 * i] / pixels, 1 / (1 - orders[i])));
  }
}

void add_spectrum(Result& result, const std::vector<double>& orders,
                  const std::vector<MomentCurves>& curves) {
  // A moment that overflowed at any size gives no dimension.
  const auto fit = [&](const std::vector<double>& curve) {
    const bool sound = std::ranges::all_of(curve, [](double n) { return std::isnormal(n); });
    return (sound ? fit_power_law(result.scales, curve) : std::nullopt)
        .value_or(Fit{.slope = NAN, .r2 = NAN});
  };
  std::vector<double> dimensions, qualities, alphas, spectrum;
  for (std::size_t i = 0; i < orders.size(); ++i) {
    const Fit renyi = fit(curves[i].renyi);
    dimensions.push_back(0 - renyi.slope);
    qualities.push_back(renyi.r2);
    alphas.push_back(0 - fit(curves[i].holder).slope);
    spectrum.push_back(orders[i] * alphas[i] - (orders[i] - 1) * dimensions[i]);
  }
  double least = HUGE_VAL;
  for (std::size_t i = 0; i < orders.size(); ++i) {
    least = std::min(least, dimensions[i]);
    if (!(dimensions[i] > least + greatest_rise)) continue;
    warn(result.warnings, "rising-spectrum",
         fmt::format(
             "D_q rises with q on the way to q = {}, which no true spectrum does: the mass is not "
             "multifractal at these sizes, or boxes that barely touch it rule the low orders",
             orders[i]));
    break;
  }
  result.details.insert({{"q", orders},
                         {"d_q", dimensions},
                         {"d_q_r2", qualities},
                         {"alpha", alphas},
                         {"f_alpha", spectrum}});
}

}  // namespace

Method multifractal_method() {
  return {
      {.name = "multifractal",
       .summary = "Generalised dimensions D_q and the spectrum f(alpha); the dimension is D_1",
       .source = "Chhabra and Jensen 1989, Direct determination of the f(alpha) singularity "
                 "spectrum",
       .parameters =
           with_mass_parameters({moment_sizes_parameter(), origin_parameter(), orders_parameter()}),
       .purpose = Purpose::gray_images},
      [](const Image& image, const Parameters& parameters, const Execution& execution) {
        return multifractal(
            image,
            {mass_options(parameters), whole_sizes_option(parameters), origin_option(parameters),
             value_of<std::vector<double>>(parameters, "q").value_or(std::vector<double>())},
            execution);
      },
      nullptr,
      {},
      {.count_title = "effective boxes"}};
}

}  // namespace detail

Result multifractal(const Image& image, const MultifractalOptions& options,
                    const Execution& execution) {
  using namespace detail;
  const Runner runner(execution);
  std::vector<double> sizes =
      checked_sizes(moment_sizes_parameter(), {options.sizes.begin(), options.sizes.end()});
  std::vector<double> orders = checked_sizes(orders_parameter(), options.q);
  if (orders.empty()) orders = {-5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5};
  MemoryCounter counter(image, runner);
  Result result{.method = "multifractal",
                .parameters = {{"origin", origin_text(options.origin)}, {"q", orders}}};
  const auto mass = find_mass(counter, options.mass, result, runner.part(0, 0.2));
  if (!mass) return result;

  const auto extent = static_cast<double>(mass->object.longest_side());
  if (sizes.empty()) {
    const double side = std::min(extent, region_side(mass->region.pixels, counter.header().rank()));
    sizes = side >= 64 ? doubling_sizes(2, side / 8) : doubling_sizes(1, std::min(4.0, side / 2));
    sizes = above_grain(sizes, counter.header().grain, side);
  }
  if (sizes.empty()) return undefined(std::move(result), "too few scales: the object is too small");
  if (sizes.back() > extent) {
    warn(result.warnings, "large-boxes", "boxes larger than the object distort the dimensions");
  }
  result.parameters["sizes"] = sizes;
  result.scales = sizes;

  // The dimension is D_1, whichever orders were asked for.
  std::vector<double> measured = orders;
  measured.push_back(1);
  std::vector<MomentCurves> curves(measured.size());
  const Bounds area{options.origin == Origin::object ? mass->object.begin : Index3{},
                    mass->region.bounds.end};
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    add_moments(*mass, area, std::llround(sizes[i]), measured, curves,
                pass_of(runner.part(0.2, 1), i, sizes.size()));
  }
  result.counts = curves.back().renyi;
  fit_dimension(result, {}, {.octave_noise = 0});
  if (result.dimension) add_spectrum(result, orders, curves);
  apply_spacing(result, counter.header().spacing);
  return result;
}

}  // namespace fuzzyfd
