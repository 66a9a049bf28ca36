#include "fuzzyfd/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/units.hpp"
#include "methods/scaling.hpp"
#include "parameters/lookup.hpp"

namespace fuzzyfd {
namespace {

/// Lengths in millimetres, or in pixels.
struct ScaledRange {
  double low, high, extent, pixel;
};

/// The upper one, so that one small object beside one large one does not decide.
double median_of(std::vector<ScaledRange> ranges, double ScaledRange::*end) {
  std::ranges::sort(ranges, {}, end);
  return ranges[ranges.size() / 2].*end;
}

double millimetres_of(const OwnRange& range) {
  return range.physical_fit_min / range.fit_min *
         detail::millimetres_in(detail::plain_unit(range.unit));
}

bool needs_units(std::span<const OwnRange> ranges) {
  if (!std::ranges::all_of(ranges, [](const OwnRange& range) { return millimetres_of(range) > 0; }))
    return false;
  const auto [finest, coarsest] = std::ranges::minmax(ranges, {}, millimetres_of);
  return millimetres_of(coarsest) > 1.01 * millimetres_of(finest);
}

}  // namespace

bool wants_common_sizes(const Parameters& parameters) {
  return detail::value_of<std::string>(parameters, "sizes") == "common";
}

std::optional<OwnRange> own_range(const Result& result) {
  const auto extent = result.details.find("object_extent");
  if (!result.fit || extent == result.details.end()) return {};
  return OwnRange{result.fit->range.low, result.fit->range.high, std::get<double>(extent->second),
                  result.physical_scales.empty()
                      ? 0
                      : result.fit->range.low * result.physical_scales[0] / result.scales[0],
                  result.unit};
}

std::string common_sizes(std::span<const OwnRange> all) {
  std::vector<OwnRange> ranges;
  std::ranges::copy_if(all, std::back_inserter(ranges), [](const OwnRange& range) {
    return range.fit_min > 0 && range.fit_max > range.fit_min && range.fit_max < 1e9;
  });
  if (ranges.empty()) return "own";
  const bool physical = needs_units(ranges);
  std::vector<ScaledRange> kept;
  for (const OwnRange& range : ranges) {
    const double pixel = physical ? millimetres_of(range) : 1;
    kept.push_back(
        {range.fit_min * pixel, range.fit_max * pixel, range.object_extent * pixel, pixel});
  }
  for (;;) {
    const double needed = detail::least_sizes_across * median_of(kept, &ScaledRange::high);
    const auto is_too_small = [&](const ScaledRange& range) { return range.extent < needed; };
    if (std::ranges::all_of(kept, is_too_small) || std::erase_if(kept, is_too_small) == 0) break;
  }
  // The coarsest image must resolve the first size, in the one or two pixels that the method needs.
  double low = median_of(kept, &ScaledRange::low);
  const double span = std::min(median_of(kept, &ScaledRange::high) / low, 3.0);
  for (const ScaledRange& range : kept) low = std::max(low, std::min(range.low, 2 * range.pixel));
  const double high = std::max(median_of(kept, &ScaledRange::high), span * low);
  if (!physical)
    return fmt::format("{:.0f}:{:.0f}", std::max(low, 1.0), std::max({high, low + 1, 2.0}));
  const char* unit = high < 1e-3 ? "nm" : high < 1 ? "um" : high < 1e4 ? "mm" : "m";
  return fmt::format("{0:.4g}{2}:{1:.4g}{2}", detail::converted(low, "mm", unit),
                     detail::converted(high, "mm", unit), unit);
}

}  // namespace fuzzyfd
