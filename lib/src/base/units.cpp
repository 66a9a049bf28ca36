#include "base/units.hpp"

#include <algorithm>

namespace fuzzyfd::detail {

std::string plain_unit(std::string_view unit) {
  for (const std::string_view micrometre : {"micron", "microns", "micrometer", "micrometre",
                                            "\\u00B5m", "\xc2\xb5m", "\xce\xbcm", "\xb5m"}) {
    if (unit == micrometre) return "um";
  }
  if (unit == "\\u00C5" || unit == "\xc3\x85" || unit == "\xc5") return "angstrom";
  if (unit == "in" || unit == "inches") return "inch";
  const bool readable = std::ranges::all_of(
      unit, [](char c) { return (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z'); });
  return readable && unit != "pixel" && unit != "pixels" ? std::string(unit) : "";
}

double millimetres_in(std::string_view unit) {
  // napari spells its units out.
  constexpr std::pair<std::string_view, double> lengths[] = {
      {"km", 1e6},        {"kilometer", 1e6}, {"ft", 304.8},
      {"m", 1e3},         {"meter", 1e3},     {"cm", 10},
      {"centimeter", 10}, {"mm", 1},          {"millimeter", 1},
      {"um", 1e-3},       {"nm", 1e-6},       {"nanometer", 1e-6},
      {"angstrom", 1e-7}, {"pm", 1e-9},       {"inch", millimetres_per_inch}};
  for (const auto& [name, length] : lengths) {
    if (unit == name) return length;
  }
  return 0;
}

double converted(double length, std::string_view from, std::string_view to) {
  if (from == to) return length;
  return millimetres_in(to) > 0 ? length * millimetres_in(from) / millimetres_in(to) : 0;
}

}  // namespace fuzzyfd::detail
