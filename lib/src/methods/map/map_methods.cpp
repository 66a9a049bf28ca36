// The table of map methods, and the checks and choices that come before each kernel.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "count/counter.hpp"
#include "decide/foreground.hpp"
#include "fuzzyfd/map.hpp"
#include "fuzzyfd/methods.hpp"
#include "methods/image/surface.hpp"
#include "methods/map/windows.hpp"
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
std::vector<ParameterSpec> box_map_parameters() {
  std::vector<ParameterSpec> specs = with_foreground_parameters({window_sizes_parameter()});
  std::erase_if(specs, [](const ParameterSpec& spec) {
    return spec.name == "outline" || spec.name == "skeleton";
  });
  return specs;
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

/// What every map method does before and after its kernel.
class MapJob {
 public:
  MapJob(const Image& image, const Parameters& parameters, const Execution& execution)
      : runner(execution),
        counter(image, runner),
        windows{counter.view().shape(), counter.view().rank(), whole_of(parameters, "window"),
                whole_of(parameters, "step")},
        map{.parameters = parameters} {
    if (windows.rank == 3 && windows.side > greatest_volume_window) {
      throw UsageError(fmt::format("a volume's window is at most {}", greatest_volume_window));
    }
  }

  [[nodiscard]] Runner preparation() const { return runner.part(0, 0.05); }
  [[nodiscard]] Runner kernel() const { return runner.part(0.05, 1); }

  PixelView levels() {
    const Interval range =
        choose_range(counter, level_options(map.parameters), map.parameters, preparation());
    return level_view(counter.view(), range, preparation());
  }

  void use_sizes(const std::vector<double>& sizes) {
    map.parameters["sizes"] = sizes;
    Result curve{.scales = sizes};
    apply_spacing(curve, counter.header().spacing);
    map.warnings.insert(map.warnings.end(), curve.warnings.begin(), curve.warnings.end());
  }

  LocalMap finish(cv::Mat values) {
    if (value_of<bool>(map.parameters, "inside-only") == true) blank_outside(values);
    const float* first = values.ptr<float>();
    if (std::all_of(first, first + values.total(), [](float value) { return std::isnan(value); })) {
      map.warnings.emplace_back("no window has a dimension, so the whole map is NaN");
    }
    map.values = std::move(values);
    return std::move(map);
  }

  Runner runner;
  MemoryCounter counter;
  Windows windows;
  LocalMap map;

 private:
  void blank_outside(cv::Mat& values) const {
    const PixelView& view = counter.view();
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
};

LocalMap run_fuzzy_map(const Image& image, const Parameters& parameters,
                       const Execution& execution) {
  check_window("fuzzy", parameters, 3);
  MapJob job(image, parameters, execution);
  return job.finish(fuzzy_map(job.levels(), job.windows, job.kernel()));
}

LocalMap run_spectrum_map(const Image& image, const Parameters& parameters,
                          const Execution& execution) {
  const BoxMapOptions options{BoxCount::contours, window_box_sizes("fuzzy-spectrum", parameters)};
  MapJob job(image, parameters, execution);
  job.use_sizes(options.sizes);
  return job.finish(box_map(job.levels(), job.windows, options, job.kernel()));
}

LocalMap run_box_map(const Image& image, const Parameters& parameters, const Execution& execution) {
  const BoxMapOptions options{BoxCount::occupied, window_box_sizes("box", parameters)};
  MapJob job(image, parameters, execution);
  Result found;
  find_foreground(job.counter, foreground_options(parameters), found, job.preparation());
  const Cut cut{std::get<double>(found.parameters.at("threshold")),
                foreground_options(parameters).polarity};
  job.map.parameters["threshold"] = cut.threshold;
  job.map.warnings = found.warnings;
  job.use_sizes(options.sizes);
  const PixelView pixels = job.counter.foreground_view(cut, job.preparation());
  return job.finish(box_map(pixels, job.windows, options, job.kernel()));
}

LocalMap run_dbc_map(const Image& image, const Parameters& parameters, const Execution& execution) {
  const auto window = static_cast<double>(whole_of(parameters, "window"));
  const BoxMapOptions options{BoxCount::stacked, window_box_sizes("dbc", parameters),
                              value_of<double>(parameters, "height").value_or(256 / window)};
  MapJob job(image, parameters, execution);
  job.use_sizes(options.sizes);
  job.map.parameters["height"] = options.height;
  return job.finish(box_map(job.levels(), job.windows, options, job.kernel()));
}

LocalMap run_variogram_map(const Image& image, const Parameters& parameters,
                           const Execution& execution) {
  std::vector<double> lags = given_window_sizes(parameters);
  if (lags.empty()) lags = default_lags(whole_of(parameters, "window"));
  check_window("variogram", parameters, 2 * std::llround(lags.back()) + 1);
  MapJob job(image, parameters, execution);
  job.use_sizes(lags);
  const double quantum = choose_quantum(job.counter, value_of<double>(parameters, "quantum"),
                                        job.map.parameters, job.preparation());
  return job.finish(variogram_map(job.counter.view(), job.windows, lags, quantum, job.kernel()));
}

MapMethod map_row(const std::string& name, std::string summary, std::vector<ParameterSpec> own,
                  decltype(MapMethod::run) run) {
  return {{.name = name,
           .summary = std::move(summary),
           .source = find_method(name).source,
           .parameters = with_window_parameters(std::move(own))},
          run};
}

}  // namespace
}  // namespace detail

std::span<const MapMethod> map_methods() {
  using namespace detail;
  static const std::vector<MapMethod> table = {
      map_row("fuzzy", "Local fuzzy dimension: high where one level fills the window",
              {range_parameter()}, run_fuzzy_map),
      map_row("fuzzy-spectrum", "Local box dimension of the contours at all levels",
              {window_sizes_parameter(), range_parameter()}, run_spectrum_map),
      map_row("box", "Local box-counting dimension of the foreground", box_map_parameters(),
              run_box_map),
      map_row("dbc", "Local differential box counting",
              {window_sizes_parameter(), height_parameter(), range_parameter()}, run_dbc_map),
      map_row("variogram", "Local dimension of the gray-scale surface: high where it is rough",
              {sizes_parameter(ParameterType::integer_list,
                               "Lags in pixels. Default: doubling from 1 to a quarter of the "
                               "window, at least 2 and at most 8"),
               quantum_parameter()},
              run_variogram_map),
  };
  return table;
}

const MapMethod& find_map_method(std::string_view name) {
  return detail::find_row(map_methods(), "map method", name);
}

LocalMap local_map(const Image& image, std::string_view method, const Parameters& parameters,
                   const Execution& execution) {
  const MapMethod& row = find_map_method(method);
  return row.run(image, resolve(row, parameters), execution);
}

}  // namespace fuzzyfd
