#pragma once

#include <charconv>
#include <locale>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>

namespace fuzzyfd::detail {

/// Takes a number off the front of `text`, with a decimal point whatever the locale.
inline std::optional<double> take_number(std::string_view& text) {
  double number = 0;
#ifdef __cpp_lib_to_chars
  const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (failure != std::errc()) return std::nullopt;
  text.remove_prefix(end - text.data());
#else
  // Apple's library has no from_chars for doubles.
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789+-.eE"));
  std::istringstream stream{std::string(digits)};
  stream.imbue(std::locale::classic());
  if (!(stream >> number) || !stream.eof()) return std::nullopt;
  text.remove_prefix(digits.size());
#endif
  return number;
}

/// Absent unless all of `text` is a number.
inline std::optional<double> whole_text_number(std::string_view text) {
  const std::optional<double> number = take_number(text);
  return text.empty() ? number : std::nullopt;
}

}  // namespace fuzzyfd::detail
