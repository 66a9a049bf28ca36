#pragma once

// Files that keep each channel as pictures of its own.

#include <optional>
#include <string>
#include <vector>

#include "fuzzyfd/colour.hpp"

namespace fuzzyfd::io {

/// Whether it asks for no channel in particular.
bool is_plain(Channel channel);

[[noreturn]] void throw_colourless(int channels);

/// The one of a file's `count` channels that is `wanted`, which is then left plain; or none, for
/// all. `samples` is the number in each pixel. Throws InputError if there is no such channel.
std::optional<int> pick_channel(int count, int samples, Channel& wanted);

/// Says nothing of a single channel.
void warn_of_channels(std::vector<std::string>& warnings, int count);

/// For pixels with more samples than their colours and alpha.
void warn_of_unused_samples(std::vector<std::string>& warnings, int samples);

}  // namespace fuzzyfd::io
