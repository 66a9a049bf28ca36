#pragma once

#include <cstddef>
#include <cstdint>

namespace fuzzyfd::io {

enum class FrameCodec { jpeg_dct, jpeg_lossless, jpeg_ls };

/// One compressed frame, described as its own header describes it.
struct CodedFrame {
  FrameCodec codec = FrameCodec::jpeg_dct;
  const std::uint8_t* stream = nullptr;
  std::size_t length = 0;
  int rows = 0;
  int columns = 0;
  int samples = 0;
  int precision = 0;

  [[nodiscard]] int allocated_bits() const { return precision <= 8 ? 8 : 16; }
};

}  // namespace fuzzyfd::io

/// Fills `out` with interleaved samples of allocated_bits() each. False for a damaged stream.
extern "C" bool fuzzyfd_gdcm_decode(const fuzzyfd::io::CodedFrame* frame, void* out);
