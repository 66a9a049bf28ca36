#pragma once

// The parameters of `box`: their specs, what presets make of them, and which go together.

#include "fuzzyfd/box.hpp"

namespace fuzzyfd::detail {

std::vector<ParameterSpec> box_parameters();
ParameterSpec box_sizes_parameter();

struct BoxRequest {
  BoxOptions options;
  /// Null where there is none.
  const BoxPreset* preset = nullptr;
};

/// From resolved parameters. Throws UsageError for one that contradicts the preset.
BoxRequest box_request(const Parameters& parameters);

/// Throws UsageError if others are `given`.
std::vector<double> preset_sizes(const BoxPreset& preset, std::span<const std::int64_t> frame,
                                 std::int64_t extent, const std::vector<double>& given);

/// Throws UsageError.
void check_box_options(const BoxOptions& options);

/// Whether the options ask for particular grids or boxes, which only a plain slope can use.
bool needs_plain_slope(const BoxOptions& options);

/// Those that `find_foreground` does not record.
void record_box_options(const BoxOptions& options, BoxRule rule, Result& result);

}  // namespace fuzzyfd::detail
