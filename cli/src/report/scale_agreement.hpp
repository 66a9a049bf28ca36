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
  /// In a worker: notes the range that a result was fitted over.
  static void note(const Result& result, JobContext& context);

  /// In the parent. Ignores other notes.
  void add(const Json& note);

  /// One if any method's ranges differ, and otherwise none.
  [[nodiscard]] std::vector<std::string> messages() const;

 private:
  struct Ranges {
    Interval finest, coarsest;
  };
  std::map<std::string, Ranges> methods_;
};

}  // namespace fuzzyfd::cli
