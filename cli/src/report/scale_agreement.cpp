#include "report/scale_agreement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

namespace fuzzyfd::cli {

void ScaleAgreement::note(const Result& result, JobContext& context) {
  const auto sizes = result.parameters.find("sizes");
  if (!result.fit || sizes == result.parameters.end()) return;
  std::vector<double> rounded = std::get<std::vector<double>>(sizes->second);
  for (double& size : rounded) size = std::round(size * 100) / 100;
  context.note({{"method", result.method}, {"sizes", rounded}});
}

void ScaleAgreement::add(const Json& note) {
  if (!note.contains("sizes")) return;
  const std::vector<double> sizes = note["sizes"];
  if (sizes.empty()) return;
  const double low = sizes.front(), high = sizes.back();
  Ranges& ranges =
      methods_.try_emplace(note.at("method"), Ranges{{low, low}, {high, high}}).first->second;
  ranges.finest = {std::min(ranges.finest.low, low), std::max(ranges.finest.high, low)};
  ranges.coarsest = {std::min(ranges.coarsest.low, high), std::max(ranges.coarsest.high, high)};
  Choice& choice =
      ranges.choices[{std::lround(2 * std::log2(low)), std::lround(2 * std::log2(high))}];
  if (choice.uses++ == 0) choice.sizes = sizes;
}

std::vector<std::string> ScaleAgreement::messages() const {
  std::vector<std::string> messages;
  for (const auto& [method, ranges] : methods_) {
    if (ranges.finest.low == ranges.finest.high && ranges.coarsest.low == ranges.coarsest.high)
      continue;
    const auto commonest =
        std::ranges::max_element(ranges.choices, {}, [](auto& entry) { return entry.second.uses; });
    messages.push_back(fmt::format(
        "the ranges that {0} fitted differ between images: they start at {1} to {2} pixels and end "
        "at {3} to {4}. To hold them fixed, use --method {0} --sizes {5}",
        method, ranges.finest.low, ranges.finest.high, ranges.coarsest.low, ranges.coarsest.high,
        fmt::join(commonest->second.sizes, ",")));
  }
  return messages;
}

}  // namespace fuzzyfd::cli
