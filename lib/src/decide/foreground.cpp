#include "decide/foreground.hpp"

#include <fmt/format.h>

#include <cfloat>
#include <cmath>

#include "fuzzyfd/error.hpp"
#include "fuzzyfd/warnings.hpp"
#include "parameters/common.hpp"
#include "parameters/lookup.hpp"
#include "result/fitting.hpp"

namespace fuzzyfd {
namespace detail {
namespace {

// A scan has more values than this.
constexpr std::size_t most_classes = 8;

/// Otsu 1979: the split with the greatest variance between its two classes. Returns the lower
/// class's greatest value, which also splits a two-valued region.
double otsu_threshold(const std::vector<ValueBin>& bins) {
  if (bins.empty()) return 0;
  if (bins.size() == 1) return below_constant(bins[0].value);
  // Long doubles keep the sums of 16-bit data exact, and hold the square of any double.
  const long double base = bins[0].value;
  long double all_pixels = 0, all_sum = 0;
  for (const ValueBin& bin : bins) {
    all_pixels += bin.pixels;
    all_sum += bin.pixels * (bin.value - base);
  }
  long double pixels = 0, sum = 0, best = -1;
  double threshold = 0;
  for (std::size_t i = 0; i + 1 < bins.size(); ++i) {
    pixels += bins[i].pixels;
    sum += bins[i].pixels * (bins[i].value - base);
    const long double gap = all_sum * pixels - sum * all_pixels;
    const long double variance = gap * gap / (pixels * (all_pixels - pixels));
    if (variance > best) {
      best = variance;
      threshold = bins[i].value;
    }
  }
  return threshold;
}

/// A background is usually most of the picture, and lines its border.
bool looks_reversed(const ImageHeader& header, const Foreground& found,
                    std::uint64_t border_pixels) {
  const double share = static_cast<double>(found.pixels) / static_cast<double>(found.region.pixels);
  if (share == 1) return false;
  const Bounds all{{}, header.shape};
  if (found.region.pixels < all.volume()) return share > 0.85;
  const std::int64_t slice_margin = header.rank() == 3 ? 1 : 0;
  const Bounds inner{{slice_margin, 1, 1}, all.moved({-slice_margin, -1, -1}).end};
  return share > 0.6 && 4 * border_pixels > 3 * (all.volume() - inner.volume());
}

}  // namespace

Cut choose_cut(Counter& counter, const ForegroundOptions& options, Parameters& used,
               const Runner& runner, std::vector<std::string>* warnings) {
  Cut cut{0, options.polarity, options.reduction};
  if (options.threshold) check(threshold_parameter(), *options.threshold);
  if (counter.header().shape_on_black) {
    cut.polarity = Polarity::bright;
  } else if (options.threshold) {
    cut.threshold = *options.threshold;
  } else {
    const std::vector<ValueBin> bins = value_bins(counter, runner);
    cut.threshold = otsu_threshold(bins);
    if (warnings != nullptr && bins.size() > 2 && bins.size() <= most_classes) {
      warn(*warnings, "label-image",
           fmt::format("the image has only {} values, like a map of classes, and Otsu's threshold "
                       "splits them at "
                       "{}; give `threshold` to choose the classes",
                       bins.size(), cut.threshold));
    }
  }
  used["threshold"] = cut.threshold;
  used["foreground"] = cut.polarity == Polarity::bright ? "bright" : "dark";
  used["outline"] = cut.reduction == Reduction::outline;
  used["skeleton"] = cut.reduction == Reduction::skeleton;
  return cut;
}

std::optional<Foreground> find_foreground(Counter& counter, const ForegroundOptions& options,
                                          Result& result, const Runner& runner) {
  Foreground found{
      .cut = choose_cut(counter, options, result.parameters, runner.part(0, 0.4), &result.warnings),
      .region = count_region_pixels(counter, runner.part(0.4, 0.5))};
  // Polarity is judged before thinning, after which a background looks like any other network.
  const Cut whole{found.cut.threshold, found.cut.polarity};
  Tally tally = counter.ask({.ask = Ask::foreground, .cut = whole}, runner.part(0.5, 0.7));
  found.pixels = tally.sums[0];
  const bool bright = found.cut.polarity == Polarity::bright;
  if (found.pixels == 0) {
    result = undefined(std::move(result),
                       found.region.pixels == 0
                           ? "no foreground: the region is empty"
                           : fmt::format("no foreground: no pixel is {} {}",
                                         bright ? "above" : "at or below", found.cut.threshold));
    return std::nullopt;
  }
  if (options.threshold && found.pixels == Bounds{{}, counter.header().shape}.volume()) {
    warn(result.warnings, "all-foreground",
         fmt::format("every pixel is foreground at the threshold {}", found.cut.threshold));
  } else if (!counter.header().shape_on_black &&
             looks_reversed(counter.header(), found, tally.sums[1])) {
    warn(result.warnings, "reversed-polarity",
         fmt::format(
             "the foreground covers {:.0f}% of the region and looks like a background: the "
             "polarity may "
             "be reversed (see `foreground={}`)",
             100.0 * static_cast<double>(found.pixels) / static_cast<double>(found.region.pixels),
             bright ? "dark" : "bright"));
  }
  if (found.cut != whole)
    tally = counter.ask({.ask = Ask::foreground, .cut = found.cut}, runner.part(0.7, 1));
  found.pixels = tally.sums[0];
  found.bounds = to_bounds(tally.maxima);
  return found;
}

}  // namespace detail

cv::Mat foreground(const Image& image, const ForegroundOptions& options,
                   const Execution& execution) {
  const detail::Runner runner(execution);
  detail::MemoryCounter counter(image, runner);
  Parameters used;
  const detail::Cut cut = detail::choose_cut(counter, options, used, runner.part(0, 0.5));
  const cv::Mat pixels = detail::unpack(counter.bits(cut, runner.part(0.5, 1)));
  return pixels.reshape(1, image.values.dims, image.values.size.p);
}

}  // namespace fuzzyfd
