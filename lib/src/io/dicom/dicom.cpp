// A DICOM file as slices. No text from a header goes into a message, since it could name a patient.

#include <zlib.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cmath>
#include <opencv2/core.hpp>

#include "fuzzyfd/warnings.hpp"
#include "io/dicom/geometry.hpp"
#include "io/dicom/values.hpp"
#include "io/pixels/placement.hpp"

namespace fuzzyfd::io {
namespace {

constexpr std::string_view image_storage_root = "1.2.840.10008.5.1.4.1.1.";

std::vector<std::uint8_t> inflate_data_set(Bytes deflated, const ReadOptions& options) {
  z_stream stream{};
  if (inflateInit2(&stream, -MAX_WBITS) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, decltype(&inflateEnd)> owner(&stream, inflateEnd);
  constexpr std::size_t step = 1 << 18;
  constexpr std::int64_t header_allowance = 64 << 20;
  std::vector<std::uint8_t> content;
  for (int status = Z_OK; status != Z_STREAM_END;) {
    if ((std::ssize(content) - header_allowance) / 8 > options.max_pixels) {
      throw InputError("too large: it inflates past the limit of " +
                       std::to_string(options.max_pixels) + " pixels; raise it with `max-pixels`");
    }
    content.resize(stream.total_out + step);
    stream.next_in = const_cast<Bytef*>(deflated.data()) + stream.total_in;
    stream.avail_in = std::min(deflated.size() - stream.total_in, step);
    stream.next_out = content.data() + stream.total_out;
    stream.avail_out = step;
    status = inflate(&stream, Z_NO_FLUSH);
    if (status == Z_BUF_ERROR) throw_truncated();
    if (status != Z_OK && status != Z_STREAM_END) throw_damaged("it cannot be inflated");
  }
  content.resize(stream.total_out);
  return content;
}

/// Waveforms, presentation states, reports, documents, spectra, surfaces and radiotherapy plans.
bool is_imageless_class(std::string_view uid) {
  if (!uid.starts_with(image_storage_root)) return false;
  const std::string kind = std::string(uid.substr(image_storage_root.size())) + ".";
  constexpr std::array imageless{"4.2.", "9.",  "11.", "66.", "67.",  "68.",  "78.",
                                 "79.",  "80.", "88.", "90.", "104.", "200.", "481."};
  // Segmentations, and radiotherapy images and doses.
  constexpr std::array exceptions{"66.4.",  "66.7.",   "66.8.",  "481.1.",
                                  "481.2.", "481.23.", "481.24."};
  const auto matches = [&](const char* start) { return kind.starts_with(start); };
  return std::ranges::any_of(imageless, matches) && std::ranges::none_of(exceptions, matches);
}

/// An image cut between two elements looks sound, so the rest of the header must tell.
[[noreturn]] void refuse_without_pixels(const DataSet& header, const DataSet& set) {
  std::string_view uid = set.text(Tag::sop_class);
  if (uid.empty()) uid = header.text(Tag::stored_class);
  if (uid == "1.2.840.10008.1.3.10") throw NotAnImage("not an image: a DICOMDIR");
  const bool other_class = !uid.empty() && !uid.starts_with(image_storage_root);
  if (is_imageless_class(uid) ||
      (!set.has(Tag::rows) && (other_class || set.reaches_past(Tag::columns)))) {
    throw NotAnImage("not an image: DICOM without pixel data");
  }
  throw InputError("the file is truncated: a DICOM image without its pixel data");
}

/// FNV-1a.
std::uint64_t series_hash(const DataSet& set) {
  std::string key(set.text(Tag::series));
  if (key.empty())
    key.append(set.text(Tag::study)).append("/").append(set.text(Tag::series_number));
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char c : key) hash = (hash ^ static_cast<std::uint8_t>(c)) * 0x100000001b3;
  return hash;
}

class DicomDecoder : public Decoder {
 public:
  DicomDecoder(File file, const ReadOptions& options)
      : file_(std::move(file)), channel_(options.channel), frames_(read_file(options)) {
    const FrameFormat& format = frames_.format();
    transparent = false;
    info.format = "dicom";
    info.slices = info.slices_per_volume = frames_.count();
    info.rows = format.size.height;
    info.columns = format.size.width;
    info.type = format.stored.name();
    info.bytes_per_pixel = 12 + 3 * format.samples * format.stored.held_bytes();
    shared_ = set_.items(Tag::shared_groups);
    per_frame_ = set_.items(Tag::frame_groups);
    if (!per_frame_.empty() && std::ssize(per_frame_) < info.slices) {
      throw_damaged("it has more frames than it describes");
    }
    read_spacing();
    if (info.slices > 1) arrange();
    const bool segmentation = set_.has(Tag::segments);
    segments = segmentation && channel_.kind == Channel::Kind::stored &&
               set_.text(Tag::segmentation_type) != "LABELMAP";
    // A segmentation leaves out its empty frames, so their gaps say nothing.
    thickness =
        info.spacing.sides.size() == 3 && !segmentation ? info.spacing.sides[0] : stated_distance_;
    if (segmentation && thickness > 0 && info.spacing.sides.size() == 3 &&
        info.spacing.sides[0] > 1.5 * thickness) {
      warn(volumes.warnings, "missing-slices",
           "the segmentation leaves out its empty frames, so the others are stacked without their "
           "gaps");
    }
    if (per_frame_.empty()) frame_heights_ = set_.numbers(Tag::frame_offsets);

    if (frames_.has_spare_frames())
      warn(warnings, "spare-data", "the file holds more pixel data than its header declares");
    if (format.stored.kind == SampleType::Kind::real &&
        set_.text(Tag::photometric) == "MONOCHROME1") {
      warn(warnings, "inverted-floats",
           "the floating-point values are stored as MONOCHROME1 and are left so: larger is darker");
    }
    if (set_.text(Tag::image_type).find("MOSAIC") != std::string_view::npos) {
      warn(warnings, "mosaic", "the picture is a mosaic of several slices, and is measured as one");
    }
  }

  Image decode(int slice) override {
    if (segments) return segment_numbers(slice);
    return dicom_values(frames_.decode(slice), set_, group(slice, Tag::value_transformation),
                        channel_);
  }

  [[nodiscard]] SliceGeometry geometry() const { return {position(0), stated_distance_}; }

  [[nodiscard]] std::optional<SlicePlace> place(int frame) const override {
    const SlicePosition slice = position(frame);
    const std::vector<double>& sides = info.spacing.sides;
    if (!slice.located || sides.empty()) return {};
    SlicePlace found{cv::Vec3d(slice.position.data()),
                     cv::Vec3d(&slice.orientation[0]) * sides.back(),
                     cv::Vec3d(&slice.orientation[3]) * sides.end()[-2]};
    if (info.slices == 1 || !per_frame_.empty()) return found;
    if (std::ssize(frame_heights_) != info.slices) return {};
    found.corner += found.normal() * (frame_heights_[frame] - frame_heights_[0]);
    return found;
  }

 private:
  /// The frame's segment number, where it is at least half filled (PS3.3, C.8.20.2).
  [[nodiscard]] cv::Mat segment_numbers(int frame) const {
    const int full = set_.text(Tag::segmentation_type) == "FRACTIONAL"
                         ? set_.word(Tag::greatest_fraction, 255)
                         : 1;
    const int segment = group(frame, Tag::segment_identity).word(Tag::segment_number, 1);
    const cv::Mat filled = frames_.decode(frame).pixels >= std::max((full + 1) / 2, 1);
    cv::Mat numbers;
    filled.convertTo(numbers, segment < 256 ? CV_8U : CV_16U, segment / 255.0);
    return numbers;
  }

  /// Fills set_.
  Frames read_file(const ReadOptions& options) {
    const Bytes bytes = file_.bytes();
    Cursor rest(bytes, std::endian::little, has_text_at(bytes, 128, "DICM") ? 132 : 0);
    const DataSet header = DataSet::read_file_header(rest);
    const std::string_view syntax = header.text(Tag::transfer_syntax);
    Bytes content = rest.rest();
    if (syntax == "1.2.840.10008.1.2.1.99") {
      inflated_ = inflate_data_set(content, options);
      content = inflated_;
    }
    // Without a declared syntax, the first group's number shows the byte order.
    const bool big = syntax == "1.2.840.10008.1.2.2" ||
                     (syntax.empty() && has_text_at(content, 0, {"\0\x08", 2}));
    set_ = DataSet::read(content, big ? std::endian::big : std::endian::little);
    if (!pixel_tag(set_)) refuse_without_pixels(header, set_);
    return {set_, syntax,
            checked_size(options, set_.word(Tag::columns, 0), set_.word(Tag::rows, 0))};
  }

  /// A frame's functional group. Files that are not enhanced have its attributes at the top.
  [[nodiscard]] DataSet group(int frame, Tag tag) const {
    for (const DataSet* groups : {per_frame_.empty() ? nullptr : &per_frame_[frame],
                                  shared_.empty() ? nullptr : &shared_.front()}) {
      if (!groups) continue;
      if (const std::vector<DataSet> items = groups->items(tag); !items.empty()) return items[0];
    }
    return set_;
  }

  [[nodiscard]] SlicePosition position(int frame) const {
    SlicePosition slice{.series = series_hash(set_), .rows = info.rows, .columns = info.columns};
    const std::vector<double> instance = set_.numbers(Tag::instance_number);
    if (!instance.empty() && std::abs(instance[0]) < INT_MAX)
      slice.instance = static_cast<int>(instance[0]);
    const std::vector<double> corner = group(frame, Tag::plane_position).numbers(Tag::position);
    std::vector<double> axes = group(frame, Tag::plane_orientation).numbers(Tag::orientation);
    if (axes.size() != 6 || cv::norm(cv::Vec3d(&axes[0]).cross(cv::Vec3d(&axes[3]))) < 0.5 ||
        corner.size() != 3) {
      return slice;
    }
    slice.located = true;
    std::ranges::copy(corner, slice.position.begin());
    std::ranges::copy(axes, slice.orientation.begin());
    return slice;
  }

  void read_spacing() {
    const DataSet measures = group(0, Tag::pixel_measures);
    std::vector<double> sides = measures.numbers(Tag::pixel_spacing);
    for (const Tag other : {Tag::pixel_spacing, Tag::imager_pixel_spacing,
                            Tag::scanned_pixel_spacing, Tag::image_plane_spacing}) {
      if (sides.size() != 2) sides = set_.numbers(other);
    }
    if (sides.size() == 2) info.spacing = plane_spacing(sides[0], sides[1], "mm");
    for (const Tag tag : {Tag::spacing_between_slices, Tag::slice_thickness}) {
      for (const DataSet* source : {&measures, static_cast<const DataSet*>(&set_)}) {
        const std::vector<double> distance = source->numbers(tag);
        if (stated_distance_ == 0 && !distance.empty()) stated_distance_ = std::abs(distance[0]);
      }
    }
  }

  /// Of every frame, or empty if the file does not locate them all.
  [[nodiscard]] std::vector<SlicePosition> frame_positions() const {
    std::vector<SlicePosition> frames;
    // A dose grid gives each frame's height and nothing else.
    if (const auto heights = set_.numbers(Tag::frame_offsets); std::ssize(heights) == info.slices) {
      for (const double height : heights) {
        frames.push_back(
            {.located = true, .position = {0, 0, height}, .orientation = {1, 0, 0, 0, 1, 0}});
      }
    } else if (!per_frame_.empty()) {
      for (int frame = 0; frame < info.slices; ++frame) frames.push_back(position(frame));
    }
    if (!std::ranges::all_of(frames, &SlicePosition::located)) frames.clear();
    return frames;
  }

  void arrange() {
    if (const std::vector<SlicePosition> frames = frame_positions(); !frames.empty()) {
      FrameVolumes arranged = arrange_frames(frames);
      volumes = std::move(arranged.plan);
      info.slices_per_volume = arranged.depth;
      add_slice_spacing(info.spacing, arranged.slice_distance);
    } else if (set_.has(Tag::frame_time) || set_.has(Tag::frame_time_vector)) {
      warn(volumes.warnings, "no-depth",
           "the file has no depth, so its time points are stacked instead");
    } else {
      add_slice_spacing(info.spacing, stated_distance_);
    }
  }

  File file_;
  Channel channel_;
  std::vector<std::uint8_t> inflated_;
  DataSet set_;
  Frames frames_;
  std::vector<DataSet> shared_;
  std::vector<DataSet> per_frame_;
  std::vector<double> frame_heights_;
  double stated_distance_ = 0;
};

}  // namespace

std::optional<SliceGeometry> slice_geometry(const Decoder& decoder) {
  const auto* dicom = dynamic_cast<const DicomDecoder*>(&decoder);
  if (!dicom || dicom->info.slices != 1) return {};
  return dicom->geometry();
}

std::unique_ptr<Decoder> open_dicom(File file, const ReadOptions& options) {
  return std::make_unique<DicomDecoder>(std::move(file), options);
}

}  // namespace fuzzyfd::io
