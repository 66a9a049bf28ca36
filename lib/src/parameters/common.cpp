#include "parameters/common.hpp"

#include "parameters/lookup.hpp"

namespace fuzzyfd {
namespace detail {

ParameterSpec range_parameter() {
  return {.name = "range",
          .type = ParameterType::range,
          .help =
              "Values that become levels 0 and 255. Default: 0:255 for 8-bit pixels, and "
              "otherwise the region's minimum and maximum"};
}

LevelOptions level_options(const Parameters& parameters) {
  const auto range = value_of<std::vector<double>>(parameters, "range");
  if (!range) return {};
  return {Interval{range->at(0), range->at(1)}};
}

ParameterSpec threshold_parameter() {
  return {.name = "threshold",
          .type = ParameterType::real,
          .help = "Bright pixels are those above this value",
          .default_value = "otsu",
          .keywords = {"otsu"}};
}

std::vector<ParameterSpec> with_foreground_parameters(std::vector<ParameterSpec> own) {
  own.push_back(threshold_parameter());
  own.push_back({.name = "foreground",
                 .type = ParameterType::choice,
                 .help = "Which side of the threshold is the object",
                 .default_value = "bright",
                 .keywords = {"bright", "dark"}});
  own.push_back({.name = "outline",
                 .type = ParameterType::flag,
                 .help = "Keep only the foreground's edge pixels",
                 .default_value = false});
  own.push_back({.name = "skeleton",
                 .type = ParameterType::flag,
                 .help = "Thin the foreground to curves one pixel wide",
                 .default_value = false});
  return own;
}

ParameterSpec origin_parameter() {
  return {.name = "origin",
          .type = ParameterType::choice,
          .help = "Start the grid at the bounding box of what is measured, or at pixel (0, 0)",
          .default_value = "object",
          .keywords = {"object", "corner"}};
}

Origin origin_option(const Parameters& parameters) {
  return value_of<std::string>(parameters, "origin") == "corner" ? Origin::corner : Origin::object;
}

const char* origin_text(Origin origin) { return origin == Origin::corner ? "corner" : "object"; }

ParameterSpec sizes_parameter(ParameterType type, std::string help) {
  return {.name = "sizes", .type = type, .help = std::move(help), .minimum = 1, .maximum = 1e6};
}

ParameterSpec study_sizes_parameter(ParameterType type, std::string help) {
  ParameterSpec spec = sizes_parameter(type, std::move(help));
  spec.help.insert(
      std::min(spec.help.find(". "), spec.help.size()),
      "; or a range such as 4:64 or 0.5mm:8mm; or 'common', for one range over all inputs");
  spec.keywords = {"common", "own"};
  spec.takes_lengths = true;
  return spec;
}

std::vector<int> whole_sizes_option(const Parameters& parameters) {
  const auto sizes = value_of<std::vector<double>>(parameters, "sizes");
  return sizes ? std::vector<int>(sizes->begin(), sizes->end()) : std::vector<int>();
}

std::vector<double> checked_sizes(const ParameterSpec& spec, std::vector<double> sizes) {
  if (!sizes.empty()) check(spec, sizes);
  std::ranges::sort(sizes);
  sizes.erase(std::unique(sizes.begin(), sizes.end()), sizes.end());
  return sizes;
}

}  // namespace detail

ForegroundOptions foreground_options(const Parameters& parameters) {
  using detail::value_of;
  const bool outline = value_of<bool>(parameters, "outline").value_or(false);
  const bool skeleton = value_of<bool>(parameters, "skeleton").value_or(false);
  if (outline && skeleton) throw UsageError("'outline' and 'skeleton' cannot be used together");
  const bool dark = value_of<std::string>(parameters, "foreground") == "dark";
  return {value_of<double>(parameters, "threshold"), dark ? Polarity::dark : Polarity::bright,
          outline    ? Reduction::outline
          : skeleton ? Reduction::skeleton
                     : Reduction::none};
}

}  // namespace fuzzyfd
