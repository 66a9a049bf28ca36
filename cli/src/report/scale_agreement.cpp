#include "report/scale_agreement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

namespace fuzzyfd::cli {

void ScaleAgreement::note(const Result& result, JobContext& context) {
  if (!result.fit || !result.parameters.contains("sizes")) return;
  context.note(
      {{"method", result.method}, {"fitted", {result.fit->range.low, result.fit->range.high}}});
}

void ScaleAgreement::add(const Json& note) {
  if (!note.contains("fitted")) return;
  const double low = note["fitted"].at(0), high = note["fitted"].at(1);
  Ranges& ranges =
      methods_.try_emplace(note.at("method"), Ranges{{low, low}, {high, high}}).first->second;
  ranges.finest = {std::min(ranges.finest.low, low), std::max(ranges.finest.high, low)};
  ranges.coarsest = {std::min(ranges.coarsest.low, high), std::max(ranges.coarsest.high, high)};
}

std::vector<std::string> ScaleAgreement::messages() const {
  const auto text = [](Interval sizes) {
    return sizes.low == sizes.high ? fmt::format("{:.4g}", sizes.low)
                                   : fmt::format("{:.4g} to {:.4g}", sizes.low, sizes.high);
  };
  std::vector<std::string> parts;
  for (const auto& [method, ranges] : methods_) {
    if (ranges.finest.low == ranges.finest.high && ranges.coarsest.low == ranges.coarsest.high)
      continue;
    parts.push_back(fmt::format("{} starts at {} pixels and ends at {}", method,
                                text(ranges.finest), text(ranges.coarsest)));
  }
  if (parts.empty()) return {};
  return {fmt::format(
      "the fitted ranges differ between images: {}. To compare the images, add --sizes common",
      fmt::join(parts, "; "))};
}

}  // namespace fuzzyfd::cli
