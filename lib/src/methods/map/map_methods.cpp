// The table of map methods, and the checks and choices that come before each kernel.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/blocks.hpp"
#include "count/counter.hpp"
#include "count/tile_counter.hpp"
#include "decide/foreground.hpp"
#include "fuzzyfd/map.hpp"
#include "fuzzyfd/methods.hpp"
#include "fuzzyfd/warnings.hpp"
#include "methods/map/windows.hpp"
#include "methods/surface/surface.hpp"
#include "parameters/common.hpp"
#include "parameters/lookup.hpp"
#include "pixels/levels.hpp"
#include "result/fitting.hpp"

namespace fuzzyfd {
namespace detail {
namespace {

// A tile's memory grows with the window's area or volume.
constexpr int greatest_window = 1023;
constexpr int greatest_volume_window = 127;

std::vector<ParameterSpec> with_window_parameters(std::vector<ParameterSpec> own) {
  own.insert(own.begin(),
             {{.name = "window",
               .type = ParameterType::integer,
               .help = "Side of the window around each pixel, an odd number",
               .default_value = 15,
               .minimum = 1,
               .maximum = greatest_window},
              {.name = "step",
               .type = ParameterType::integer,
               .help = "Compute only every this many pixels, which makes a smaller map",
               .default_value = 1,
               .minimum = 1,
               .maximum = 1e6},
              {.name = "inside-only",
               .type = ParameterType::flag,
               .help = "Give NaN at pixels outside the region, even where the window reaches in",
               .default_value = false}});
  return own;
}

ParameterSpec window_sizes_parameter() {
  return sizes_parameter(ParameterType::integer_list,
                         "Box sides in pixels. Default: the divisors of window + 1, whose boxes "
                         "fit the window best");
}

/// `threshold` and `foreground`. An outline or a skeleton depends on pixels beyond the window.
std::vector<ParameterSpec> binary_map_parameters(ParameterSpec sizes) {
  return {std::move(sizes), threshold_parameter(), polarity_parameter()};
}

std::int64_t whole_of(const Parameters& parameters, std::string_view name) {
  return std::get<std::int64_t>(parameters.find(name)->second);
}

void check_window(std::string_view method, const Parameters& parameters, std::int64_t least) {
  const std::int64_t window = whole_of(parameters, "window");
  if (window < least) {
    throw UsageError(fmt::format("the window is too small for {}{}: the least that works is {}",
                                 method, parameters.contains("sizes") ? " with these sizes" : "",
                                 least));
  }
  if (window % 2 == 0) {
    throw UsageError(fmt::format("the window must be odd, such as {}", window + 1));
  }
}

/// Empty if unset.
std::vector<double> given_window_sizes(const Parameters& parameters) {
  const auto given = value_of<std::vector<double>>(parameters, "sizes");
  if (!given) return {};
  std::vector<double> sizes = checked_sizes(window_sizes_parameter(), *given);
  if (sizes.size() < 2) throw UsageError("a map needs at least two sizes, to fit a slope");
  return sizes;
}

std::vector<double> window_box_sizes(std::string_view method, const Parameters& parameters) {
  std::vector<double> sizes = given_window_sizes(parameters);
  check_window(method, parameters, sizes.empty() ? 5 : std::llround(sizes.back()) | 1);
  if (!sizes.empty()) return sizes;
  const std::int64_t span = whole_of(parameters, "window") + 1;
  for (std::int64_t size = 2; size < span; ++size) {
    if (span % size == 0) sizes.push_back(static_cast<double>(size));
  }
  return sizes;
}

void use_sizes(std::vector<double> sizes, const ImageHeader& header, LocalMap& map) {
  const auto coarse = std::ranges::lower_bound(sizes, header.grain);
  if (!map.parameters.contains("sizes") && sizes.end() - coarse >= 2) {
    sizes.erase(sizes.begin(), coarse);
  } else if (!map.parameters.contains("sizes") && header.grain > 1) {
    warn(map.warnings, "repeated-pixels",
         fmt::format("resampling made steps of {} pixels, which the finest sizes measure; give a "
                     "larger `window` and `sizes`",
                     header.grain));
  }
  map.parameters["sizes"] = sizes;
  check_square_pixels(header.spacing, map.warnings);
}

void plan_range(Counter& counter, LocalMap& map, const Runner& runner) {
  const LevelOptions options = level_options(map.parameters);
  judge_range(counter, options, choose_range(counter, options, map.parameters, runner),
              map.warnings, runner);
}

void plan_fuzzy(Counter& counter, LocalMap& map, const Runner& runner) {
  check_window("fuzzy", map.parameters, 3);
  plan_range(counter, map, runner);
}

void plan_spectrum(Counter& counter, LocalMap& map, const Runner& runner) {
  use_sizes(window_box_sizes("fuzzy-spectrum", map.parameters), counter.header(), map);
  plan_range(counter, map, runner);
}

void plan_cut(Counter& counter, LocalMap& map, const Runner& runner) {
  Result found;
  find_foreground(counter, foreground_options(map.parameters), found, runner);
  for (const char* name : {"threshold", "foreground"})
    map.parameters[name] = found.parameters.at(name);
  map.warnings = found.warnings;
}

void plan_box(Counter& counter, LocalMap& map, const Runner& runner) {
  const std::vector<double> sizes = window_box_sizes("box", map.parameters);
  plan_cut(counter, map, runner);
  use_sizes(sizes, counter.header(), map);
}

void plan_connected(Counter& counter, LocalMap& map, const Runner& runner) {
  const std::int64_t window = whole_of(map.parameters, "window");
  if (window > greatest_connected_window)
    throw UsageError(
        fmt::format("the window of connected is at most {}", greatest_connected_window));
  std::vector<double> sizes = given_window_sizes(map.parameters);
  if (std::ranges::any_of(sizes, [](double size) { return std::fmod(size, 2) == 0; }))
    throw UsageError("the sizes of connected must be odd, to have a middle pixel");
  check_window("connected", map.parameters, sizes.empty() ? 3 : std::llround(sizes.back()));
  for (std::int64_t size = 1; size <= window && !map.parameters.contains("sizes"); size += 2)
    sizes.push_back(static_cast<double>(size));
  plan_cut(counter, map, runner);
  use_sizes(sizes, counter.header(), map);
}

void plan_dbc(Counter& counter, LocalMap& map, const Runner& runner) {
  use_sizes(window_box_sizes("dbc", map.parameters), counter.header(), map);
  map.parameters.try_emplace("height",
                             256 / static_cast<double>(whole_of(map.parameters, "window")));
  plan_range(counter, map, runner);
}

void plan_variogram(Counter& counter, LocalMap& map, const Runner& runner) {
  std::vector<double> lags = given_window_sizes(map.parameters);
  if (lags.empty()) lags = default_lags(whole_of(map.parameters, "window"));
  check_window("variogram", map.parameters, 2 * std::llround(lags.back()) + 1);
  use_sizes(lags, counter.header(), map);
  choose_quantum(counter, value_of<double>(map.parameters, "quantum"), map.parameters, runner);
}

void plan_blanket(Counter& counter, LocalMap& map, const Runner& runner) {
  std::vector<double> steps = given_window_sizes(map.parameters);
  if (steps.empty())
    steps =
        blanket_steps(1, std::clamp<std::int64_t>(whole_of(map.parameters, "window") / 4, 2, 10));
  check_window("blanket", map.parameters, 2 * std::llround(steps.back()) + 1);
  use_sizes(steps, counter.header(), map);
  plan_range(counter, map, runner);
}

/// What a kernel is given.
struct PlannedMap {
  MemoryCounter& counter;
  const Parameters& parameters;
  Windows windows;
  Runner runner;

  [[nodiscard]] PixelView levels() const {
    return level_view(counter.view(), level_options(parameters).range.value(), runner.part(0, 0));
  }
  template <class T>
  [[nodiscard]] const T& at(const char* name) const {
    return std::get<T>(parameters.at(name));
  }
  [[nodiscard]] Cut cut() const {
    return {at<double>("threshold"), foreground_options(parameters).polarity};
  }
  [[nodiscard]] const std::vector<double>& sizes() const {
    return at<std::vector<double>>("sizes");
  }
};

cv::Mat fill_fuzzy(const PlannedMap& map) {
  return fuzzy_map(map.levels(), map.windows, map.runner);
}

cv::Mat fill_spectrum(const PlannedMap& map) {
  return box_map(map.levels(), map.windows, {BoxCount::contours, map.sizes()}, map.runner);
}

cv::Mat fill_box(const PlannedMap& map) {
  return box_map(map.counter.foreground_view(map.cut(), map.runner.part(0, 0)), map.windows,
                 {BoxCount::occupied, map.sizes()}, map.runner);
}

cv::Mat fill_dbc(const PlannedMap& map) {
  return box_map(map.levels(), map.windows,
                 {BoxCount::stacked, map.sizes(), map.at<double>("height")}, map.runner);
}

cv::Mat fill_variogram(const PlannedMap& map) {
  return variogram_map(map.counter.view(), map.windows, map.sizes(), map.at<double>("quantum"),
                       map.runner);
}

cv::Mat fill_blanket(const PlannedMap& map) {
  return blanket_map(map.levels(), map.windows, map.sizes(), map.runner);
}

cv::Mat fill_connected(const PlannedMap& map) {
  return connected_map(map.counter.bits(map.cut(), map.runner.part(0, 0)), map.windows, map.sizes(),
                       map.runner);
}

void blank_outside(const PixelView& view, const Windows& windows, cv::Mat& values) {
  if (view.region().empty()) return;
  const Bounds outputs = windows.outputs();
  const std::int64_t step = windows.step;
  for_rows_of(outputs, [&](std::int64_t z, std::int64_t y) {
    const std::uint8_t* mask = view.region_row(view.row_index(z * step, y * step));
    float* out = windows.map_row(values, z, y);
    for (std::int64_t x = 0; x < outputs.end[2]; ++x) {
      if (mask[x * step] == 0) out[x] = NAN;
    }
  });
}

LocalMap planned_map(decltype(MapMethod::plan) plan, Counter& counter, const Parameters& parameters,
                     const Runner& runner) {
  if (counter.header().rank() == 3 && whole_of(parameters, "window") > greatest_volume_window) {
    throw UsageError(fmt::format("a volume's window is at most {}", greatest_volume_window));
  }
  LocalMap map{.parameters = parameters};
  plan(counter, map, runner);
  return map;
}

template <auto plan, auto fill>
LocalMap run_map(const Image& image, const Parameters& parameters, const Execution& execution) {
  const Runner runner(execution);
  MemoryCounter counter(image, runner);
  LocalMap map = planned_map(plan, counter, parameters, runner.part(0, 0.05));
  const PixelView& view = counter.view();
  const Windows windows{view.shape(), view.rank(), whole_of(parameters, "window"),
                        whole_of(parameters, "step")};
  map.values = fill({counter, map.parameters, windows, runner.part(0.05, 1)});
  if (value_of<bool>(parameters, "inside-only") == true) blank_outside(view, windows, map.values);
  return map;
}

MapMethod connected_row() {
  return {{.name = "connected",
           .summary = "Local connected dimension of each foreground pixel",
           .source = "Landini, Murray and Misson 1995, Local connected fractal dimensions and "
                     "lacunarity analyses of 60 degrees fluorescein angiograms",
           .parameters = with_window_parameters(binary_map_parameters(sizes_parameter(
               ParameterType::integer_list,
               "Sides of the nested squares, which are odd. Default: all from 1 to the window"))),
           .purpose = Purpose::shapes},
          run_map<plan_connected, fill_connected>,
          plan_connected};
}

/// For the local form of a method that measures whole images.
template <auto plan, auto fill>
MapMethod map_row(const std::string& name, const char* summary, std::vector<ParameterSpec> own) {
  return {{.name = name,
           .summary = summary,
           .source = find_method(name).source,
           .parameters = with_window_parameters(std::move(own)),
           .purpose = find_method(name).purpose},
          run_map<plan, fill>,
          plan};
}

}  // namespace
}  // namespace detail

void MapSummary::add(const cv::Mat& values) {
  const int earlier_rows = shape.empty() ? 0 : shape[0];
  shape.assign(values.size.p, values.size.p + values.dims);
  shape[0] += earlier_rows;
  detail::for_each_row(values, [&](int z, int y) {
    for (const float value : std::span(detail::row_at<float>(values, z, y), shape.back())) {
      if (std::isnan(value)) continue;
      ++defined;
      sum += value;
      least = std::min(least, value);
      greatest = std::max(greatest, value);
    }
  });
}

std::span<const MapMethod> map_methods() {
  using namespace detail;
  static const std::vector<MapMethod> table = {
      map_row<plan_fuzzy, fill_fuzzy>(
          "fuzzy", "Local fuzzy dimension: high where one level fills the window",
          {range_parameter()}),
      map_row<plan_spectrum, fill_spectrum>("fuzzy-spectrum",
                                            "Local box dimension of the contours at all levels",
                                            {window_sizes_parameter(), range_parameter()}),
      map_row<plan_box, fill_box>("box", "Local box-counting dimension of the foreground",
                                  binary_map_parameters(window_sizes_parameter())),
      map_row<plan_dbc, fill_dbc>(
          "dbc", "Local differential box counting",
          {window_sizes_parameter(), height_parameter(), range_parameter()}),
      map_row<plan_variogram, fill_variogram>(
          "variogram", "Local dimension of the gray-scale surface: high where it is rough",
          {sizes_parameter(ParameterType::integer_list,
                           "Lags in pixels. Default: doubling from 1 to a quarter of the "
                           "window, at least 2 and at most 8"),
           quantum_parameter()}),
      map_row<plan_blanket, fill_blanket>(
          "blanket", "Local blanket dimension, as in perfusion imaging",
          {sizes_parameter(ParameterType::integer_list,
                           "Steps of the blanket to fit. Default: 1 to a quarter of the window, at "
                           "least 2 and at most 10"),
           range_parameter()}),
      connected_row(),
  };
  return table;
}

const MapMethod& find_map_method(std::string_view name) {
  return detail::find_row(map_methods(), "map method", name);
}

LocalMap local_map(const Image& image, std::string_view method, const Parameters& parameters,
                   const Execution& execution) {
  const MapMethod& row = find_map_method(method);
  LocalMap map = row.run(image, resolve(row, parameters), execution);
  // Adding up a whole map takes time, so that is done only where it can tell something.
  const float* first = map.values.ptr<float>();
  if (method == "variogram" || std::all_of(first, first + map.values.total(),
                                           [](float value) { return std::isnan(value); })) {
    judge_map(method, MapSummary(map.values), map.warnings);
  }
  return map;
}

LocalMap plan_map(const TiledImage& image, std::string_view method, const Parameters& parameters,
                  const Execution& execution) {
  const MapMethod& row = find_map_method(method);
  detail::TileCounter counter(image);
  return detail::planned_map(row.plan, counter, resolve(row, parameters),
                             detail::Runner(execution));
}

void judge_map(std::string_view method, const MapSummary& summary,
               std::vector<std::string>& warnings) {
  if (summary.defined == 0) {
    warn(warnings, "empty-map", "no window has a dimension, so the whole map is NaN");
  } else if (method == "variogram" && summary.mean() < static_cast<double>(summary.shape.size())) {
    warn(warnings, "impossible-dimension",
         "the mean is below the least that a surface can have: the image is smooth at these lags, "
         "as after blur or a CT kernel; try larger `sizes` and `window`");
  }
}

}  // namespace fuzzyfd
