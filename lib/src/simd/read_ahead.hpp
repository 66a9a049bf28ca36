#pragma once

#include <hwy/cache_control.h>

#include <cstdint>

namespace fuzzyfd::simd {

/// Asks for the bytes a page further on, since the processor's own prefetching stops at each page's
/// end. The address is never read, so it may lie outside the image.
inline void read_ahead(const std::uint8_t* bytes) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  hwy::Prefetch(reinterpret_cast<const char*>(reinterpret_cast<std::uintptr_t>(bytes) + 4096));
}

}  // namespace fuzzyfd::simd
