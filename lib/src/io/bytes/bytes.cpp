#include "io/bytes/bytes.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "fuzzyfd/error.hpp"

namespace fuzzyfd::io {
namespace {

/// Below this, copying a file costs less than mapping it.
constexpr std::uint64_t smallest_mapped_file = 1 << 17;

[[noreturn]] void throw_unreadable() {
  if (errno == ENOENT) throw InputError("no such file");
  throw InputError("the file cannot be read: " + std::generic_category().message(errno));
}

}  // namespace

void throw_truncated() { throw InputError("the file is truncated"); }

void throw_damaged(std::string_view cause) {
  throw InputError("the file is damaged: " + std::string(cause));
}

void throw_unsupported(std::string_view feature) {
  throw InputError("not supported: " + std::string(feature));
}

// Without O_NONBLOCK, opening a named pipe would wait for a writer.
File::File(const std::filesystem::path& path)
    : path_(path), descriptor_(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)) {
  if (descriptor_ < 0) throw_unreadable();
  struct stat status {};
  const bool regular = fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode);
  size_ = status.st_size;
  if (regular && size_ > 0) return;
  close(descriptor_);
  if (regular) throw InputError("the file is empty");
  throw InputError(S_ISDIR(status.st_mode) ? "a folder, not a file" : "not a regular file");
}

File::File(File&& other) noexcept
    : path_(std::move(other.path_)),
      descriptor_(std::exchange(other.descriptor_, -1)),
      size_(other.size_),
      copy_(std::move(other.copy_)),
      mapping_(std::exchange(other.mapping_, nullptr)) {}

File::~File() {
  if (mapping_) munmap(mapping_, size_);
  if (descriptor_ >= 0) close(descriptor_);
}

int File::duplicate() const {
  if (lseek(descriptor_, 0, SEEK_SET) < 0) throw_unreadable();
  const int copy = fcntl(descriptor_, F_DUPFD_CLOEXEC, 0);
  if (copy < 0) throw_unreadable();
  return copy;
}

void File::read(std::uint64_t offset, std::span<std::uint8_t> into) const {
  if (offset > size_ || into.size() > size_ - offset) throw_truncated();
  while (!into.empty()) {
    const ssize_t count = pread(descriptor_, into.data(), into.size(), static_cast<off_t>(offset));
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) throw_unreadable();
    if (count == 0) throw_truncated();
    offset += count;
    into = into.subspan(count);
  }
}

Bytes File::bytes() {
  if (size_ < smallest_mapped_file) {
    if (copy_.empty()) {
      std::vector<std::uint8_t> content(size_);
      read(0, content);
      copy_ = std::move(content);
    }
    return copy_;
  }
  if (!mapping_) {
    void* mapping = mmap(nullptr, size_, PROT_READ, MAP_PRIVATE, descriptor_, 0);
    if (mapping == MAP_FAILED) throw_unreadable();
    mapping_ = mapping;
  }
  return {static_cast<const std::uint8_t*>(mapping_), size_};
}

}  // namespace fuzzyfd::io
