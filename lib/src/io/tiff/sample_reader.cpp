#include "io/tiff/sample_reader.hpp"

#include <algorithm>
#include <array>
#include <climits>
#include <opencv2/core.hpp>

#include "io/formats/jpeg.hpp"
#include "io/formats/jpeg_2000.hpp"

namespace fuzzyfd::io {
namespace {

constexpr std::size_t recent_row_bytes = 64U << 20;

}  // namespace

TiffSampleReader::TiffSampleReader(TiffHandle& tiff, const TiffPage& page)
    : tiff_(tiff), page_(page) {
  if (page.jpeg_ycbcr()) TIFFSetField(tiff.get(), TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
}

cv::Mat TiffSampleReader::read(cv::Rect window) {
  const std::uint64_t decoded_row =
      page_.tiled ? TIFFTileRowSize64(tiff_.get()) : TIFFScanlineSize64(tiff_.get());
  if (decoded_row != page_.row_bytes() && !page_.jpeg_2000())
    throw_unsupported("this layout of TIFF samples");
  std::vector<cv::Mat> planes(page_.planes);
  for (int plane = 0; plane < page_.planes; ++plane) {
    planes[plane].create(window.size(),
                         CV_MAKETYPE(page_.type.depth(), page_.samples / page_.planes));
    read_plane(plane, window, planes[plane]);
  }
  if (page_.planes == 1) return planes[0];
  cv::Mat pixels;
  cv::merge(planes, pixels);
  return pixels;
}

void TiffSampleReader::read_plane(int plane, cv::Rect window, cv::Mat& out) {
  const std::size_t channels = out.channels();
  const cv::Size step = page_.block;
  const bool needs_no_unpacking = !page_.tiled && window.width == step.width &&
                                  page_.row_bytes() == out.step[0] &&
                                  page_.type.bits == 8 * page_.type.held_bytes();
  cv::Mat buffer;
  for (int top = window.y / step.height * step.height; top < window.br().y; top += step.height) {
    for (int left = window.x / step.width * step.width; left < window.br().x; left += step.width) {
      cv::Rect block(cv::Point(left, top), step);
      if (!page_.tiled) block.height = std::min(block.height, page_.size.height - top);
      const cv::Rect part = block & window;
      if (!is_written(plane, block.tl())) {
        out(part - window.tl()).reshape(1) = 0;
        continue;
      }
      const bool same_type = (page_.type.kind == SampleType::Kind::real) == (out.depth() >= CV_32F);
      if (needs_no_unpacking && same_type && part == block) {
        decode_block(plane, block, out.ptr(top - window.y));
        continue;
      }
      const bool by_rows = page_.huge_strips() && part != block;
      if (!by_rows) {
        if (page_.row_bytes() > INT_MAX) throw_unsupported("TIFF rows of 2 GB or more");
        buffer.create(step.height, static_cast<int>(page_.row_bytes()), CV_8U);
        decode_block(plane, block, buffer.data);
      }
      for (int y = part.y; y < part.br().y; ++y) {
        unpack_samples(by_rows ? scanline(plane, y) : buffer.ptr(y - top),
                       (part.x - left) * channels, part.width * channels, page_.type,
                       std::endian::native, out.ptr(y - window.y, part.x - window.x));
      }
    }
  }
}

bool TiffSampleReader::is_lossy() const {
  if (page_.jpeg_2000()) return is_written(0, {}) && is_lossy_jpeg_2000(coded_block(0, {}));
  if (page_.compression == COMPRESSION_WEBP)
    return is_written(0, {}) && !has_text_at(coded_block(0, {}), 12, "VP8L");
  return page_.compression == COMPRESSION_JPEG || page_.compression == COMPRESSION_OJPEG;
}

std::uint32_t TiffSampleReader::block_at(int plane, cv::Point pixel) const {
  return page_.tiled ? TIFFComputeTile(tiff_.get(), pixel.x, pixel.y, 0, plane)
                     : TIFFComputeStrip(tiff_.get(), pixel.y, plane);
}

bool TiffSampleReader::is_written(int plane, cv::Point pixel) const {
  return !page_.sparse || TIFFGetStrileByteCount(tiff_.get(), block_at(plane, pixel)) > 0;
}

cv::Mat TiffSampleReader::written(cv::Rect window) const {
  cv::Mat1b region(window.size(), 255);
  const cv::Size step = page_.block;
  for (int top = window.y / step.height * step.height; top < window.br().y; top += step.height) {
    for (int left = window.x / step.width * step.width; left < window.br().x; left += step.width) {
      if (!is_written(0, {left, top}))
        region((cv::Rect({left, top}, step) & window) - window.tl()) = 0;
    }
  }
  return region;
}

std::vector<std::uint8_t> TiffSampleReader::coded_block(int plane, cv::Point pixel) const {
  const std::uint32_t block = block_at(plane, pixel);
  std::vector<std::uint8_t> coded(TIFFGetStrileByteCount(tiff_.get(), block));
  tiff_.check_pixels((page_.tiled ? TIFFReadRawTile : TIFFReadRawStrip)(
      tiff_.get(), block, coded.data(), std::ssize(coded)));
  return coded;
}

void TiffSampleReader::decode_jpeg_2000_block(int plane, cv::Rect block, std::uint8_t* out) {
  Jpeg2000Samples decoded =
      decode_jpeg_2000(coded_block(plane, block.tl()), block.size(), page_.samples / page_.planes);
  cv::Mat& pixels = decoded.pixels;
  if (pixels.step[0] != page_.row_bytes() || page_.type.kind == SampleType::Kind::real)
    throw_unsupported("JPEG 2000 in TIFF, unless its samples are integers that fill their bytes");
  const bool ycbcr = page_.hidden_ycbcr || page_.photometric == PHOTOMETRIC_YCBCR;
  if (ycbcr && !decoded.colour_transform && pixels.channels() >= 3)
    ycbcr_to_rgb(pixels, decoded.type);
  std::copy(pixels.datastart, pixels.dataend, out);
}

void TiffSampleReader::check_pixels(std::int64_t count, int plane, cv::Point pixel) {
  const std::size_t unread = tiff_.take_unread();
  tiff_.check_pixels(count);
  if (unread > 0 && !ends_in_padding(coded_block(plane, pixel), unread))
    throw_damaged("a JPEG block has bytes left over after its pixels");
}

void TiffSampleReader::decode_block(int plane, cv::Rect block, std::uint8_t* out) {
  if (page_.jpeg_2000()) return decode_jpeg_2000_block(plane, block, out);
  recent_plane_ = -1;
  const auto wanted = static_cast<tmsize_t>(page_.row_bytes() * block.height);
  const tmsize_t count = (page_.tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(
      tiff_.get(), block_at(plane, block.tl()), out, wanted);
  check_pixels(count == wanted ? count : -1, plane, block.tl());
}

const std::uint8_t* TiffSampleReader::scanline(int plane, int y) {
  if (recent_rows_.empty()) {
    if (page_.row_bytes() > INT_MAX) throw_unsupported("TIFF rows of 2 GB or more");
    recent_rows_.create(static_cast<int>(recent_row_bytes / page_.row_bytes()) + 1,
                        static_cast<int>(page_.row_bytes()), CV_8U);
  }
  const int strip_top = y / page_.block.height * page_.block.height;
  if (plane != recent_plane_ || y < first_row_ || strip_top > next_row_) {
    first_row_ = next_row_ = strip_top;
  }
  recent_plane_ = -1;  // Stays so if decoding throws.
  for (; next_row_ <= y; ++next_row_) {
    check_pixels(TIFFReadScanline(tiff_.get(), recent_rows_.ptr(next_row_ % recent_rows_.rows),
                                  next_row_, plane),
                 plane, {0, next_row_});
  }
  recent_plane_ = plane;
  first_row_ = std::max(first_row_, next_row_ - recent_rows_.rows);
  return recent_rows_.ptr(y % recent_rows_.rows);
}

cv::Mat TiffSampleReader::read_as_rgb() {
  std::array<char, 1024> reason{};
  if (!TIFFRGBAImageOK(tiff_.get(), reason.data())) {
    throw_unsupported("this TIFF colour space (" + std::to_string(page_.photometric) + ")");
  }
  cv::Mat1i packed(page_.size);
  // Asking for the file's own orientation leaves the rows as stored.
  const int done = TIFFReadRGBAImageOriented(tiff_.get(), packed.cols, packed.rows,
                                             packed.ptr<std::uint32_t>(), page_.orientation, 1);
  check_pixels(done ? 0 : -1, 0, {});
  cv::Mat3b rgb(page_.size);
  std::transform(packed.begin(), packed.end(), rgb.begin(), [](std::uint32_t abgr) {
    return cv::Vec3b(TIFFGetR(abgr), TIFFGetG(abgr), TIFFGetB(abgr));
  });
  return rgb;
}

}  // namespace fuzzyfd::io
