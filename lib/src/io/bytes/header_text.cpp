#include "io/bytes/header_text.hpp"

#include <algorithm>
#include <cmath>

#include "base/numbers.hpp"
#include "io/bytes/bytes.hpp"

namespace fuzzyfd::io {

Text trimmed(Text text) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(blanks)));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

Text take_line(Text& text) {
  Text line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  if (line.ends_with('\r')) line.remove_suffix(1);
  return line;
}

std::vector<Text> words_of(Text text, Text separators) {
  std::vector<Text> words;
  for (std::size_t at = text.find_first_not_of(separators); at != Text::npos;) {
    const std::size_t end = text.find_first_of(separators, at);
    words.push_back(text.substr(at, end - at));
    at = text.find_first_not_of(separators, end);
  }
  return words;
}

Text text_after(Text text, Text opening, Text closing) {
  const std::size_t start = text.find(opening);
  if (start == Text::npos) return {};
  text.remove_prefix(start + opening.size());
  return text.substr(0, text.find_first_of(closing));
}

std::optional<double> number_in(Text text) {
  text = trimmed(text);
  if (text.starts_with('+')) text.remove_prefix(1);
  return detail::whole_text_number(text);
}

std::vector<double> numbers_in(Text text, Text field, Text separators) {
  std::vector<double> numbers;
  for (const Text word : words_of(text, separators)) {
    const std::optional<double> number = number_in(word);
    if (!number) throw_damaged("its " + std::string(field) + " cannot be read as numbers");
    numbers.push_back(*number);
  }
  return numbers;
}

std::int64_t whole_number(double number, Text field, std::int64_t least) {
  if (!(number >= static_cast<double>(least) && number <= 0x1p53) || number != std::floor(number))
    throw_damaged("its " + std::string(field) + " is out of range");
  return static_cast<std::int64_t>(number);
}

}  // namespace fuzzyfd::io
