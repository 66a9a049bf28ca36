// A TIFF file as slices: which pages count, how they make volumes, and what their samples mean.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <opencv2/core.hpp>
#include <set>

#include "fuzzyfd/warnings.hpp"
#include "io/decoder.hpp"
#include "io/tiff/description.hpp"
#include "io/tiff/page.hpp"

namespace fuzzyfd::io {
namespace {

constexpr std::uint32_t metamorph_planes_tag = 33629;
/// Tiles up to this many pixels are decoded whatever the limit on pixels.
constexpr std::int64_t ordinary_tile_pixels = 1 << 24;
/// More "channels" than ImageJ can composite, and no other axis, is a stack saved without axes.
constexpr std::size_t most_composite_channels = 8;

std::size_t distinct(const std::vector<PagePlace>& places, int PagePlace::*axis) {
  std::set<int> seen;
  for (const PagePlace& place : places) seen.insert(place.*axis);
  return seen.size();
}

/// Whether it asks for no channel in particular.
bool is_plain(Channel channel) {
  return channel.kind == Channel::Kind::luma || channel.kind == Channel::Kind::stored;
}

class TiffDecoder : public Decoder {
 public:
  // Mode "m" turns mapping off, which would count a streamed file's whole size as memory.
  TiffDecoder(File file, const ReadOptions& options)
      : file_(std::move(file)), tiff_(file_.duplicate(), "rm"), options_(options) {
    tiff_.check_directory(tiff_.get() != nullptr);
    read_pages();
    select(0);
    const std::string text = tiff_.field<const char*>(TIFFTAG_IMAGEDESCRIPTION, "");
    from_array_ = text.starts_with(R"({"shape")");
    const TiffPage& first = pages_.front();
    const int images = count_images(text);
    const TiffDescription description = parse_tiff_description(text, images, first.samples);
    if (!description.mismatch.empty()) warn(warnings, "description-mismatch", description.mismatch);
    if (description.calibrated)
      warn(warnings, "uncalibrated", "values are read as stored, without ImageJ's calibration");
    arrange(description.places);
    describe(description);
  }

  Image decode(int slice) override {
    return decode_window(slice, {cv::Point(), info.slice_size(slice)});
  }

  Image decode_window(int slice, cv::Rect window) override {
    const int image = images_[slice];
    const TiffPage& page = page_of(image);
    select(contiguous_start_ ? 0 : image);
    const Orientation orientation(page.orientation);
    const cv::Rect stored = orientation.stored_window(window, page.size);
    if (page.tiled && std::int64_t{page.block.width} * page.block.height > ordinary_tile_pixels) {
      check_pixel_limit(options_, page.block.width, page.block.height);
    }
    if (page.colours() == 0) {
      check_pixel_limit(options_, page.size.width, page.size.height);
      return orientation.upright(
          select_channel(samples_->read_as_rgb()(stored), {3}, options_.channel));
    }
    return orientation.upright(interpret(
        contiguous_start_ ? read_contiguous(image, stored) : samples_->read(stored), page));
  }

 private:
  void read_pages() {
    for (;;) {
      const TiffPage& page = pages_.emplace_back(read_tiff_page(tiff_));
      if (!is_complete(tiff_, page, file_)) {
        check_pixel_limit(options_, page.size.width, page.size.height);
        throw_truncated();
      }
      if (TIFFLastDirectory(tiff_.get())) break;
      tiff_.check_directory(TIFFReadDirectory(tiff_.get()));
    }
    if (std::ranges::all_of(pages_, &TiffPage::auxiliary)) return;
    std::erase_if(pages_, [](const TiffPage& page) { return page.auxiliary; });
  }

  void select(int page) {
    if (page == selected_) return;
    selected_ = -1;
    if (TIFFCurrentDirOffset(tiff_.get()) != pages_[page].directory || samples_) {
      tiff_.check_directory(TIFFSetSubDirectory(tiff_.get(), pages_[page].directory));
    }
    samples_.emplace(tiff_, pages_[page]);
    selected_ = page;
  }

  [[nodiscard]] const TiffPage& page_of(int image) const {
    return pages_[contiguous_start_ ? 0 : image];
  }

  int count_images(const std::string& description) {
    const TiffPage& page = pages_.front();
    if (TIFFFindField(tiff_.get(), metamorph_planes_tag, TIFF_ANY) && pages_.size() == 1) {
      warn(warnings, "unread-frames",
           "this may be a MetaMorph stack, of which only the first plane is read");
    }
    const std::int64_t declared = declared_images(description, page.size, page.samples);
    if (declared <= std::ssize(pages_)) return static_cast<int>(pages_.size());
    const std::uint64_t start = TIFFGetStrileOffset(tiff_.get(), 0);
    const bool plain = pages_.size() == 1 && page.compression == COMPRESSION_NONE && !page.tiled &&
                       page.planes == 1 && page.colours() > 0;
    if (plain && (file_.size() - start) / declared / page.size.height >= page.row_bytes()) {
      contiguous_start_ = start;
      return static_cast<int>(declared);
    }
    // One directory before its pixels is how a cut stack looks. Otherwise another program has
    // copied some pages and kept the description.
    if (plain && page.directory < start &&
        file_.size() - start > page.row_bytes() * page.size.height) {
      throw_truncated();
    }
    warn(warnings, "description-mismatch",
         fmt::format("the description speaks of {} images, but the file holds {}", declared,
                     pages_.size()));
    return static_cast<int>(pages_.size());
  }

  [[nodiscard]] cv::Mat read_contiguous(int image, cv::Rect window) const {
    const TiffPage& page = pages_.front();
    const std::endian order = TIFFIsBigEndian(tiff_.get()) ? std::endian::big : std::endian::little;
    const std::size_t samples = page.samples;
    cv::Mat pixels(window.size(), CV_MAKETYPE(page.type.depth(), page.samples));
    std::vector<std::uint8_t> row(page.row_bytes());
    for (int y = 0; y < window.height; ++y) {
      const std::int64_t rows_before = std::int64_t{image} * page.size.height + window.y + y;
      file_.read(*contiguous_start_ + rows_before * row.size(), row);
      unpack_samples(row.data(), window.x * samples, window.width * samples, page.type, order,
                     pixels.ptr(y));
    }
    return pixels;
  }

  /// Picks the images of the chosen channel and groups them into volumes.
  void arrange(std::vector<PagePlace> places) {
    const std::size_t channels = distinct(places, &PagePlace::channel);
    const bool pick_channel = channels > 1 && options_.channel.kind == Channel::Kind::index;
    const bool unlabelled = channels == places.size() && channels > most_composite_channels;
    for (int image = 0; image < std::ssize(places); ++image) {
      if (!pick_channel || places[image].channel == options_.channel.index)
        images_.push_back(image);
    }
    if (pick_channel) {
      if (images_.empty()) {
        throw InputError(fmt::format("there is no channel {}: the image has {}, numbered from 0",
                                     options_.channel.index, channels));
      }
      options_.channel = {};
    } else if (channels > 1 && !is_plain(options_.channel) && pages_.front().samples == 1) {
      throw InputError(
          fmt::format("the file's {} channels have no colours; choose one by its "
                      "number, from 0",
                      channels));
    } else if (channels > 1 && !unlabelled) {
      warn(warnings, "several-channels",
           fmt::format("the file has {} channels, which are measured apart; `channel` picks one",
                       channels));
    }
    info.slices = info.slices_per_volume = static_cast<int>(images_.size());

    std::map<std::pair<int, int>, int> depths;
    for (const int image : images_) ++depths[{places[image].time, places[image].channel}];
    const bool flat = depths.size() == images_.size() && images_.size() > 1;
    if (flat && (channels == 1 || pick_channel || unlabelled)) {
      warn(volumes.warnings, "no-depth",
           fmt::format("the file has no depth, so its {} are stacked instead",
                       unlabelled ? "channels" : "time points"));
      return;
    }
    const int depth = depths.begin()->second;
    if (std::ranges::any_of(depths, [&](const auto& entry) { return entry.second != depth; })) {
      volumes.error = "the channels or time points have different numbers of slices";
      return;
    }
    info.slices_per_volume = depth;
    if (!pick_channel) volumes.channels = static_cast<int>(channels);
    volumes.order.resize(images_.size());
    std::iota(volumes.order.begin(), volumes.order.end(), 0);
    std::ranges::stable_sort(volumes.order, {}, [&](int slice) { return places[images_[slice]]; });
  }

  void describe(const TiffDescription& description) {
    for (const int image : images_) {
      const TiffPage& page = page_of(image);
      info.slice_sizes.push_back(Orientation(page.orientation).upright(page.size));
      const int bytes = page.type.held_bytes() * (page.samples + 1);
      info.bytes_per_pixel = std::max(info.bytes_per_pixel, page.colours() > 0 ? bytes : 8);
    }
    const cv::Size size = info.slice_sizes.front();
    if (std::ranges::count(info.slice_sizes, size) == info.slices) info.slice_sizes.clear();
    const TiffPage& first = page_of(images_.front());
    const Orientation orientation(first.orientation);
    info.format = "tiff";
    info.rows = size.height;
    info.columns = size.width;
    info.type = first.type.name();
    if (first.colours() > 0) {
      info.block =
          orientation.upright(first.huge_strips() ? cv::Size(first.size.width, 1) : first.block);
    }
    info.spacing = orientation.upright(read_spacing(description));
    if (distinct(description.places, &PagePlace::z) > 1) {
      add_slice_spacing(info.spacing, description.slice_distance);
    }
  }

  [[nodiscard]] Spacing read_spacing(const TiffDescription& description) const {
    if (const auto& [sides, unit] = description.spacing; !sides.empty() && sides[1] > 0) {
      return plane_spacing(sides[0], sides[1], unit);
    }
    const double across = tiff_.field<float>(TIFFTAG_XRESOLUTION, 0);
    const double down = tiff_.field<float>(TIFFTAG_YRESOLUTION, 0);
    if (!description.resolution_unit.empty()) {
      return plane_spacing(1 / down, 1 / across, description.resolution_unit);
    }
    const int unit = tiff_.field<std::uint16_t>(TIFFTAG_RESOLUTIONUNIT, RESUNIT_INCH);
    if (unit == RESUNIT_NONE) return {};
    return spacing_from_density(across, down, unit == RESUNIT_INCH ? millimetres_per_inch : 10);
  }

  Image interpret(cv::Mat samples, const TiffPage& page) {
    const Channel channel = options_.channel;
    if (page.photometric == PHOTOMETRIC_PALETTE) {
      if (page.alpha >= 0 && channel.kind == Channel::Kind::alpha) {
        return select_channel(samples, {1, page.alpha}, channel);
      }
      Image plane = select_channel(samples, {1, page.alpha}, {});
      plane.values =
          select_from_palette(plane.values, read_tiff_palette(tiff_, page), channel, warnings)
              .values;
      return plane;
    }
    const int known = page.colours() + (page.alpha >= 0 ? 1 : 0);
    if (page.samples > known && channel.kind != Channel::Kind::index) {
      if (page.colours() == 1 && !is_plain(channel) && channel.kind != Channel::Kind::alpha) {
        throw InputError(
            fmt::format("the file's {} channels have no colours; choose one by its "
                        "number, from 0",
                        page.samples));
      }
      warn(warnings, "several-channels",
           fmt::format("pixels have {} samples, and not all are used; `channel` picks one",
                       page.samples));
    }
    stretch_to_byte(samples, page.type);
    const SampleType type{page.type.kind, page.type.kind == SampleType::Kind::natural
                                              ? std::max(page.type.bits, 8)
                                              : page.type.bits};
    const double opaque = type.kind == SampleType::Kind::natural ? std::ldexp(1, type.bits) - 1 : 0;
    if (page.colours() == 4) {
      if (type.bits % 8 != 0) throw_unsupported("CMYK that is not 8- or 16-bit unsigned");
      return select_channel(inks_to_rgb(samples), {3, std::max(page.alpha - 1, -1)}, channel);
    }
    Image plane = select_channel(samples, {page.colours(), page.alpha, opaque}, channel);
    const bool alpha_chosen = channel.kind == Channel::Kind::alpha ||
                              (channel.kind == Channel::Kind::index && channel.index == page.alpha);
    // ImageJ saves a mask with its inverting table as min-is-white, and only one bit means what it
    // shows.
    const bool as_stored = channel.kind == Channel::Kind::stored && page.type.bits > 1;
    if (page.photometric != PHOTOMETRIC_MINISWHITE || alpha_chosen || as_stored) return plane;
    if (type.kind == SampleType::Kind::real) {
      warn(
          warnings, "inverted-floats",
          "the floating-point values are stored as min-is-white and are left so: larger is darker");
    } else {
      reflect(plane.values, type);
      if (channel.kind == Channel::Kind::stored && from_array_ && cv::mean(plane.values)[0] > 127) {
        warn(warnings, "mask-inside-out",
             "tifffile saves an array's true values as black, which is outside; give `mask-select` "
             "the value 0 if they are meant");
      }
    }
    return plane;
  }

  File file_;
  TiffHandle tiff_;
  ReadOptions options_;
  std::vector<TiffPage> pages_;
  /// Set if there is one directory, and images follow one another from this offset.
  std::optional<std::uint64_t> contiguous_start_;
  /// The page, or contiguous image, of each slice.
  std::vector<int> images_;
  /// tifffile wrote it.
  bool from_array_ = false;
  int selected_ = -1;
  std::optional<TiffSampleReader> samples_;
};

}  // namespace

std::unique_ptr<Decoder> open_tiff(File file, const ReadOptions& options) {
  return std::make_unique<TiffDecoder>(std::move(file), options);
}

}  // namespace fuzzyfd::io
