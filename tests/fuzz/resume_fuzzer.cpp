#include <nlohmann/json.hpp>
#include <sstream>

#include "fuzz_target.hpp"
#include "report/scale_agreement.hpp"
#include "run/journal.hpp"

void try_input(std::string_view bytes) {
  using namespace fuzzyfd::cli;
  std::istringstream journal{std::string(bytes)}, output("a");
  ScaleAgreement agreement;
  const auto accept = [&](const Checkpoint&, const fuzzyfd::Json& notes) {
    for (const auto& note : notes) agreement.add(note);
    return true;
  };
  if (replay_journal(journal, output, {{"format", "csv"}}, accept).length > bytes.size())
    __builtin_trap();
  static_cast<void>(agreement.messages());
}
