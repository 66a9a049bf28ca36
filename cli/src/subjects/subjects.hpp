#pragma once

// From a job's files to what is measured: each slice, volume or labelled object, in its region.

#include <functional>
#include <optional>

#include "fuzzyfd/image.hpp"
#include "fuzzyfd/io/reader.hpp"
#include "run/batch.hpp"
#include "subjects/stream.hpp"

namespace fuzzyfd::cli {

/// --channel and the limits on size.
OptionGroup reading_options();
/// --mask, --labels, --roi, --volume and their kin.
OptionGroup region_options();

struct SubjectOptions {
  /// Throws UsageError.
  explicit SubjectOptions(const Arguments& arguments);

  io::ReadOptions read;
  std::int64_t max_streamed_pixels;
  /// Bytes. A larger slice is streamed, if the command sets `can_stream`.
  std::int64_t stream_above;
  bool can_stream = false;
  /// What the command needs for each pixel, beyond the image.
  int working_bytes = 1;

  std::optional<cv::Rect> roi;
  bool slices, volume, isotropic;
  /// The options above that a record repeats among its parameters.
  Parameters recorded;

  /// Whether a slice of this file goes piece by piece. Throws InputError past the limit.
  [[nodiscard]] bool streams(const io::FileInfo& info, cv::Size size) const;
};

struct Subject {
  /// Cropped to --roi, or to the labelled object. Only its spacing if `stream` is set.
  Image image;
  std::optional<Stream> stream;
  /// Set where the file has several, or has labels.
  std::optional<std::int64_t> slice, volume, label;
  /// How many slices or volumes of the file are visited in all.
  int parts = 1;
  std::vector<std::string> warnings;
  Parameters parameters;

  /// Fills in a record's slice, volume and label, and adds the warnings and parameters.
  void describe(Json& record) const;
  /// For file names: "", "_slice3" or "_volume0_label7".
  [[nodiscard]] std::string suffix() const;
};

/// Visits the job's subjects in order. If one cannot be read, or `visit` throws, that gives an
/// error record and the others go on. Throws if the file or its mask cannot be opened.
void for_each_subject(JobContext& context, const SubjectOptions& options,
                      const std::function<void(const Subject&)>& visit);

/// Opens a file under the job's time limit.
io::Reader open_watched(JobContext& context, const std::string& path,
                        const io::ReadOptions& options);

}  // namespace fuzzyfd::cli
