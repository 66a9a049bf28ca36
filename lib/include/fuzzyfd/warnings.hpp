#pragma once

// Warnings and messages, which every host words in its own way.
//
// A warning is text that ends with a stable code in square brackets: "... [bent-curve]". Where a
// warning or a message advises a parameter, it spells it `name` or `name=value`, backticks
// included.

#include <string>
#include <string_view>
#include <vector>

namespace fuzzyfd {

/// Adds a warning, unless it is there already. docs/warnings.md lists the codes.
void warn(std::vector<std::string>& warnings, std::string_view code, std::string_view text);

/// Adds those of `more` that are not there already.
void merge_warnings(std::vector<std::string>& warnings, const std::vector<std::string>& more);

struct WarningParts {
  std::string text;
  /// Empty for text that has none.
  std::string code;
};

WarningParts split_warning(std::string_view warning);

enum class Wording {
  /// --foreground dark, --max-pixels
  flags,
  /// foreground="dark", max_pixels=
  keywords,
};

/// `text`, with the parameters that it names spelled as a host's users type them.
std::string reword(std::string_view text, Wording wording);

}  // namespace fuzzyfd
