#include "io/voxels/voxel_bytes.hpp"

#include <algorithm>
#include <cstring>

#include "io/bytes/header_text.hpp"

namespace fuzzyfd::io {

VoxelBytes::VoxelBytes(const VoxelLayout& layout, double size, const std::filesystem::path& header)
    : files_(layout.files),
      header_(header),
      compression_(layout.compression),
      as_text_(layout.as_text) {
  if (size > 0x1p53) throw_truncated();
  const auto bytes = static_cast<std::uint64_t>(size);
  if (files_.empty() || bytes % files_.size() != 0)
    throw_damaged("its data files cannot hold equal shares of its voxels");
  share_ = bytes / files_.size();
  for (std::size_t index = 0; index < files_.size(); ++index) {
    open(index);
    if (as_text_) continue;
    std::int64_t& offset = files_[index].offset;
    const double room = stream_.value().largest_size() - static_cast<double>(share_);
    if (room < static_cast<double>(std::max<std::int64_t>(offset, 0))) throw_truncated();
    if (compression_ != Compression::none) {
      if (offset < 0) throw_unsupported("compressed voxels that are counted from the file's end");
      continue;
    }
    if (offset < 0) offset = static_cast<std::int64_t>(room);
    spare_ = std::max(spare_, static_cast<std::uint64_t>(room) - offset);
  }
}

void VoxelBytes::open(std::size_t index) {
  if (opened_ == index) return;
  opened_.reset();
  const VoxelFile& file = files_[index];
  try {
    if (as_text_) {
      read_numbers(file);
    } else {
      stream_.emplace(file.path, compression_, file.start);
    }
  } catch (const InputError& error) {
    if (file.path == header_) throw;
    throw InputError("its data file " + file.path.filename().string() + ": " + error.what());
  }
  opened_ = index;
}

void VoxelBytes::read_numbers(const VoxelFile& file) {
  File content(file.path);
  const std::uint64_t start = file.start + std::max<std::int64_t>(file.offset, 0);
  numbers_ = numbers_in(as_text(Cursor(content.bytes(), std::endian::native, start).rest()),
                        "voxels", " \t\r\n\v\f,");
  if (numbers_.size() * sizeof(double) < share_) throw_truncated();
  spare_ = std::max(spare_, numbers_.size() * sizeof(double) - share_);
}

void VoxelBytes::read(std::uint64_t offset, std::size_t size, std::vector<std::uint8_t>& into) {
  constexpr std::size_t first_step = 32 << 20;
  for (std::size_t done = 0; done < size; done = into.size()) {
    into.resize(std::min(size, std::max({first_step, 4 * done, into.size()})));
    fill(offset + done, std::span(into).subspan(done));
  }
}

void VoxelBytes::fill(std::uint64_t offset, std::span<std::uint8_t> into) {
  while (!into.empty()) {
    const std::size_t index = offset / share_;
    const std::uint64_t within = offset % share_;
    const auto part = into.first(std::min<std::uint64_t>(into.size(), share_ - within));
    open(index);
    if (as_text_) {
      std::memcpy(part.data(), reinterpret_cast<const char*>(numbers_.data()) + within,
                  part.size());
    } else {
      stream_.value().read(files_[index].offset + within, part);
      if (within + part.size() == share_) stream_.value().verify_rest();
    }
    offset += part.size();
    into = into.subspan(part.size());
  }
}

}  // namespace fuzzyfd::io
