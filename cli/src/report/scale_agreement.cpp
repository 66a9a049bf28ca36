#include "report/scale_agreement.hpp"

#include <nlohmann/json.hpp>

#include "output/files.hpp"

namespace fuzzyfd::cli {

void ScaleAgreement::note(const Result& result, JobContext& context) {
  if (!result.fit || !result.parameters.contains("sizes")) return;
  context.note(
      {{"method", result.method}, {"fitted", {result.fit->range.low, result.fit->range.high}}});
}

void ScaleAgreement::add(const Json& note) {
  if (!note.contains("fitted")) return;
  ranges_.add(note.at("method"), {note["fitted"].at(0), note["fitted"].at(1)});
}

std::vector<std::string> ScaleAgreement::messages() const {
  const std::optional<std::string> message = ranges_.disagreement();
  return message ? std::vector{reword(*message, message_wording)} : std::vector<std::string>();
}

}  // namespace fuzzyfd::cli
