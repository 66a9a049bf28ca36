#pragma once

#include "io/dicom/frames.hpp"

namespace fuzzyfd::io {

[[noreturn]] inline void throw_unknown_codec() {
  throw_unsupported("DICOM compression other than JPEG, JPEG-LS, JPEG 2000 and RLE");
}

/// Whether a fragment opens a JPEG, JPEG-LS or JPEG 2000 stream.
bool opens_codestream(Bytes fragment);

/// Whether the header of any of those names a lossy coding. False for a broken one, which decoding
/// reports.
bool is_lossy_codestream(Bytes stream);

/// Decodes any of those, once its header is found to match `format`.
StoredFrame decode_codestream(Bytes stream, const FrameFormat& format);

/// Run-length coding (PS3.5, annex G), to interleaved samples with their high bytes first.
std::vector<std::uint8_t> decode_runs(Bytes stream, const FrameFormat& format);

/// The same for pixels of one bit. Writers code either their packed bits or a byte for each.
std::vector<std::uint8_t> decode_bit_runs(Bytes stream, std::size_t pixels);

}  // namespace fuzzyfd::io
