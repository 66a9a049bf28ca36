#pragma once

// Which pixels the binary methods count.

#include "count/counter.hpp"
#include "decide/region.hpp"
#include "decide/values.hpp"
#include "fuzzyfd/result.hpp"
#include "fuzzyfd/values.hpp"

namespace fuzzyfd::detail {

/// Decides the foreground, and records it and any doubt of its threshold in the result.
Cut choose_cut(Counter& counter, const ForegroundOptions& options, Result& result,
               const Runner& runner);

struct Foreground {
  Cut cut;
  std::uint64_t pixels = 0;
  Bounds bounds;
  Region region;
};

/// How every binary method starts: decides the foreground, records it in the result's parameters
/// and warns if it looks reversed. If there is none, marks the result undefined and is absent.
std::optional<Foreground> find_foreground(Counter& counter, const ForegroundOptions& options,
                                          Result& result, const Runner& runner);

}  // namespace fuzzyfd::detail
