#include "fuzzyfd/text.hpp"

#include <boost/locale/encoding_utf.hpp>

#include "fuzzyfd/error.hpp"

namespace fuzzyfd {
namespace {

/// `encoding` is the name of UTF-16 or UTF-32, whichever has this `Unit`, and ends in LE or BE.
template <class Unit>
std::string from_encoding(std::string_view bytes, const std::string& encoding) {
  namespace conv = boost::locale::conv;
  std::basic_string<Unit> units(bytes.size() / sizeof(Unit), 0);
  const std::size_t mirror = encoding.ends_with("BE") ? sizeof(Unit) - 1 : 0;
  for (std::size_t i = 0; i < units.size() * sizeof(Unit); ++i)
    units[i / sizeof(Unit)] |= Unit(bytes[i] & 0xFF) << (8 * ((i % sizeof(Unit)) ^ mirror));
  try {
    if (bytes.size() % sizeof(Unit) != 0) throw conv::conversion_error();
    return conv::utf_to_utf<char>(units, conv::stop);
  } catch (const conv::conversion_error&) {
    throw InputError("the text is not valid " + encoding);
  }
}

}  // namespace

std::string decode_text(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xEF\xBB\xBF")) return std::string(bytes.substr(3));
  if (bytes.starts_with("\xFF\xFE\0\0"sv))
    return from_encoding<char32_t>(bytes.substr(4), "UTF-32LE");
  if (bytes.starts_with("\0\0\xFE\xFF"sv))
    return from_encoding<char32_t>(bytes.substr(4), "UTF-32BE");
  if (bytes.starts_with("\xFF\xFE")) return from_encoding<char16_t>(bytes.substr(2), "UTF-16LE");
  if (bytes.starts_with("\xFE\xFF")) return from_encoding<char16_t>(bytes.substr(2), "UTF-16BE");

  std::size_t zeros[2] = {0, 0};
  for (std::size_t i = 0; i < bytes.size(); ++i) zeros[i % 2] += bytes[i] == '\0' ? 1 : 0;
  const std::size_t quarter = bytes.size() / 4;
  if (zeros[1] > quarter && zeros[0] < zeros[1] / 4 + 1)
    return from_encoding<char16_t>(bytes, "UTF-16LE");
  if (zeros[0] > quarter && zeros[1] < zeros[0] / 4 + 1)
    return from_encoding<char16_t>(bytes, "UTF-16BE");
  return std::string(bytes);
}

}  // namespace fuzzyfd
