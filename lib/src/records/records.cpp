#include "fuzzyfd/json.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "fuzzyfd/error.hpp"
#include "fuzzyfd/version.hpp"

namespace fuzzyfd {
namespace {

/// Whole numbers are written without a fraction, so that counts read back as integers.
Json json_of(double number) {
  if (!std::isfinite(number)) return nullptr;
  if (std::abs(number) < 9e15 && number == static_cast<double>(static_cast<std::int64_t>(number))) {
    return static_cast<std::int64_t>(number);
  }
  return number;
}

template <class T>
Json json_of(const T& value) {
  return value;
}

template <class T>
Json json_of(const std::vector<T>& list) {
  Json::array_t array;
  array.reserve(list.size());
  for (const T& item : list) array.push_back(json_of(item));
  return array;
}

template <class... T>
Json json_of(const std::variant<T...>& value) {
  return std::visit([](const auto& held) { return json_of(held); }, value);
}

template <class T>
Json json_of(const std::optional<T>& value) {
  return value ? json_of(*value) : nullptr;
}

}  // namespace

Json to_record(const Parameters& parameters) {
  Json object = Json::object();
  for (const auto& [name, value] : parameters) object[name] = json_of(value);
  return object;
}

Json to_record(const Result& result) {
  const Interval interval = result.interval.value_or(Interval{NAN, NAN});
  const Fit fit = result.fit.value_or(Fit{.r2 = NAN, .range = {NAN, NAN}});
  Json record = Json::object();
  // An ordered object copies its values as it grows, so it gets its room first.
  record.get_ref<Json::object_t&>().reserve(26 + result.details.size());
  record["file"] = nullptr;
  record["slice"] = nullptr;
  record["volume"] = nullptr;
  record["label"] = nullptr;
  record["method"] = result.method.empty() ? nullptr : Json(result.method);
  record["status"] = to_text(result.status);
  record["message"] = result.message;
  record["dimension"] = result.dimension ? Json(*result.dimension) : nullptr;
  record["ci_low"] = json_of(interval.low);
  record["ci_high"] = json_of(interval.high);
  record["r2"] = json_of(fit.r2);
  record["fit_min"] = json_of(fit.range.low);
  record["fit_max"] = json_of(fit.range.high);
  record["level"] = json_of(result.level);
  record["scales"] = json_of(result.scales);
  record["counts"] = json_of(result.counts);
  record["estimates"] = json_of(result.estimates);
  record["level_counts"] = json_of(result.level_counts);
  record["physical_scales"] = json_of(result.physical_scales);
  const double pixel =
      result.physical_scales.empty() ? NAN : result.physical_scales[0] / result.scales[0];
  record["physical_fit_min"] = json_of(fit.range.low * pixel);
  record["physical_fit_max"] = json_of(fit.range.high * pixel);
  record["unit"] = result.unit.empty() ? nullptr : Json(result.unit);
  for (const auto& [name, detail] : result.details) record[name] = json_of(detail);
  record["parameters"] = to_record(result.parameters);
  record["version"] = version();
  record["warnings"] = result.warnings;
  return record;
}

Json to_record(const Description& description) {
  Json parameters = Json::array();
  for (const ParameterSpec& spec : description.parameters) {
    parameters.push_back({{"name", spec.name},
                          {"type", to_text(spec.type)},
                          {"help", spec.help},
                          {"default", json_of(spec.default_value)},
                          {"minimum", json_of(spec.minimum)},
                          {"maximum", json_of(spec.maximum)},
                          {"keywords", spec.keywords}});
  }
  return {{"name", description.name},
          {"summary", description.summary},
          {"source", description.source},
          {"parameters", parameters}};
}

Parameters to_parameters(const Json& object) {
  if (!object.is_object()) throw UsageError("parameters must be a JSON object");
  Parameters parameters;
  for (const auto& [name, value] : object.items()) {
    if (value.is_boolean()) {
      parameters[name] = value.get<bool>();
    } else if (value.is_number()) {
      parameters[name] = value.get<double>();
    } else if (value.is_string()) {
      parameters[name] = value.get<std::string>();
    } else if (value.is_array() && std::ranges::all_of(value, &Json::is_number)) {
      parameters[name] = value.get<std::vector<double>>();
    } else if (!value.is_null()) {
      throw UsageError("'" + name + "' must be a number, text, true, false or a list of numbers");
    }
  }
  return parameters;
}

}  // namespace fuzzyfd
