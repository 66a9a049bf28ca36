// Gliding-box lacunarity: E[M^2] / E[M]^2 over the masses M of every box of side s that lies wholly
// in the region. On a fractal it falls as s^(D - m), which gives the dimension.
// Allain and Cloitre 1991.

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
#include "result/fitting.hpp"

namespace fuzzyfd {
namespace detail {
namespace {

ParameterSpec gliding_sizes_parameter() {
  return study_sizes_parameter(ParameterType::integer_list,
                               "Box sides in pixels. Default: doubling from 1 to a quarter of the "
                               "region's side");
}

/// A summed-area table: entry (z, y, x) sums slices 0..z, the rows before y and the columns before
/// x. Unsigned entries may wrap, since their differences come out right.
template <class T>
class SummedTable {
 public:
  explicit SummedTable(const Bounds& area)
      : width_(area.side(2) + 1),
        plane_(width_ * (area.side(1) + 1)),
        entries_(plane_ * area.side(0)) {}

  /// Rows must come in memory order.
  template <class Weight>
  void add_row(std::int64_t z, std::int64_t y, const std::vector<double>& masses, Weight weight) {
    if (y == 0) slice_sums_.assign(width_, 0);
    T* entry = &entries_[z * plane_ + (y + 1) * width_];
    T running = 0;
    for (std::int64_t x = 1; x < width_; ++x) {
      running += weight(masses[x - 1]);
      slice_sums_[x] += running;
      entry[x] = slice_sums_[x] + (z > 0 ? entry[x - plane_] : 0);
    }
  }

  /// The sums of the boxes whose first row is (z, y), one for each first column.
  void box_sums(std::int64_t z, std::int64_t y, const Index3& box, std::vector<T>& sums) const {
    const auto square = [&](std::int64_t slice, std::size_t x) {
      const T* top = &entries_[slice * plane_ + y * width_ + x];
      const T* bottom = top + box[1] * width_;
      return (bottom[box[2]] - bottom[0]) - (top[box[2]] - top[0]);
    };
    sums.resize(width_ - box[2]);
    for (std::size_t x = 0; x < sums.size(); ++x) sums[x] = square(z + box[0] - 1, x);
    if (z == 0) return;
    for (std::size_t x = 0; x < sums.size(); ++x) sums[x] -= square(z - 1, x);
  }

 private:
  std::int64_t width_, plane_;
  std::vector<T> entries_, slice_sums_;
};

struct GlidingTables {
  SummedTable<double> mass;
  /// Counts the pixels outside the region. Absent if its bounding box has none.
  std::optional<SummedTable<std::uint32_t>> holes;
};

GlidingTables gliding_tables(const Mass& mass, const Runner& runner) {
  const Bounds& area = mass.region.bounds;
  GlidingTables tables{SummedTable<double>(area)};
  if (mass.region.pixels < area.volume()) tables.holes.emplace(area);
  std::vector<double> masses;
  for_rows_of(area, [&](std::int64_t slice, std::int64_t row) {
    const std::int64_t z = slice - area.begin[0], y = row - area.begin[1];
    if (y % 256 == 0) {
      runner.report(static_cast<double>(z * area.side(1) + y) /
                    static_cast<double>(area.side(0) * area.side(1)));
    }
    mass.read(row_of(area, slice, row), masses);
    tables.mass.add_row(z, y, masses, [](double pixel) { return std::isnan(pixel) ? 0 : pixel; });
    if (!tables.holes) return;
    tables.holes->add_row(z, y, masses, [](double pixel) { return std::isnan(pixel) ? 1U : 0U; });
  });
  return tables;
}

/// Absent if no box with mass fits in the region.
std::optional<double> lacunarity_at(const GlidingTables& tables, const Mass& mass,
                                    std::int64_t size, const Runner& runner) {
  const Index3 box{mass.view.rank() == 3 ? size : 1, size, size};
  Bounds corners;
  for (int axis = 0; axis < 3; ++axis) {
    corners.end[axis] = mass.region.bounds.side(axis) - box[axis] + 1;
  }
  if (corners.empty()) return std::nullopt;
  const auto add_rows = [&](const Bounds& rows, std::vector<double>& sums) {
    std::vector<double> masses;
    std::vector<std::uint32_t> holes(corners.end[2]);
    for_rows_of(rows, [&](std::int64_t z, std::int64_t y) {
      tables.mass.box_sums(z, y, box, masses);
      if (tables.holes) tables.holes->box_sums(z, y, box, holes);
      double boxes = 0, first = 0, second = 0;
      for (std::size_t x = 0; x < masses.size(); ++x) {
        if (holes[x] != 0) continue;
        boxes += 1;
        first += masses[x];
        second += masses[x] * masses[x];
      }
      sums[0] += boxes;
      sums[1] += first;
      sums[2] += second;
    });
  };
  const auto sums = Cells(corners, {1, 16, corners.end[2]}).sum(3, runner, add_rows);
  // Less mass than this is what rounding leaves in the table's differences.
  if (sums[1] <= 1e-9 * sums[0] * mass.mean) return std::nullopt;
  return sums[0] * sums[2] / (sums[1] * sums[1]);
}

}  // namespace

Method lacunarity_method() {
  return {{.name = "lacunarity",
           .summary = "Gliding-box lacunarity at each size, and the dimension from its decay",
           .source = "Allain and Cloitre 1991, Characterizing the lacunarity of random and "
                     "deterministic fractal sets",
           .parameters = with_mass_parameters({gliding_sizes_parameter()}),
           .purpose = Purpose::shapes},
          [](const Image& image, const Parameters& parameters, const Execution& execution) {
            return lacunarity(image, {mass_options(parameters), whole_sizes_option(parameters)},
                              execution);
          },
          nullptr,
          {},
          {.count_title = "lacunarity"}};
}

}  // namespace detail

Result lacunarity(const Image& image, const LacunarityOptions& options,
                  const Execution& execution) {
  using namespace detail;
  const Runner runner(execution);
  std::vector<double> sizes =
      checked_sizes(gliding_sizes_parameter(), {options.sizes.begin(), options.sizes.end()});
  MemoryCounter counter(image, runner);
  const int rank = counter.header().rank();
  Result result{.method = "lacunarity"};
  const auto mass = find_mass(counter, options.mass, result, runner.part(0, 0.2));
  if (!mass) return result;
  if (sizes.empty()) {
    const double side = region_side(mass->region.pixels, rank);
    sizes = above_grain(doubling_sizes(1, std::max(2.0, side / 4)), counter.header().grain, side);
  }
  if (sizes.empty()) return undefined(std::move(result), "too few scales: the region is too small");
  if (!result.parameters.contains("threshold"))
    warn_of_background(counter, mass->region, result.warnings, runner.part(0.2, 0.2));

  const GlidingTables tables = gliding_tables(*mass, runner.part(0.2, 0.4));
  std::vector<double> left_out;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    const auto value = lacunarity_at(tables, *mass, std::llround(sizes[i]),
                                     pass_of(runner.part(0.4, 1), i, sizes.size()));
    (value ? result.scales : left_out).push_back(sizes[i]);
    if (value) result.counts.push_back(*value);
  }
  if (!left_out.empty()) {
    warn(result.warnings, "scales-left-out",
         fmt::format("sizes {} are left out: no such box with mass lies wholly in the region",
                     fmt::join(left_out, ",")));
  }
  result.parameters["sizes"] = sizes;
  result.details["lacunarity"] = result.counts;
  fit_dimension(result, {static_cast<double>(rank), 1}, {.octave_noise = 0});
  apply_spacing(result, counter.header().spacing);
  return result;
}

}  // namespace fuzzyfd
