#pragma once

#include "fuzzyfd/io/reader.hpp"
#include "io/dicom/dataset.hpp"

namespace fuzzyfd::io {

/// A DICOM file's attributes. No text from them goes into a message, since it could name a patient.
class DicomFile {
 public:
  DicomFile(File file, const ReadOptions& options);

  [[nodiscard]] const DataSet& set() const { return set_; }
  [[nodiscard]] std::string_view transfer_syntax() const {
    return header_.text(Tag::transfer_syntax);
  }
  [[nodiscard]] std::string_view sop_class() const;

  /// How many frames have functional groups of their own.
  [[nodiscard]] int described_frames() const { return static_cast<int>(per_frame_.size()); }
  /// A frame's functional group. Files that are not enhanced have its attributes at the top.
  [[nodiscard]] DataSet group(int frame, Tag tag) const;

  /// Throws NotAnImage, or InputError for an image that has lost its pixels.
  [[noreturn]] void refuse_without_pixels() const;

 private:
  File file_;
  std::vector<std::uint8_t> inflated_;
  DataSet header_, set_;
  std::vector<DataSet> shared_, per_frame_;
};

}  // namespace fuzzyfd::io
