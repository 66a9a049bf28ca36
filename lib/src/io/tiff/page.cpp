#include "io/tiff/page.hpp"

#include <algorithm>
#include <climits>
#include <opencv2/core.hpp>
#include "io/bytes/header_text.hpp"
#include "io/tiff/tags.hpp"

namespace fuzzyfd::io {
namespace {

constexpr std::uint16_t photometric_linear_raw = 34892;

cv::Size tiff_size(std::uint32_t columns, std::uint32_t rows) {
  if (columns == 0 || rows == 0) throw_damaged("a page or tile has no pixels");
  if (std::max(columns, rows) > INT_MAX / 2) {
    throw InputError("too large: a side is over the limit of 2^30 pixels");
  }
  return {static_cast<int>(columns), static_cast<int>(rows)};
}

SampleType tiff_sample_type(const TiffHandle& tiff) {
  using enum SampleType::Kind;
  const int bits = tiff.field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE, 1);
  const int format = tiff.field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
  if (format == SAMPLEFORMAT_IEEEFP) {
    if (bits == 16 || bits == 32 || bits == 64) return {real, bits};
  } else if (format > SAMPLEFORMAT_VOID) {
    throw_unsupported("complex TIFF samples");
  } else if (bits >= 1 && (bits <= 32 || bits == 64 || (bits < 64 && bits % 8 != 0))) {
    return {format == SAMPLEFORMAT_INT ? integer : natural, bits};
  }
  throw_unsupported("TIFF samples of " + std::to_string(bits) + " bits");
}

int tiff_alpha_sample(const TiffHandle& tiff, int samples) {
  std::uint16_t count = 0;
  std::uint16_t* meanings = nullptr;
  TIFFGetField(tiff.get(), TIFFTAG_EXTRASAMPLES, &count, &meanings);
  for (int i = 0; i < count; ++i) {
    if (meanings[i] != EXTRASAMPLE_UNSPECIFIED) return samples - count + i;
  }
  return -1;
}

}  // namespace

int TiffPage::colours() const {
  switch (photometric) {
    case PHOTOMETRIC_MINISWHITE:
    case PHOTOMETRIC_MINISBLACK:
    case PHOTOMETRIC_PALETTE:
    case PHOTOMETRIC_MASK:
    case PHOTOMETRIC_CFA:
      return 1;
    case PHOTOMETRIC_RGB:
    case photometric_linear_raw:
      return samples < 3 ? 1 : 3;
    case PHOTOMETRIC_YCBCR:
      return samples == 1 ? 1 : jpeg_ycbcr() || jpeg_2000() ? 3 : 0;
    case PHOTOMETRIC_SEPARATED:
      return samples < 4 ? 0 : 4;
    default:
      return 0;
  }
}

TiffPage read_tiff_page(const TiffHandle& tiff) {
  const auto number = [&](std::uint32_t tag, std::uint32_t absent) {
    return tiff.field(tag, absent);
  };
  const auto code = [&](std::uint32_t tag, std::uint16_t absent) {
    return tiff.field(tag, absent);
  };
  TiffPage page;
  page.directory = TIFFCurrentDirOffset(tiff.get());
  page.size = tiff_size(number(TIFFTAG_IMAGEWIDTH, 0), number(TIFFTAG_IMAGELENGTH, 0));
  page.tiled = TIFFIsTiled(tiff.get()) != 0;
  const std::uint32_t rows = page.size.height;
  page.block = page.tiled
                   ? tiff_size(number(TIFFTAG_TILEWIDTH, 0), number(TIFFTAG_TILELENGTH, 0))
                   : tiff_size(page.size.width, std::min(rows, number(TIFFTAG_ROWSPERSTRIP, rows)));
  if (number(TIFFTAG_IMAGEDEPTH, 1) > 1) throw_unsupported("TIFF with 3-D pages (ImageDepth)");
  page.samples = code(TIFFTAG_SAMPLESPERPIXEL, 1);
  if (page.samples > CV_CN_MAX) throw_unsupported("TIFF with over 512 samples in a pixel");
  if (code(TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG) == PLANARCONFIG_SEPARATE) {
    page.planes = page.samples;
  }
  page.type = tiff_sample_type(tiff);
  page.photometric = code(TIFFTAG_PHOTOMETRIC, page.samples >= 3     ? PHOTOMETRIC_RGB
                                               : page.type.bits == 1 ? PHOTOMETRIC_MINISWHITE
                                                                     : PHOTOMETRIC_MINISBLACK);
  page.compression = code(TIFFTAG_COMPRESSION, COMPRESSION_NONE);
  if (!TIFFIsCODECConfigured(page.compression) && !page.jpeg_2000()) {
    throw_unsupported("TIFF compression " + std::to_string(page.compression));
  }
  page.orientation = code(TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT);
  page.alpha = tiff_alpha_sample(tiff, page.samples);
  if (page.alpha < page.colours()) page.alpha = -1;
  page.reduced = (number(TIFFTAG_SUBFILETYPE, 0) & FILETYPE_REDUCEDIMAGE) != 0;
  page.is_mask = (number(TIFFTAG_SUBFILETYPE, 0) & FILETYPE_MASK) != 0;
  page.no_data = number_in(tiff.text(tiff_tag::gdal_no_data));
  page.geographic =
      page.no_data || tiff.has(tiff_tag::geo_keys) || tiff.has(tiff_tag::geo_pixel_scale);
  page.hidden_ycbcr =
      page.compression == 33003 && tiff.text(TIFFTAG_IMAGEDESCRIPTION).starts_with("Aperio");
  return page;
}

cv::Mat read_tiff_palette(const TiffHandle& tiff, const TiffPage& page) {
  std::uint16_t* red = nullptr;
  std::uint16_t* green = nullptr;
  std::uint16_t* blue = nullptr;
  if (page.type.bits > 16 || page.type.kind != SampleType::Kind::natural ||
      !TIFFGetField(tiff.get(), TIFFTAG_COLORMAP, &red, &green, &blue)) {
    throw_damaged("its palette is missing");
  }
  const int count = 1 << page.type.bits;
  int all_bits = 0;
  for (int i = 0; i < count; ++i) all_bits |= red[i] | green[i] | blue[i];
  // Entries should span 16 bits, but old writers store 8.
  const int shift = all_bits > 255 ? 8 : 0;
  if (page.type.bits > 8 && shift > 0) {
    cv::Mat3w wide(1, count);
    for (int i = 0; i < count; ++i) wide(i) = cv::Vec3w(red[i], green[i], blue[i]);
    return wide;
  }
  cv::Mat3b palette(1, count);
  for (int i = 0; i < count; ++i) {
    palette(i) = cv::Vec3b(red[i] >> shift, green[i] >> shift, blue[i] >> shift);
  }
  return palette;
}

}  // namespace fuzzyfd::io
