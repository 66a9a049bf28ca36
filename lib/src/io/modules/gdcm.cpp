// GDCM's codecs. They get one checked frame at a time and never a file, since GDCM's parser aborts
// the process on a damaged one.

#include "io/modules/gdcm.hpp"

#include <gdcmBitmap.h>
#include <gdcmSequenceOfFragments.h>
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <mutex>
#include <string_view>

namespace fuzzyfd::io {
namespace {

/// Collects standard error while it lives. GDCM's JPEG decoders print there, with no way to stop
/// them, and that is their only sign of having made pixels up.
class CapturedErrors {
 public:
  CapturedErrors() {
    std::fflush(stderr);
    if (original_ >= 0 && capture_ >= 0) dup2(capture_, STDERR_FILENO);
  }
  CapturedErrors(const CapturedErrors&) = delete;
  CapturedErrors& operator=(const CapturedErrors&) = delete;
  ~CapturedErrors() {
    std::fflush(stderr);
    if (original_ >= 0) {
      dup2(original_, STDERR_FILENO);
      close(original_);
    }
    if (capture_ >= 0) close(capture_);
  }

  [[nodiscard]] bool report_damage() const {
    std::fflush(stderr);
    std::array<char, 4096> buffer{};
    if (pread(capture_, buffer.data(), buffer.size() - 1, 0) <= 0) return false;
    const std::string_view text(buffer.data());
    for (const char* sign : {"remature end", "bad Huffman", "bad arithmetic", "instead of RST"}) {
      if (text.find(sign) != std::string_view::npos) return true;
    }
    return false;
  }

 private:
  int original_ = dup(STDERR_FILENO);
  int capture_ = memfd_create("gdcm", MFD_CLOEXEC);
};

gdcm::TransferSyntax syntax_of(FrameCodec codec) {
  switch (codec) {
    case FrameCodec::jpeg_dct:
      return gdcm::TransferSyntax::JPEGExtendedProcess2_4;
    case FrameCodec::jpeg_lossless:
      return gdcm::TransferSyntax::JPEGLosslessProcess14;
    default:
      return gdcm::TransferSyntax::JPEGLSNearLossless;
  }
}

bool decode_with_gdcm(const CodedFrame& frame, char* out) {
  gdcm::Fragment fragment;
  fragment.SetByteValue(reinterpret_cast<const char*>(frame.stream),
                        static_cast<std::uint32_t>(frame.length));
  const gdcm::SmartPointer<gdcm::SequenceOfFragments> fragments = new gdcm::SequenceOfFragments;
  fragments->AddFragment(fragment);
  gdcm::DataElement pixels(gdcm::Tag(0x7fe0, 0x0010));
  pixels.SetValue(*fragments);

  gdcm::Bitmap bitmap;
  bitmap.SetNumberOfDimensions(2);
  bitmap.SetColumns(frame.columns);
  bitmap.SetRows(frame.rows);
  bitmap.SetPixelFormat(gdcm::PixelFormat(frame.samples, frame.allocated_bits(), frame.precision,
                                          frame.precision - 1, 0));
  bitmap.SetPhotometricInterpretation(frame.samples == 1
                                          ? gdcm::PhotometricInterpretation::MONOCHROME2
                                          : gdcm::PhotometricInterpretation::RGB);
  bitmap.SetTransferSyntax(syntax_of(frame.codec));
  bitmap.SetDataElement(pixels);
  // GDCM counts bytes in 32 bits.
  const std::size_t bytes =
      std::size_t{1} * frame.rows * frame.columns * frame.samples * (frame.allocated_bits() / 8);
  return bitmap.GetBufferLength() == bytes && bitmap.GetBuffer(out);
}

}  // namespace
}  // namespace fuzzyfd::io

bool fuzzyfd_gdcm_decode(const fuzzyfd::io::CodedFrame* frame, void* out) {
  static std::mutex standard_error;
  const std::lock_guard lock(standard_error);
  const fuzzyfd::io::CapturedErrors errors;
  try {
    return fuzzyfd::io::decode_with_gdcm(*frame, static_cast<char*>(out)) &&
           !errors.report_damage();
  } catch (const std::bad_alloc&) {
    throw;
  } catch (...) {  // GDCM also throws strings.
    return false;
  }
}
