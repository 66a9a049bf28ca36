#pragma once

#include <map>
#include <string>
#include <vector>

#include "fuzzyfd/result.hpp"
#include "run/batch.hpp"

namespace fuzzyfd::cli {

/// Notices when the sizes chosen for each image differ across a batch, which makes the dimensions
/// harder to compare.
class ScaleAgreement {
 public:
  /// In a worker: notes the sizes that a fitted result was given.
  static void note(const Result& result, JobContext& context);

  /// In the parent. Ignores other notes.
  void add(const Json& note);

  /// One for each method whose ranges differ, with the --sizes that would hold them fixed.
  [[nodiscard]] std::vector<std::string> messages() const;

 private:
  struct Choice {
    std::size_t uses = 0;
    std::vector<double> sizes;
  };
  struct Ranges {
    Interval finest, coarsest;
    /// Keyed by the range's ends in half octaves, which keeps the map small in any batch.
    std::map<std::pair<long, long>, Choice> choices;
  };
  std::map<std::string, Ranges> methods_;
};

}  // namespace fuzzyfd::cli
