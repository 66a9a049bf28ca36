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

ParameterSpec polarity_parameter() {
  return {.name = "foreground",
          .type = ParameterType::choice,
          .help = "Whether the object is the bright part or the dark",
          .default_value = "bright",
          .keywords = {"bright", "dark"}};
}

std::vector<ParameterSpec> with_foreground_parameters(std::vector<ParameterSpec> own) {
  own.push_back(threshold_parameter());
  own.push_back(polarity_parameter());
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
  const auto word = value_of<std::string>(parameters, "origin");
  return word == "corner" ? Origin::corner : word == "corners" ? Origin::corners : Origin::object;
}

const char* origin_text(Origin origin) {
  return origin == Origin::corner ? "corner" : origin == Origin::corners ? "corners" : "object";
}

ParameterSpec opening_parameter() {
  return {.name = "opening",
          .type = ParameterType::integer,
          .help = "Erode the foreground this many times by 3 x 3, and dilate it as often",
          .minimum = 0,
          .maximum = 100};
}

ParameterSpec flatten_parameter() {
  return {.name = "flatten",
          .type = ParameterType::real,
          .help =
              "Before the threshold, subtract a Gaussian blur with this standard deviation in "
              "pixels",
          .minimum = 0,
          .maximum = 500};
}

ParameterSpec levelling_parameter() {
  return {.name = "level",
          .type = ParameterType::choice,
          .help = "First subtract a plane, or a line from each row, as a raw AFM scan needs",
          .keywords = {"plane", "rows"}};
}

Levelling levelling_option(const Parameters& parameters) {
  const auto word = value_of<std::string>(parameters, "level");
  return !word ? Levelling::none : *word == "rows" ? Levelling::rows : Levelling::plane;
}

void record_levelling(Levelling level, Parameters& used) {
  if (level != Levelling::none) used["level"] = level == Levelling::rows ? "rows" : "plane";
}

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
  const auto word = [&](const char* name) { return value_of<std::string>(parameters, name); };
  return {value_of<double>(parameters, "threshold"),
          dark ? Polarity::dark : Polarity::bright,
          outline    ? Reduction::outline
          : skeleton ? Reduction::skeleton
                     : Reduction::none,
          word("neighbours") == "all" ? Neighbours::all : Neighbours::faces,
          word("edge") == "ignore" ? Edge::ignore : Edge::background,
          static_cast<int>(value_of<std::int64_t>(parameters, "opening").value_or(0)),
          value_of<double>(parameters, "flatten").value_or(0)};
}

}  // namespace fuzzyfd
