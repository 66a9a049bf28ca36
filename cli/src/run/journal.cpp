#include "run/journal.hpp"

#include <fmt/format.h>

#include <array>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "fuzzyfd/error.hpp"
#include "fuzzyfd/version.hpp"
#include "run/hash.hpp"

namespace fuzzyfd::cli {
namespace {

// Format 2 adds the version, which 0.1.0 would overlook.
constexpr int journal_format = 2;

void require_same_settings(const Json& header, const Json& settings) {
  const Json format = header.is_object() ? header.value("fuzzyfd_resume", Json()) : Json();
  if ((format != 1 && format != journal_format) || !header.value("settings", Json()).is_object()) {
    throw UsageError("cannot resume: the resume state is damaged, or from a later version");
  }
  const Json &before = header["settings"], now = Json::parse(to_line(settings));
  for (const Json* side : {&before, &now}) {
    for (const auto& [name, value] : side->items()) {
      const Json then = before.value(name, Json()), here = now.value(name, Json());
      if (then == here) continue;
      const auto shown = [](const Json& setting) {
        return setting.is_null() ? "unset" : to_line(setting);
      };
      throw UsageError("cannot resume: the parameters differ; " + name + " was " + shown(then) +
                       " and is now " + shown(here));
    }
  }
}

/// Reads the output on to the checkpoint, and says whether it is what was written.
bool bears_out(std::istream& output, const Checkpoint& from, const Checkpoint& to) {
  std::array<char, 16384> buffer{};
  std::uint64_t hash = from.hash, bytes = from.bytes;
  while (bytes < to.bytes) {
    const std::size_t count = std::min<std::uint64_t>(buffer.size(), to.bytes - bytes);
    if (!output.read(buffer.data(), static_cast<std::streamsize>(count))) return false;
    hash = hash_bytes({buffer.data(), count}, hash);
    bytes += count;
  }
  return bytes == to.bytes && hash == to.hash;
}

}  // namespace

std::string journal_path(const std::string& output) {
  const std::filesystem::path path = output;
  return path.parent_path() / ("." + path.filename().string() + ".resume");
}

std::string journal_header(const Json& settings) {
  return to_line(
             {{"fuzzyfd_resume", journal_format}, {"version", version()}, {"settings", settings}}) +
         '\n';
}

std::string journal_line(const Checkpoint& checkpoint, const std::string& notes) {
  return fmt::format("[{},{},{},{},{},{},{}]\n", checkpoint.fingerprint, checkpoint.bytes,
                     checkpoint.hash, checkpoint.records, checkpoint.failed, checkpoint.skipped,
                     notes);
}

Replayed replay_journal(std::istream& journal, std::istream& output, const Json& settings,
                        const std::function<bool(const Checkpoint&, const Json&)>& accept) {
  std::string line;
  // A line without its end was cut short by the kill.
  const auto next_line = [&] { return std::getline(journal, line) && !journal.eof(); };
  if (!next_line()) return {};
  const Json header = Json::parse(line, nullptr, false);
  require_same_settings(header, settings);
  const bool other_version = header.value("version", Json()) != version();
  std::uint64_t length = line.size() + 1;
  for (Checkpoint previous{.hash = hash_bytes("")}; next_line(); length += line.size() + 1) {
    try {
      const Json entry = Json::parse(line);
      for (int i = 0; i < 4; ++i) {
        if (!entry.at(i).is_number_unsigned()) return {length, other_version};
      }
      const Checkpoint checkpoint{entry[0], entry[1], entry[2], entry[3], entry.at(4), entry.at(5)};
      if (!bears_out(output, previous, checkpoint) || !accept(checkpoint, entry.at(6))) break;
      previous = checkpoint;
    } catch (const Json::exception&) {
      break;
    }
  }
  return {length, other_version};
}

}  // namespace fuzzyfd::cli
