#include "io/modules/zip.hpp"

#include <zip.h>

#include <memory>

namespace fuzzyfd::io {
namespace {

/// Returns what went wrong, or nothing.
std::string read_with_libzip(std::span<const std::uint8_t> bytes, const char* ending,
                             std::uint64_t most_bytes, std::vector<ZipEntry>& entries) {
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  if (!source) throw std::bad_alloc();
  const std::unique_ptr<zip_t, void (*)(zip_t*)> archive(
      zip_open_from_source(source, ZIP_RDONLY, nullptr), zip_discard);
  if (!archive) {
    zip_source_free(source);
    return "the archive is cut short, or its directory is broken";
  }
  for (zip_int64_t index = 0; index < zip_get_num_entries(archive.get(), 0); ++index) {
    zip_stat_t stated;
    if (zip_stat_index(archive.get(), index, 0, &stated) != 0) return zip_strerror(archive.get());
    ZipEntry& entry = entries.emplace_back(ZipEntry{stated.name});
    if (!ending || !entry.name.ends_with(ending)) continue;
    if (stated.size > most_bytes) return "the archive unpacks to more than a set of ROIs could";
    most_bytes -= stated.size;
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
        zip_fopen_index(archive.get(), index, 0), zip_fclose);
    if (!file) return zip_strerror(archive.get());
    entry.content.resize(stated.size);
    // The checksum is compared only by a read past the end.
    char past_end = 0;
    if (zip_fread(file.get(), entry.content.data(), stated.size) != std::ssize(entry.content) ||
        zip_fread(file.get(), &past_end, 1) != 0) {
      return "an entry of the archive cannot be unpacked";
    }
  }
  return {};
}

}  // namespace
}  // namespace fuzzyfd::io

void fuzzyfd_zip_read(std::span<const std::uint8_t> bytes, const char* ending,
                      std::uint64_t most_bytes, fuzzyfd::io::ZipArchive* archive) {
  archive->failure = fuzzyfd::io::read_with_libzip(bytes, ending, most_bytes, archive->entries);
}
