// NIfTI 1 and 2. nifti_clib gives the headers' layout. Its own reader goes by the file's name,
// prints its complaints, and fills a truncated file with zeros, so voxels are read through zlib.

#include <nifti2_io.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cmath>
#include <cstring>
#include <optional>

#include "base/blocks.hpp"
#include "io/decoder.hpp"
#include "io/pixels/placement.hpp"
#include "io/pixels/samples.hpp"

namespace fuzzyfd::io {
namespace {

/// Reads a file whether or not it is compressed with gzip.
class GzipStream {
 public:
  explicit GzipStream(const File& file) : stored_size_(file.size()) {
    const int descriptor = file.duplicate();
    stream_ = gzdopen(descriptor, "rb");
    if (!stream_) {
      close(descriptor);
      throw std::bad_alloc();
    }
    gzbuffer(stream_, 1 << 16);
  }
  GzipStream(const GzipStream&) = delete;
  GzipStream& operator=(const GzipStream&) = delete;
  ~GzipStream() { gzclose(stream_); }

  /// Deflate shrinks nothing by more than 1032 to 1.
  double largest_content() {
    return static_cast<double>(stored_size_) * (gzdirect(stream_) ? 1 : 1032);
  }

  std::size_t read_some(void* out, std::size_t count) { return gzfread(out, 1, count, stream_); }

  void read(std::int64_t offset, void* out, std::size_t count) {
    const bool whole = gzseek(stream_, offset, SEEK_SET) >= 0 && read_some(out, count) == count;
    if (whole) return;
    check();
    throw_truncated();
  }

  /// The checksum comes last.
  void verify_rest() {
    std::array<char, 4096> rest;
    while (!gzdirect(stream_) && read_some(rest.data(), rest.size()) > 0) {
    }
    check();
  }

 private:
  void check() {
    int status = Z_OK;
    gzerror(stream_, &status);
    if (status == Z_BUF_ERROR) throw_truncated();
    if (status != Z_OK) throw_damaged("its compressed data cannot be read");
  }

  std::uint64_t stored_size_;
  gzFile stream_;
};

struct NiftiKind {
  std::size_t header_size;
  std::endian order;
};

/// The first field is the header's size, which tells the version and the byte order.
std::optional<NiftiKind> nifti_kind(const std::uint8_t* start) {
  for (const std::endian order : {std::endian::little, std::endian::big}) {
    const std::size_t size = load_integer(start, 4, order);
    if (size == sizeof(nifti_1_header) || size == sizeof(nifti_2_header)) return {{size, order}};
  }
  return {};
}

struct NiftiVoxel {
  SampleType type;
  int channels = 1;
};

NiftiVoxel nifti_voxel(int datatype) {
  using enum SampleType::Kind;
  int bytes = 0;
  int swap_size = 0;
  nifti_datatype_sizes(datatype, &bytes, &swap_size);
  switch (datatype) {
    case DT_UINT8:
    case DT_UINT16:
    case DT_UINT32:
    case DT_UINT64:
      return {{natural, 8 * bytes}};
    case DT_INT8:
    case DT_INT16:
    case DT_INT32:
    case DT_INT64:
      return {{integer, 8 * bytes}};
    case DT_FLOAT32:
    case DT_FLOAT64:
      return {{real, 8 * bytes}};
    case DT_RGB24:
    case DT_RGBA32:
      return {{natural, 8}, bytes};
    default:
      throw_unsupported(std::string("NIfTI voxels of type ") + nifti_datatype_string(datatype));
  }
}

/// A writer that spreads labels over an integer type's range leaves each up to a `step` off.
void restore_whole_numbers(cv::Mat& values, double step) {
  values =
      detail::map_pixels<double, double>(cv::Mat_<double>(values), [step](const double* value) {
        const double whole = std::round(*value) + 0.0;
        return std::abs(*value - whole) < 0.75 * step ? whole : *value;
      });
}

/// The .img file of a .hdr file.
File nifti_voxel_file(std::filesystem::path path) {
  if (path.extension() == ".gz") path.replace_extension();
  for (const char* extension : {".img", ".img.gz", ".IMG"}) {
    const auto candidate = std::filesystem::path(path).replace_extension(extension);
    std::error_code ignored;
    if (std::filesystem::exists(candidate, ignored)) return File(candidate);
  }
  throw InputError("the .img file that belongs to this header is missing");
}

/// From a voxel's indices to the right, front and top of the body, as nibabel chooses.
template <class Header>
std::optional<nifti_dmat44> nifti_to_body(const Header& header) {
  if (header.sform_code <= 0 && header.qform_code <= 0) return {};
  nifti_dmat44 to_body = nifti_quatern_to_dmat44(
      header.quatern_b, header.quatern_c, header.quatern_d, header.qoffset_x, header.qoffset_y,
      header.qoffset_z, std::abs(header.pixdim[1]), std::abs(header.pixdim[2]),
      std::abs(header.pixdim[3]), header.pixdim[0] < 0 ? -1 : 1);
  if (header.sform_code > 0) {
    std::copy_n(header.srow_x, 4, to_body.m[0]);
    std::copy_n(header.srow_y, 4, to_body.m[1]);
    std::copy_n(header.srow_z, 4, to_body.m[2]);
  }
  return to_body;
}

std::string nifti_orientation(const nifti_dmat44& to_body) {
  std::array<int, 3> codes{};
  nifti_dmat44_to_orientation(to_body, &codes[0], &codes[1], &codes[2]);
  std::string letters;
  // In the order of NIFTI_L2R to NIFTI_S2I, after 0 for unknown.
  for (const int code : codes) letters += "?RLAPSI"[code];
  return letters;
}

class NiftiDecoder : public Decoder {
 public:
  NiftiDecoder(const File& file, const std::filesystem::path& path, const ReadOptions& options)
      : stream_(std::in_place, file), channel_(options.channel) {
    std::array<std::uint8_t, 4> start{};
    stream_->read(0, start.data(), start.size());
    const NiftiKind kind = nifti_kind(start.data()).value_or(NiftiKind{});
    order_ = kind.order;
    if (kind.header_size == sizeof(nifti_1_header)) {
      read_header(nifti_swap_as_nifti1, path, options);
    } else {
      read_header(nifti_swap_as_nifti2, path, options);
    }
  }

  Image decode(int slice) override {
    buffer_.resize(slice_bytes());
    stream_->read(offset_ + static_cast<std::int64_t>(slice * slice_bytes()), buffer_.data(),
                  buffer_.size());
    if (slice == info.slices - 1) stream_->verify_rest();
    Image plane = select_channel(
        unpack_picture(buffer_, info.slice_size(slice), voxel_.channels, voxel_.type, order_),
        ColourModel::usual(voxel_.channels), channel_);
    const bool squeezed = plane.values.depth() < CV_32F && std::abs(slope_) < 0.5;
    plane.values = rescale(plane.values, slope_, intercept_);
    if (squeezed && channel_.kind == Channel::Kind::stored)
      restore_whole_numbers(plane.values, std::abs(slope_));
    return plane;
  }

  [[nodiscard]] std::optional<SlicePlace> place(int slice) const override {
    std::optional<SlicePlace> moved = first_place_;
    if (moved) moved->corner += slice % info.slices_per_volume * slice_step_;
    return moved;
  }

 private:
  void locate(const nifti_dmat44& to_body, double millimetres) {
    info.orientation = nifti_orientation(to_body);
    // DICOM's first two axes run the other way.
    const auto column = [&](int i) {
      return cv::Vec3d(-to_body.m[0][i], -to_body.m[1][i], to_body.m[2][i]) * millimetres;
    };
    const SlicePlace first{column(3), column(0), column(1)};
    slice_step_ = column(2);
    thickness = std::abs(first.normal().dot(slice_step_));
    const bool spans_space =
        cv::norm(first.normal()) > 0.5 && (thickness > 0 || info.slices_per_volume == 1);
    if (spans_space && std::isfinite(cv::norm(first.corner) + thickness)) first_place_ = first;
  }

  [[nodiscard]] std::size_t slice_bytes() const {
    return static_cast<std::size_t>(info.rows) * info.columns * voxel_.channels *
           (voxel_.type.bits / 8);
  }

  template <class Header>
  void read_header(void (*swap)(Header*), const std::filesystem::path& path,
                   const ReadOptions& options) {
    Header header{};
    stream_->read(0, &header, sizeof header);
    if (order_ != std::endian::native) swap(&header);
    const std::string_view magic(header.magic, 2);
    if (magic != "n+" && magic != "ni") {
      throw_unsupported("Analyze 7.5, or NIfTI without its signature");
    }
    read_shape(header, options);
    voxel_ = nifti_voxel(header.datatype);
    // The standard leaves values unscaled if the slope is zero, and always for colour.
    if (std::isfinite(header.scl_slope) && header.scl_slope != 0 && voxel_.channels == 1) {
      slope_ = header.scl_slope;
      intercept_ = std::isfinite(header.scl_inter) ? header.scl_inter : 0;
    }
    info.format = "nifti";
    info.type = voxel_.type.name();
    info.volume_by_default = true;
    info.bytes_per_pixel =
        slope_ == 1 && intercept_ == 0 ? voxel_.type.held_bytes() * voxel_.channels + 1 : 12;

    const int unit = XYZT_TO_SPACE(header.xyzt_units);
    info.spacing = plane_spacing(std::abs(header.pixdim[2]), std::abs(header.pixdim[1]),
                                 unit == NIFTI_UNITS_METER    ? "m"
                                 : unit == NIFTI_UNITS_MICRON ? "um"
                                                              : "mm");
    if (header.dim[0] >= 3) add_slice_spacing(info.spacing, std::abs(header.pixdim[3]));

    if (const auto to_body = nifti_to_body(header)) {
      place_unit = unit == NIFTI_UNITS_METER    ? 1e3
                   : unit == NIFTI_UNITS_MICRON ? 1e-3
                   : unit == NIFTI_UNITS_MM     ? 1
                                                : 0;
      locate(*to_body, place_unit > 0 ? place_unit : 1);
    }

    auto offset = static_cast<double>(header.vox_offset);
    if (!(offset >= 0)) throw_damaged("its voxels have no offset");
    if (magic == "ni") {
      stream_.emplace(nifti_voxel_file(path));
    } else {
      offset = std::max<double>(offset, sizeof header + 4);
    }
    if (offset + static_cast<double>(slice_bytes()) * info.slices > stream_->largest_content()) {
      check_pixel_limit(options, info.columns, info.rows, info.slices_per_volume);
      throw_truncated();
    }
    offset_ = static_cast<std::int64_t>(offset);
  }

  template <class Header>
  void read_shape(const Header& header, const ReadOptions& options) {
    if (header.dim[0] < 1 || header.dim[0] > 7) throw_damaged("it does not have 1 to 7 axes");
    const auto side = [&](int axis) -> std::int64_t {
      return axis <= header.dim[0] ? header.dim[axis] : 1;
    };
    const cv::Size size = checked_size(options, side(1), side(2));
    info.columns = size.width;
    info.rows = size.height;
    for (int axis = 3; axis <= 7; ++axis) {
      if (side(axis) < 1) throw_damaged("an axis has no length");
      if (side(axis) > INT_MAX / info.slices) throw_unsupported("2^31 slices or more");
      info.slices *= static_cast<int>(side(axis));
    }
    info.slices_per_volume = static_cast<int>(side(3));
  }

  std::optional<GzipStream> stream_;
  Channel channel_;
  std::endian order_ = std::endian::little;
  NiftiVoxel voxel_;
  std::optional<SlicePlace> first_place_;
  cv::Vec3d slice_step_;
  std::int64_t offset_ = 0;
  double slope_ = 1;
  double intercept_ = 0;
  std::vector<std::uint8_t> buffer_;
};

}  // namespace

bool starts_like_nifti(Bytes start, const File& file) {
  std::array<std::uint8_t, 4> first{};
  if (has_text_at(start, 0, "\x1f\x8b")) {
    GzipStream(file).read_some(first.data(), first.size());
  } else if (start.size() >= first.size()) {
    std::copy_n(start.begin(), first.size(), first.begin());
  }
  return nifti_kind(first.data()).has_value();
}

std::unique_ptr<Decoder> open_nifti(const File& file, const std::filesystem::path& path,
                                    const ReadOptions& options) {
  return std::make_unique<NiftiDecoder>(file, path, options);
}

}  // namespace fuzzyfd::io
