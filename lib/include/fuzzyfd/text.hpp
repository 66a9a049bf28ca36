#pragma once

#include <string>
#include <string_view>

namespace fuzzyfd {

/// A text file's bytes as UTF-8 without a byte-order mark. UTF-16 is known by its mark, or by the
/// zero bytes of its Latin characters; other bytes pass unchanged. Throws InputError on broken
/// UTF-16.
std::string decode_text(std::string_view bytes);

/// With A to Z in lower case, whatever the locale.
inline std::string lower_case(std::string text) {
  for (char& c : text) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return text;
}

}  // namespace fuzzyfd
