#pragma once

#include <cstdint>
#include <string_view>

namespace fuzzyfd::cli {

/// 64-bit FNV-1a, continued from `hash`. Resume state stores these, so it must never change.
inline std::uint64_t hash_bytes(std::string_view bytes, std::uint64_t hash = 0xCBF29CE484222325) {
  for (const unsigned char byte : bytes) hash = (hash ^ byte) * 0x100000001B3;
  return hash;
}

}  // namespace fuzzyfd::cli
