// The correlation dimension of the foreground's pixels: the slope of ln C on ln r, where C(r) is
// the share of their pairs that are closer than r. Grassberger and Procaccia 1983.

#include "points/correlation.hpp"

#include <bit>

#include "decide/foreground.hpp"
#include "dynamics/specs.hpp"
#include "fuzzyfd/methods.hpp"
#include "fuzzyfd/warnings.hpp"
#include "parameters/common.hpp"
#include "parameters/lookup.hpp"
#include "parameters/sizes.hpp"
#include "points/index_sample.hpp"
#include "result/spacing.hpp"

namespace fuzzyfd {
namespace detail {
namespace {

ParameterSpec pixel_sample_spec() {
  return {"points",
          ParameterType::integer,
          "The most foreground pixels to use; more are sampled at random",
          PixelSampleOptions().points,
          2,
          greatest_point_count};
}

ParameterSpec radius_range_spec() {
  ParameterSpec spec = study_sizes_parameter(ParameterType::real_list, "");
  spec.help =
      "A range of radii in an image, such as 4:64 or 0.5mm:8mm, or 'common'. A list is left to the "
      "other methods";
  return spec;
}

/// Rows of column, row and, in a volume, slice.
cv::Mat sample_foreground(const BitVolume& bits, const PixelSampleOptions& options,
                          const Runner& runner) {
  const auto [slices, rows, columns] = bits.shape();
  const std::size_t width = columns;
  std::vector samples(runner.workers(), IndexSample(options.points, options.seed));
  const auto offer_rows = [&](std::size_t begin, std::size_t end, int worker) {
    for (std::size_t row = begin; row < end; ++row) {
      for (std::size_t word = 0; word < bits.words_per_row(); ++word) {
        for (std::uint64_t left = bits.row(row)[word]; left != 0; left &= left - 1) {
          samples[worker].offer(row * width + word * 64 + std::countr_zero(left));
        }
      }
    }
  };
  runner.for_blocks(bits.row_count(), rows_per_block(width), offer_rows);

  const auto chosen = IndexSample::merge(samples);
  cv::Mat points(static_cast<int>(chosen.size()), slices > 1 ? 3 : 2, CV_64F);
  for (int i = 0; i < points.rows; ++i) {
    const std::uint64_t row = chosen[i] / width,
                        place[] = {chosen[i] % width, row % rows, row / rows};
    std::copy_n(place, points.cols, points.ptr<double>(i));
  }
  return points;
}

}  // namespace

Method correlation_method() {
  std::vector<ParameterSpec> specs = correlation_specs();
  specs.insert(specs.end(), {radius_range_spec(), pixel_sample_spec(), seed_spec()});
  return {{.name = "correlation",
           .summary = "Correlation dimension of the foreground's pixels, or of a point list",
           .source = "Grassberger and Procaccia 1983, Characterization of strange attractors",
           .parameters = with_foreground_parameters(specs),
           .purpose = Purpose::shapes},
          [](const Image& image, const Parameters& parameters, const Execution& execution) {
            const PixelSampleOptions sample{
                foreground_options(parameters),
                static_cast<int>(value_of<std::int64_t>(parameters, "points").value()),
                static_cast<std::uint64_t>(value_of<std::int64_t>(parameters, "seed").value())};
            CorrelationOptions options = correlation_options(parameters);
            const std::vector<double> sizes = numbers_of(parameters, "sizes");
            const bool ranged =
                !sizes.empty() && parameters.contains(as_range) && options.radii.empty();
            if (ranged) options.radii = checked_sizes(radius_range_spec(), sizes);
            Result result = foreground_correlation(image, sample, options, execution);
            if (ranged) result.parameters.erase("radii");
            if (!sizes.empty() && !ranged)
              warn(result.warnings, "ignored-parameter",
                   "`sizes` has no effect here; a list of radii is `radii`");
            return result;
          },
          nullptr,
          {"points"},
          {"radius", "share of pairs"}};
}

}  // namespace detail

Result foreground_correlation(const Image& image, const PixelSampleOptions& sample,
                              const CorrelationOptions& options, const Execution& execution) {
  using namespace detail;
  check(pixel_sample_spec(), sample.points);
  Result found_as{.method = "correlation"};
  found_as.parameters = {{"points", sample.points},
                         {"seed", static_cast<std::int64_t>(sample.seed)}};
  const Runner runner(execution);
  MemoryCounter counter(image, runner);
  const auto found = find_foreground(counter, sample.foreground, found_as, runner.part(0, 0.1));
  if (!found) return found_as;

  const BitVolume& bits = counter.bits(found->cut, runner.part(0.1, 0.1));
  const cv::Mat points = sample_foreground(bits, sample, runner.part(0.1, 0.2));
  Result result = correlate(points, options, runner.part(0.2, 1),
                            counter.header().grain > 1 ? counter.header().grain : 0);
  result.parameters.merge(found_as.parameters);
  result.details.merge(found_as.details);
  result.warnings.insert(result.warnings.begin(), found_as.warnings.begin(),
                         found_as.warnings.end());
  apply_spacing(result, counter.header().spacing);
  return result;
}

}  // namespace fuzzyfd
