#pragma once

#include <string>

#include "fuzzyfd/json.hpp"
#include "options/arguments.hpp"
#include "report/drawing.hpp"

namespace fuzzyfd::cli {

Option plot_option();

/// The figure of --plot: a row of charts for each thing measured.
class PlotFile {
 public:
  static constexpr std::size_t most_rows = 12;

  /// Throws UsageError unless the path ends in .svg or .png.
  explicit PlotFile(std::string path);

  /// `records` are those of one image, slice, object or system.
  void add_row(const std::string& title, const Json& records);
  void write() const;

 private:
  std::string path_;
  Drawing figure_;
  std::size_t rows_ = 0;
};

}  // namespace fuzzyfd::cli
