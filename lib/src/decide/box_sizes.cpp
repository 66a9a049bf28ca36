// The sizes that `box` fits when none are given. docs/box-sizes.md has the measured errors.
//
// A log-log curve bends at both ends. At the fine end the raster shows: a thick stroke steepens the
// curve, and a sparsely sampled set flattens it. At the coarse end, boxes on the object's rim are
// partly empty. One pass over the image probes the fine end; a second counts the sizes between.

#include "decide/box_sizes.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <utility>

#include "fuzzyfd/fit.hpp"

namespace fuzzyfd::detail {
namespace {

constexpr std::int64_t least_box_extent = 8;
// Objects whose bounding box holds more pixels than this are counted at fewer sizes.
constexpr double large_object_pixels = 1 << 22;
constexpr int greatest_lattice_base = 5;

/// The bounding box, without its axes of one pixel.
struct BoxedObject {
  double extent = 0;
  double shortest_side = HUGE_VAL;
  double pixels = 1;
  int axes = 0;

  explicit BoxedObject(const Bounds& bounds) : extent(static_cast<double>(bounds.longest_side())) {
    for (int axis = 0; axis < 3; ++axis) {
      const auto side = static_cast<double>(bounds.side(axis));
      if (side < 2) continue;
      shortest_side = std::min(shortest_side, side);
      pixels *= side;
      ++axes;
    }
  }

  [[nodiscard]] bool large() const { return pixels > large_object_pixels; }
};

/// Gathers sizes for a pass over the image, and remembers their counts.
class BoxTable {
 public:
  void want(const std::vector<double>& sizes) {
    for (const double size : sizes) counts_.try_emplace(size, 0);
  }

  void fill(const BoxCounter& count) {
    std::vector<double> sizes;
    for (const auto& [size, boxes] : counts_) {
      if (boxes == 0) sizes.push_back(size);
    }
    if (sizes.empty()) return;
    const std::vector<double> counts = count(sizes);
    for (std::size_t i = 0; i < sizes.size(); ++i) counts_[sizes[i]] = counts[i];
  }

  [[nodiscard]] double at(double size) const { return counts_.at(size); }

  [[nodiscard]] BoxCurve curve(std::span<const double> sizes) const {
    BoxCurve result{{sizes.begin(), sizes.end()}, {}};
    for (const double size : sizes) result.counts.push_back(at(size));
    return result;
  }

  [[nodiscard]] double dimension(std::span<const double> sizes) const {
    return -fit_power_law(sizes, curve(sizes).counts).value_or(Fit{}).slope;
  }

 private:
  std::map<double, double> counts_;
};

/// Rising sizes near the powers of 2^(1/per_octave) in `range`. Each is moved so that the last box
/// along the extent sticks out by `overhang` of its side, which gives every size the same rim.
std::vector<double> spaced_sizes(double extent, Interval range, int per_octave, double overhang) {
  std::vector<double> sizes;
  for (double step = std::ceil(std::log2(range.low) * per_octave);
       step <= std::log2(range.high) * per_octave; ++step) {
    const double boxes = std::round(extent / std::exp2(step / per_octave) + overhang);
    // Two decimals are enough, and easy to pass back. Rounding up never adds a box.
    const double size = std::max(1.0, std::ceil(100 * extent / (boxes - overhang)) / 100);
    if (sizes.empty() || size > sizes.back()) sizes.push_back(size);
  }
  return sizes;
}

/// extent / base, extent / base², ... down to one pixel.
std::vector<double> lattice_sizes(double extent, int base) {
  std::vector<double> sizes;
  for (double boxes = base; boxes <= extent; boxes *= base) sizes.push_back(extent / boxes);
  return sizes;
}

/// Whether the first two of these sizes count n and n² boxes. Any dense texture fills all its
/// coarse boxes, so that is a sign of nothing unless every pixel is set.
bool may_be_lattice(const BoxedObject& object, int base, const BoxTable& table) {
  const std::vector<double> sizes = lattice_sizes(object.extent, base);
  if (sizes.size() < 3) return false;
  const double pieces = table.at(sizes[0]);
  return table.at(sizes[1]) == pieces * pieces &&
         (pieces < std::pow(base, object.axes) || table.at(1) == object.pixels);
}

/// The rising sizes that count exactly n, n², n³ ... boxes. Empty unless that law holds nearly
/// down to the pixels.
std::vector<double> exact_sizes(double extent, int base, const BoxTable& table) {
  const std::vector<double> sizes = lattice_sizes(extent, base);
  std::size_t kept = 1;
  while (kept < sizes.size() &&
         table.at(sizes[kept]) == table.at(sizes[kept - 1]) * table.at(sizes[0])) {
    ++kept;
  }
  // Three sizes can obey the law by chance, so a fourth must too wherever there is one.
  if (kept < std::min<std::size_t>(4, sizes.size())) return {};
  if (sizes[kept - 1] >= std::clamp(extent / 13, 2.0, 12.0)) return {};
  return {sizes.rend() - static_cast<std::ptrdiff_t>(kept), sizes.rend()};
}

/// The rising whole sizes extent / base^k, up to an eighth of the extent. Empty unless there are
/// enough, and fine enough, for the picture to have been built on them.
std::vector<double> whole_lattice_sizes(double extent, int base) {
  std::vector<double> sizes = lattice_sizes(extent, base);
  std::erase_if(sizes, [&](double size) { return size != std::floor(size) || size > extent / 8; });
  std::ranges::reverse(sizes);
  return sizes.size() >= 3 && sizes.front() < 12 ? sizes : std::vector<double>();
}

/// The sizes of a lattice that lie in `range`. The finest are left out: there all grids count
/// alike.
std::vector<double> spanned_sizes(std::vector<double> sizes, Interval range) {
  std::erase_if(sizes,
                [&](double size) { return size < std::max(4.0, range.low) || size > range.high; });
  return sizes;
}

/// A set built on a lattice with several ratios, or at random, obeys no exact law. It shows by
/// needing far fewer boxes at the lattice's `sizes` than on the `ordinary` grids, which straddle
/// its pieces and so misread it.
bool is_in_step(const std::vector<double>& sizes, const BoxCurve& ordinary, const BoxTable& table) {
  const Fit line = fit_power_law(ordinary.sizes, ordinary.counts).value_or(Fit{});
  return !sizes.empty() && std::ranges::all_of(sizes, [&](double size) {
    return table.at(size) <= 0.8 * std::exp(line.intercept + line.slope * std::log(size));
  });
}

/// Below its smallest pieces, a set built on a lattice is solid.
std::vector<double> without_solid_sizes(std::vector<double> sizes, const BoxedObject& object,
                                        const BoxTable& table) {
  while (sizes.size() > 3 &&
         table.at(sizes[0]) == table.at(sizes[1]) * std::pow(sizes[1] / sizes[0], object.axes)) {
    sizes.erase(sizes.begin());
  }
  return sizes;
}

/// A stroke t pixels thick grows to t + s - 1 when covered with boxes of side s. Size 7 is asked
/// too, because size 2 sees no growth in a picture whose pixels were doubled.
double stroke_thickness(const BoxedObject& object, const BoxTable& table) {
  double thickness = object.shortest_side;
  for (const double size : {2.0, 7.0}) {
    const double growth = table.at(size) * std::pow(size, object.axes) / table.at(1) - 1;
    if (growth > 0) thickness = std::min(thickness, (size - 1) / growth);
  }
  return thickness;
}

/// The ranges worth fitting: each starts within `starts`, spans a factor of `span`, and is cut
/// off at `limit`.
struct RangePlan {
  Interval starts;
  double span = 0;
  double limit = 0;
  double overhang = 0;
};

/// The constants were fitted to drawings of known dimension, then rounded.
RangePlan plan_ranges(const BoxedObject& object, const BoxTable& table, double rough_dimension) {
  const double extent = object.extent;
  const double thickness = stroke_thickness(object, table);
  const double fine_dimension = std::log2(table.at(1) / table.at(2));
  const double flattening = std::max(0.0, rough_dimension - fine_dimension);
  // Thin fractals reach 0.08 by chance.
  const double steepening = std::max(0.0, fine_dimension - rough_dimension - 0.08);

  // Start above the sizes that a sparse raster flattens, and higher where there is room.
  const double wanted = (1.6 + 15 * flattening) * std::pow(extent / 512, 0.4);
  // Stop while a few boxes still span the object; more for a sponge, whose rim is a whole surface.
  const double least_boxes = 2.6 + 15 * std::clamp(rough_dimension - 2, 0.0, 0.4);
  const double coarsest = std::clamp(extent / least_boxes, 3.0, 11 * std::max(1.0, wanted));
  const double finest = std::max(1.0, std::min(wanted, coarsest / 5.6));

  // A steep fine end means thick strokes: the range may slide up, away from them.
  const double last_start = std::clamp(5 * thickness, extent / 16, extent / 10);
  const double slid = std::min(finest * std::exp2(100 * steepening), last_start);
  // A loose grid adds rim boxes, which flattens the curve. Curves and dusts need that, and thick
  // strokes more; the rim of a dense set is ragged enough without it.
  const double overhang =
      std::clamp(0.5 - 0.85 * (rough_dimension - 1.5), 0.0, 0.75) + std::min(steepening, 0.18);

  // A body too thick to be a stroke has only its rim to fear, so it is best seen at sizes 1 to 2.
  // The change is gradual, so that similar pictures get similar ranges.
  const double bulk = (thickness - 3) / extent;
  const double solid = std::clamp((bulk - 0.025) / 0.02, 0.0, 1.0);
  const auto blend = [&](double for_strokes, double for_solids) {
    return std::pow(for_strokes, 1 - solid) * std::pow(for_solids, solid);
  };
  return {.starts = {blend(finest, 1), blend(std::max(finest, slid), 1)},
          .span = blend(coarsest / finest, 2),
          .limit = blend(std::max(coarsest, 4 * last_start), 2),
          .overhang = overhang * (1 - solid)};
}

std::vector<double> planned_sizes(const BoxedObject& object, const RangePlan& plan) {
  const Interval range{plan.starts.low, std::min(plan.starts.high * plan.span, plan.limit)};
  // Many sizes average out the luck of each grid. Large objects have less luck and cost more.
  const int per_octave = !object.large() ? 8 : range.high > 40 * range.low ? 3 : 4;
  return spaced_sizes(object.extent, range, per_octave, plan.overhang);
}

/// Thick strokes steepen the fine end, and crowded ones the coarse end, so the flattest of the
/// planned ranges is the least disturbed.
std::span<const double> flattest_range(std::span<const double> sizes, const RangePlan& plan,
                                       const BoxTable& table) {
  const auto range_from = [&](auto first) {
    return std::span(first, std::upper_bound(first, sizes.end(), *first * plan.span * 1.05));
  };
  auto best = range_from(sizes.begin());
  for (auto first = sizes.begin() + 1; sizes.end() - first >= 4 && *first <= plan.starts.high;
       ++first) {
    if (table.dimension(range_from(first)) < table.dimension(best)) best = range_from(first);
  }
  return best;
}

}  // namespace

BoxCurve default_box_curve(const Bounds& bounds, const BoxCounter& count) {
  if (bounds.longest_side() < least_box_extent) return {};
  const BoxedObject object(bounds);
  const double extent = object.extent;

  BoxTable table;
  const std::vector<double> middle =
      spaced_sizes(extent, {std::clamp(extent / 64, 2.0, 4.0), std::clamp(extent / 5.6, 4.0, 64.0)},
                   object.large() ? 1 : 8, 0.5);
  table.want(middle);
  table.want({1, 2, 7});
  for (int base = 2; base <= greatest_lattice_base; ++base) {
    if (base * base * base <= extent) table.want({extent / base, extent / (base * base)});
  }
  // One size of each lattice is enough to tell whether the rest are worth counting.
  std::map<int, std::vector<double>> probes;
  for (const int base : {2, 3, 5}) {
    const auto spanned =
        spanned_sizes(whole_lattice_sizes(extent, base), {middle.front(), middle.back()});
    if (!spanned.empty()) table.want(probes[base] = {spanned[spanned.size() / 2]});
  }
  table.fill(count);
  std::erase_if(probes, [&](const auto& probe) {
    return !is_in_step(probe.second, table.curve(middle), table);
  });
  for (const auto& [base, probe] : probes) table.want(whole_lattice_sizes(extent, base));

  const RangePlan plan = plan_ranges(object, table, table.dimension(middle));
  const std::vector<double> sizes = planned_sizes(object, plan);
  table.want(sizes);
  std::vector<int> bases;
  for (int base = 2; base <= greatest_lattice_base; ++base) {
    if (!may_be_lattice(object, base, table)) continue;
    bases.push_back(base);
    table.want(lattice_sizes(extent, base));
  }
  table.fill(count);

  for (const int base : bases) {
    const std::vector<double> exact = exact_sizes(extent, base, table);
    if (!exact.empty()) return table.curve(exact);
  }
  BoxCurve ordinary = table.curve(flattest_range(sizes, plan, table));
  for (const auto& [base, probe] : probes) {
    const std::vector<double> lattice = whole_lattice_sizes(extent, base);
    if (is_in_step(spanned_sizes(lattice, {ordinary.sizes.front(), ordinary.sizes.back()}),
                   ordinary, table)) {
      return table.curve(without_solid_sizes(lattice, object, table));
    }
  }
  return ordinary;
}

}  // namespace fuzzyfd::detail
