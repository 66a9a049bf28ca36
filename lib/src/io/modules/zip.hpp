#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace fuzzyfd::io {

struct ZipEntry {
  std::string name;
  std::vector<std::uint8_t> content;
};

struct ZipArchive {
  std::vector<ZipEntry> entries;
  /// If not empty, why the entries are not all there.
  std::string failure;
};

}  // namespace fuzzyfd::io

/// Lists an archive, and unpacks the entries whose names have the `ending`, unless that is null.
extern "C" void fuzzyfd_zip_read(std::span<const std::uint8_t> bytes, const char* ending,
                                 std::uint64_t most_bytes, fuzzyfd::io::ZipArchive* archive);
