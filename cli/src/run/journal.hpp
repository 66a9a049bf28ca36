#pragma once

// The state that --resume reads: a hidden file beside the output. docs/batches.md has its format.

#include <cstdint>
#include <functional>
#include <istream>
#include <optional>
#include <string>

#include "fuzzyfd/json.hpp"

namespace fuzzyfd::cli {

/// Where the output stood when one job had been written.
struct Checkpoint {
  std::uint64_t fingerprint = 0;
  std::uint64_t bytes = 0;
  /// Of the output's first `bytes`.
  std::uint64_t hash = 0;
  std::uint64_t records = 0;
  bool failed = false;
  bool skipped = false;
};

std::string journal_path(const std::string& output);

/// The first line: the format's number, the program's version and the run's settings.
std::string journal_header(const Json& settings);

/// `notes` is what the job passed to its command, with its errors and doubts, as the text of a JSON
/// array.
std::string journal_line(const Checkpoint& checkpoint, const std::string& notes);

struct Replayed {
  /// Of the journal, up to the last checkpoint accepted; 0 if it has no whole header.
  std::uint64_t length = 0;
  /// Its rows may follow other rules than today's.
  bool other_version = false;
};

/// Passes each checkpoint that the output bears out to `accept`, until that returns false.
/// Throws UsageError if it was written with other settings.
Replayed replay_journal(std::istream& journal, std::istream& output, const Json& settings,
                        const std::function<bool(const Checkpoint&, const Json& notes)>& accept);

}  // namespace fuzzyfd::cli
