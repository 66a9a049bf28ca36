#pragma once

// Parameters that several methods share, each beside the function that reads it.

#include <algorithm>
#include <vector>

#include "fuzzyfd/parameters.hpp"
#include "fuzzyfd/texture.hpp"
#include "fuzzyfd/values.hpp"

namespace fuzzyfd::detail {

ParameterSpec range_parameter();
LevelOptions level_options(const Parameters& parameters);

ParameterSpec threshold_parameter();
ParameterSpec polarity_parameter();
/// `own`, followed by the parameters that `foreground_options` reads.
std::vector<ParameterSpec> with_foreground_parameters(std::vector<ParameterSpec> own);

ParameterSpec origin_parameter();
Origin origin_option(const Parameters& parameters);
const char* origin_text(Origin origin);

ParameterSpec opening_parameter();
ParameterSpec flatten_parameter();

ParameterSpec levelling_parameter();
Levelling levelling_option(const Parameters& parameters);
void record_levelling(Levelling level, Parameters& used);

/// `type` is integer_list or real_list.
ParameterSpec sizes_parameter(ParameterType type, std::string help);
/// The same for a method that gives one number, where it may be a range, lengths or a word too.
ParameterSpec study_sizes_parameter(ParameterType type, std::string help);
/// Empty if unset.
std::vector<int> whole_sizes_option(const Parameters& parameters);
/// Checks the sizes against `spec`, and returns them in rising order without repeats.
std::vector<double> checked_sizes(const ParameterSpec& spec, std::vector<double> sizes);

}  // namespace fuzzyfd::detail
