#include "methods/box/box_parameters.hpp"

#include <fmt/format.h>

#include <cmath>

#include "parameters/common.hpp"
#include "parameters/lookup.hpp"
#include "parameters/sizes.hpp"

namespace fuzzyfd::detail {
namespace {

// Each in the order of its enum.
const std::vector<std::string> rule_names = {"plain", "lattice", "dilation"},
                               combine_names = {"least", "mean", "slopes"},
                               frame_names = {"image", "square", "first-object"};

// Every run of sizes is fitted.
constexpr std::size_t most_sizes_with_window = 256;

template <class Enum>
std::optional<Enum> chosen(const Parameters& parameters, const char* name,
                           const std::vector<std::string>& words) {
  const auto word = value_of<std::string>(parameters, name);
  if (!word) return std::nullopt;
  return static_cast<Enum>(std::ranges::find(words, *word) - words.begin());
}

ParameterSpec choice(const char* name, const char* help, std::vector<std::string> keywords) {
  return {
      .name = name, .type = ParameterType::choice, .help = help, .keywords = std::move(keywords)};
}

ParameterSpec flag(const char* name, const char* help) {
  return {.name = name, .type = ParameterType::flag, .help = help, .default_value = false};
}

ParameterSpec offsets_parameter() {
  return {.name = "offsets",
          .type = ParameterType::integer,
          .help =
              "Count on this many shifts of the grid along each axis, or on all. Default: 1 for a "
              "list of sizes, and otherwise all",
          .minimum = 1,
          .maximum = 32,
          .keywords = {"all"}};
}

ParameterSpec fit_window_parameter() {
  return {
      .name = "fit-window",
      .type = ParameterType::integer,
      .help = "Fit the run of at least this many sizes that has the greatest adjusted R squared",
      .minimum = 3,
      .maximum = most_sizes_with_window};
}

ParameterSpec preset_parameter() {
  ParameterSpec spec = choice("preset", "Repeat a field's published protocol", {});
  for (const BoxPreset& preset : box_presets()) {
    spec.keywords.push_back(preset.name);
    spec.keyword_notes.push_back(preset.field);
  }
  return spec;
}

ParameterSpec box_origin_parameter() {
  ParameterSpec spec = origin_parameter();
  spec.help += ". 'corners' lays one from each corner of the image";
  spec.keywords.emplace_back("corners");
  return spec;
}

[[noreturn]] void refuse_sizes(const BoxPreset& preset) {
  throw UsageError(fmt::format("preset '{}' fixes the sizes as {}; give it or them", preset.name,
                               preset.size_rule));
}

/// A default gives way to the preset. So does the preset's threshold to any that is given, since
/// its users differ on that.
void apply_preset(const BoxPreset& preset, Parameters& parameters) {
  static const Parameters defaults = resolve({.parameters = box_parameters()}, {});
  // Sizes that are the same for every image can be refused before any is read.
  const auto sizes_for = [&](std::int64_t side) {
    return preset.sizes(std::array{side, side}, side);
  };
  if (parameters.contains(as_range)) refuse_sizes(preset);
  if (sizes_for(64) == sizes_for(512))
    preset_sizes(preset, std::array<std::int64_t, 2>{}, 0, numbers_of(parameters, "sizes"));
  for (const auto& [name, value] : preset.values) {
    Value& held = parameters.try_emplace(name, value).first->second;
    if (defaults.contains(name) && held == defaults.at(name)) held = value;
    if (held == value || name == "threshold") continue;
    throw UsageError(fmt::format("preset '{}' fixes `{}` as {}; give it or them", preset.name, name,
                                 to_text(value, ParameterType::text)));
  }
}

bool has_several_grids(const BoxOptions& options) {
  return options.offsets.value_or(1) > 1 || options.origin == Origin::corners;
}

}  // namespace

ParameterSpec box_sizes_parameter() {
  return study_sizes_parameter(
      ParameterType::real_list,
      "Box sides in pixels, whole or not. Default: chosen for each object");
}

std::vector<ParameterSpec> box_parameters() {
  std::vector<ParameterSpec> specs =
      with_foreground_parameters({preset_parameter(), box_sizes_parameter()});
  specs.insert(
      specs.end(),
      {flag("shape", "Add the area, perimeter, hull, solidity, circularity and span ratio"),
       flag("lacunarity", "Add the lacunarity of the boxes' masses, as one number"),
       box_origin_parameter(), offsets_parameter(),
       choice("combine",
              "What to take of several grids: the least count, the mean count, or the mean and "
              "spread of their slopes. Default: the least, or for all shifts the mean",
              combine_names),
       choice("box-rule",
              "The plain slope; the exact one of a set built on a lattice; or that of the mean "
              "counts, corrected for rim and strokes. Default: plain for a list of sizes, and "
              "otherwise the others in turn",
              rule_names),
       fit_window_parameter(), flag("both-phases", "Count only the boxes that hold background too"),
       choice("frame",
              "Lay the grid over the image, over the image padded to a square, or over such a "
              "square round the leftmost object if that is large. Default: image",
              frame_names),
       choice("neighbours",
              "An outline's pixels touch background by a face, or in any way. Default: faces",
              {"faces", "all"}),
       choice("edge",
              "What an outline, an opening and both-phases find beyond the image and the mask. "
              "Default: background",
              {"background", "ignore"}),
       flatten_parameter(), opening_parameter()});
  return specs;
}

BoxRequest box_request(const Parameters& given) {
  Parameters parameters = given;
  BoxRequest request;
  if (const auto name = value_of<std::string>(parameters, "preset")) {
    request.preset = &find_row(box_presets(), "preset", *name);
    apply_preset(*request.preset, parameters);
  }
  const auto is_set = [&](const char* name) { return value_of<bool>(parameters, name) == true; };
  BoxOptions& options = request.options;
  options = {foreground_options(parameters),
             numbers_of(parameters, "sizes"),
             origin_option(parameters),
             value_of<std::int64_t>(parameters, "offsets"),
             chosen<Combine>(parameters, "combine", combine_names),
             value_of<std::string>(parameters, "offsets") == "all",
             chosen<BoxRule>(parameters, "box-rule", rule_names),
             is_set("both-phases"),
             chosen<Frame>(parameters, "frame", frame_names).value_or(Frame::image),
             value_of<std::int64_t>(parameters, "fit-window"),
             is_set("lacunarity"),
             is_set("shape")};
  if (parameters.contains(as_range) && !options.rule && !needs_plain_slope(options) &&
      options.combine != Combine::least)
    options.rule = BoxRule::dilation;
  return request;
}

std::vector<double> preset_sizes(const BoxPreset& preset, std::span<const std::int64_t> frame,
                                 std::int64_t extent, const std::vector<double>& given) {
  const ParameterSpec spec = box_sizes_parameter();
  std::vector<double> sizes = checked_sizes(spec, preset.sizes(frame, extent));
  if (!given.empty() && checked_sizes(spec, given) != sizes) refuse_sizes(preset);
  return sizes;
}

bool needs_plain_slope(const BoxOptions& options) {
  return has_several_grids(options) || options.both_phases || options.frame != Frame::image ||
         options.fit_window;
}

void check_box_options(const BoxOptions& options) {
  const auto refuse_if = [](bool wrong, const char* message) {
    if (wrong) throw UsageError(message);
  };
  check(offsets_parameter(), options.offsets.value_or(1));
  check(fit_window_parameter(), options.fit_window.value_or(3));
  const bool least = options.combine == Combine::least;
  refuse_if(options.combine == Combine::slopes && !has_several_grids(options),
            "`combine=slopes` needs a number of `offsets`");
  refuse_if(options.all_offsets && (options.offsets || least),
            "`offsets=all` gives the mean count; the least needs a number of offsets");
  refuse_if(options.origin == Origin::corners && (options.all_offsets || options.offsets > 1),
            "`origin=corners` lays its own grids, and takes no `offsets`");
  refuse_if(
      options.rule == BoxRule::dilation && (needs_plain_slope(options) || least),
      "`box-rule=dilation` takes the mean over all offsets of the boxes that hold foreground");
  refuse_if(least && options.sizes.empty() && !has_several_grids(options),
            "`combine=least` needs a number of `offsets`");
  const auto is_whole = [](double size) { return size == std::floor(size); };
  refuse_if(options.all_offsets && options.rule != BoxRule::dilation &&
                !std::ranges::all_of(options.sizes, is_whole),
            "`offsets=all` needs whole sizes");
  refuse_if(options.fit_window && options.sizes.size() > most_sizes_with_window,
            "`fit-window` takes at most 256 sizes");
}

void record_box_options(const BoxOptions& options, BoxRule rule, Result& result) {
  Parameters& used = result.parameters;
  result.details["rule"] = rule_names[static_cast<int>(rule)];
  used["box-rule"] = rule_names[static_cast<int>(rule)];
  used["offsets"] =
      options.all_offsets || rule == BoxRule::dilation ? Value("all") : options.offsets.value_or(1);
  if (has_several_grids(options))
    used["combine"] = combine_names[static_cast<int>(options.combine.value_or(Combine::least))];
  if (options.both_phases) used["both-phases"] = true;
  if (options.frame != Frame::image) used["frame"] = frame_names[static_cast<int>(options.frame)];
  if (options.fit_window) used["fit-window"] = std::int64_t{*options.fit_window};
  if (options.lacunarity) used["lacunarity"] = true;
  if (options.shape) used["shape"] = true;
  if (options.foreground.flatten > 0) used["flatten"] = options.foreground.flatten;
}

}  // namespace fuzzyfd::detail
