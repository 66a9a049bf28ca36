#include "subjects/overlay.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "fuzzyfd/error.hpp"

namespace fuzzyfd::detail {

bool is_located(const SourceInfo& info) {
  return std::ranges::all_of(info.slices,
                             [](const SliceInfo& slice) { return slice.place.has_value(); });
}

void throw_about(const SourceInfo& source, Role role, const std::string& cause) {
  throw InputError(
      fmt::format("{}{}{}: {}", name_of(role), source.name.empty() ? "" : " ", source.name, cause));
}

void pass_on(Role role, const std::vector<std::string>& own, std::vector<std::string>& to) {
  for (const std::string& warning : own) to.push_back(name_of(role) + (": " + warning));
}

}  // namespace fuzzyfd::detail
