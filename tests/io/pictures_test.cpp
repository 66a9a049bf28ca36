// PNG, JPEG, BMP and PNM, and the rules that all formats share.

#include <sys/stat.h>
#include <zlib.h>

#include <cstdio>
#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

// Needs <cstdio> first.
#include <jpeglib.h>

#include "fixture.hpp"
#include "support/property.hpp"

namespace fuzzyfd::test {
namespace {

using namespace std::string_literals;
using Pictures = FileTest;

std::string big_endian(std::uint64_t value, int width) {
  return integer_bytes(value, width, std::endian::big);
}

std::string png_chunk(const std::string& name, const std::string& data) {
  const std::string body = name + data;
  const uLong checksum = crc32(0, reinterpret_cast<const Bytef*>(body.data()), body.size());
  return big_endian(data.size(), 4) + body + big_endian(checksum, 4);
}

/// `rows` has a filter byte before each row. Its stream is split over two chunks.
std::string png_file(cv::Size size, int bits, int colour_type, const std::string& rows,
                     const std::string& before = "", const std::string& after = "") {
  const std::string header = big_endian(size.width, 4) + big_endian(size.height, 4) +
                             big_endian(bits, 1) + big_endian(colour_type, 1) + "\0\0\0"s;
  const std::string stream = deflated(rows, MAX_WBITS);
  return "\x89PNG\r\n\x1a\n" + png_chunk("IHDR", header) + before +
         png_chunk("IDAT", stream.substr(0, 5)) + png_chunk("IDAT", stream.substr(5)) + after +
         png_chunk("IEND", "");
}

std::string exif_block(int orientation) {
  return "MM\0*\0\0\0\x08\0\1\1\x12\0\3\0\0\0\1"s + big_endian(orientation, 2) + "\0\0\0\0\0\0"s;
}

std::string bmp_file(cv::Size size, int bits, int coding, const std::string& table,
                     const std::string& pixels) {
  const std::size_t offset = 54 + table.size();
  return "BM" + integer_bytes(offset + pixels.size(), 8) + integer_bytes(offset, 4) +
         integer_bytes(40, 4) + integer_bytes(size.width, 4) + integer_bytes(size.height, 4) +
         integer_bytes(1, 2) + integer_bytes(bits, 2) + integer_bytes(coding, 4) +
         std::string(20, '\0') + table + pixels;
}

cv::Mat swap_red_and_blue(const cv::Mat& colour) {
  cv::Mat swapped;
  cv::cvtColor(colour, swapped, colour.channels() == 3 ? cv::COLOR_RGB2BGR : cv::COLOR_RGBA2BGRA);
  return swapped;
}

TEST_F(Pictures, GrayIsTheSameHoweverItWasSaved) {
  for (const int depth : {CV_8U, CV_16U}) {
    const cv::Mat gray = random_pixels(13, 7, depth);
    cv::Mat colour;
    cv::cvtColor(gray, colour, cv::COLOR_GRAY2BGR);
    for (const std::string extension : {".png", ".tif", ".pnm", ".bmp"}) {
      if (depth == CV_16U && extension == ".bmp") continue;
      SCOPED_TRACE(extension);
      EXPECT_TRUE(same_pixels(read(opencv_file(extension, gray)).values, gray));
      EXPECT_TRUE(same_pixels(read(opencv_file(extension, colour)).values, gray));
      EXPECT_TRUE(same_pixels(read(opencv_file(extension, gray), "green").values, gray));
    }
  }
}

TEST_F(Pictures, ColourBecomesLumaOrTheChosenChannel) {
  for (const int type : {CV_8UC3, CV_16UC3}) {
    const cv::Mat rgb = random_pixels(31, 17, type);
    std::vector<cv::Mat> channels;
    cv::split(rgb, channels);
    for (const std::string extension : {".png", ".tif", ".ppm", ".bmp"}) {
      if (type == CV_16UC3 && extension == ".bmp") continue;
      SCOPED_TRACE(extension);
      const std::string file = opencv_file(extension, swap_red_and_blue(rgb));
      EXPECT_TRUE(same_pixels(read(file).values, naive_luma(rgb)));
      EXPECT_TRUE(same_pixels(read(file, "red").values, channels[0]));
      EXPECT_TRUE(same_pixels(read(file, "1").values, channels[1]));
      EXPECT_TRUE(same_pixels(read(file, "blue").values, channels[2]));
      EXPECT_THAT(outcome([&] { read(file, "alpha"); }), HasSubstr("no alpha"));
      EXPECT_THAT(outcome([&] { read(file, "3"); }), HasSubstr("no channel 3"));
    }
  }
  for (const char* wrong : {"", "gren", "-1", "1x"})
    EXPECT_THROW(io::parse_channel(wrong), UsageError);
}

TEST_F(Pictures, TransparentPixelsAreOutsideTheRegionAndKeepTheirValues) {
  const std::string shaded = png_file({3, 1}, 8, 4, "\0\x10\xff\x20\x7f\x30\xff"s);
  EXPECT_THAT(listed(read(shaded).values), ElementsAre(16, 32, 48));
  EXPECT_THAT(listed(read(shaded).region), ElementsAre(255, 0, 255));
  EXPECT_FALSE(read(shaded).silhouette);
  EXPECT_THAT(listed(read(shaded, "alpha").values), ElementsAre(255, 127, 255));
  EXPECT_TRUE(read(shaded, "alpha").region.empty());

  EXPECT_TRUE(read(png_file({3, 1}, 8, 4, "\0\0\xff\x20\0\0\xff"s)).silhouette);
  const Image soft_edge = read(png_file({3, 1}, 8, 4, "\0\x09\xff\x08\x80\x07\x7f"s));
  EXPECT_THAT(listed(soft_edge.region != 0), ElementsAre(255, 255, 0));
  EXPECT_TRUE(soft_edge.silhouette);
  EXPECT_FALSE(read(png_file({1, 1}, 8, 4, "\0\7\0"s)).silhouette);
  const Image opaque = read(png_file({2, 1}, 8, 4, "\0\7\xff\7\xff"s));
  EXPECT_TRUE(opaque.region.empty());
  EXPECT_FALSE(opaque.silhouette);

  const Image keyed = read(png_file({2, 1}, 8, 0, "\0\7\x09"s, png_chunk("tRNS", "\0\7"s)));
  EXPECT_THAT(listed(keyed.region), ElementsAre(0, 255));
}

TEST_F(Pictures, PngScalesLowDepthsAndLooksUpPalettes) {
  EXPECT_THAT(listed(read(png_file({4, 1}, 2, 0, "\0\x1b"s)).values), ElementsAre(0, 85, 170, 255));
  const std::string palette = png_chunk("PLTE", "\xff\0\0\x09\x09\x09"s) + png_chunk("tRNS", "\0"s);
  const Image image = read(png_file({2, 1}, 4, 3, "\0\x01"s, palette));
  EXPECT_THAT(listed(image.values), ElementsAre(76, 9));
  EXPECT_THAT(listed(image.region), ElementsAre(0, 255));
  EXPECT_THAT(fate(png_file({2, 1}, 4, 3, "\0\x02"s, palette)), HasSubstr("palette"));
}

TEST_F(Pictures, PngRowFiltersMatchOpenCv) {
  for_all(100, [&] {
    const int channels = std::array{1, 3, 4}[pick(0, 2)];
    const int bits = 8 * pick(1, 2);
    const cv::Size size(pick(1, 20), pick(1, 12));
    cv::Mat1b rows =
        random_pixels(size.height, 1 + size.width * channels * bits / 8, CV_8U, pick(1, 9999));
    if (pick(0, 1) == 1) rows &= 3;  // Small steps make Paeth's ties common.
    for (int y = 0; y < size.height; ++y) rows(y, 0) = pick(0, 4);
    const std::string file =
        png_file(size, bits, channels == 1 ? 0 : 4 * channels - 10, pixel_bytes(rows));
    const cv::Mat peer = cv::imread(save(file), cv::IMREAD_UNCHANGED);
    std::vector<cv::Mat> expected;
    cv::split(channels == 1 ? peer : swap_red_and_blue(peer), expected);
    for (int c = 0; c < channels; ++c) {
      EXPECT_TRUE(same_pixels(read(file, std::to_string(c)).values, expected[c]));
    }
  });
}

TEST_F(Pictures, PngWithAChangedByteIsAnError) {
  const std::string file = png_file({3, 2}, 8, 0, "\0abc\0def"s);
  for (std::size_t at = 4; at < file.size() - 12; ++at) {
    std::string changed = file;
    changed[at] ^= 1;
    EXPECT_THAT(fate(changed), StartsWith("error: ")) << at;
  }
  EXPECT_THAT(fate(png_file({3, 3}, 8, 0, "\0abc\0def"s)), StartsWith("error: "));
}

TEST_F(Pictures, ExifOrientationMatchesOpenCv) {
  const std::string jpeg = opencv_file(".jpg", random_pixels(9, 14, CV_8U));
  const cv::Mat stored = read(jpeg).values;
  cv::Mat rows;
  cv::copyMakeBorder(stored, rows, 0, 0, 1, 0, cv::BORDER_CONSTANT, 0);
  for (int code = 1; code <= 8; ++code) {
    const std::string exif = "Exif\0\0"s + exif_block(code);
    const std::string turned =
        jpeg.substr(0, 2) + "\xff\xe1" + big_endian(exif.size() + 2, 2) + exif + jpeg.substr(2);
    const cv::Mat expected = cv::imread(save(turned), cv::IMREAD_GRAYSCALE);
    EXPECT_TRUE(same_pixels(read(turned).values, expected)) << code;
    EXPECT_EQ(open(turned).info().slice_size(0), expected.size());
    const std::string png =
        png_file(stored.size(), 8, 0, pixel_bytes(rows), "", png_chunk("eXIf", exif_block(code)));
    EXPECT_TRUE(same_pixels(read(png).values, expected)) << code;
  }
}

TEST_F(Pictures, SpacingIgnoresScreenDensities) {
  const auto spacing = [&](int across, int down) {
    const std::string density = big_endian(across, 4) + big_endian(down, 4) + "\1";
    return read(png_file({1, 1}, 8, 0, "\0\0"s, png_chunk("pHYs", density))).spacing;
  };
  EXPECT_THAT(spacing(10000, 4000).sides, ElementsAre(0.25, 0.1));
  EXPECT_EQ(spacing(10000, 4000).unit, "mm");
  EXPECT_THAT(spacing(2835, 2835).sides, IsEmpty());
  EXPECT_THAT(spacing(3780, 3780).sides, IsEmpty());
}

TEST_F(Pictures, CmykJpegIsReadAsLight) {
  // Adobe's files hold 255 less the ink: this is full cyan with a fifth of black.
  cv::Mat inks(8, 8, CV_8UC4, cv::Scalar(0, 255, 255, 204));
  jpeg_error_mgr errors{};
  jpeg_compress_struct jpeg{};
  jpeg.err = jpeg_std_error(&errors);
  jpeg_create_compress(&jpeg);
  std::FILE* file = std::fopen((folder / "inks").c_str(), "wb");
  jpeg_stdio_dest(&jpeg, file);
  jpeg.image_width = jpeg.image_height = 8;
  jpeg.input_components = 4;
  jpeg.in_color_space = JCS_CMYK;
  jpeg_set_defaults(&jpeg);
  jpeg_set_quality(&jpeg, 100, TRUE);
  jpeg_start_compress(&jpeg, TRUE);
  for (int y = 0; y < 8; ++y) jpeg_write_scanlines(&jpeg, &inks.data, 1);
  jpeg_finish_compress(&jpeg);
  jpeg_destroy_compress(&jpeg);
  std::fclose(file);
  EXPECT_THAT(listed(io::open(folder / "inks").read_slice(0).values),
              testing::Each(143));  // 0.701 * 204
}

TEST_F(Pictures, JpegThatEndsEarlyIsAnErrorEvenWithItsEndMarker) {
  const std::string jpeg = opencv_file(".jpg", random_pixels(32, 32, CV_8U));
  EXPECT_THAT(fate(jpeg.substr(0, jpeg.size() - 200) + "\xff\xd9"), HasSubstr("damaged"));
}

TEST_F(Pictures, BmpRunsMasksAndRowOrder) {
  const std::string grays = "\0\0\0\0\x0a\x0a\x0a\0\x14\x14\x14\0"s;
  // Bottom row first: a run, a new line, then three literal pixels.
  const std::string runs = bmp_file({3, 2}, 8, 1, grays, "\3\2\0\0\0\3\1\0\2\0\0\1"s);
  EXPECT_THAT(listed(read(runs).values), ElementsAre(10, 0, 20, 20, 20, 20));
  expect_every_cut_fails(runs, "runs.bmp", 2);
  EXPECT_THAT(listed(read(bmp_file({3, 1}, 4, 2, grays, "\3\x12\0\1"s)).values),
              ElementsAre(10, 20, 10));
  EXPECT_THAT(listed(read(bmp_file({1, -2}, 1, 0, grays, "\x80\0\0\0\0\0\0\0"s)).values),
              ElementsAre(10, 0));
  const std::string masks =
      integer_bytes(0xf800, 4) + integer_bytes(0x7e0, 4) + integer_bytes(0x1f, 4);
  EXPECT_THAT(listed(read(bmp_file({2, 1}, 16, 3, masks, "\xff\xff\xe0\x07"s)).values),
              ElementsAre(255, 150));
}

TEST_F(Pictures, PnmVariants) {
  EXPECT_THAT(listed(read("P1\n# note\n3 1\n10 1").values), ElementsAre(0, 255, 0));
  EXPECT_THAT(listed(read("P4 3 2\n\xa0\x40").values), ElementsAre(0, 255, 0, 255, 0, 255));
  EXPECT_THAT(listed(read("P2 2 1 4095 7 4095\n").values), ElementsAre(7, 4095));
  EXPECT_THAT(listed(read("P5 2 1 255\n\n ").values), ElementsAre('\n', ' '));
  EXPECT_THAT(listed(read("P7\nWIDTH 2\nHEIGHT 1\nDEPTH 2\nMAXVAL 255\nENDHDR\na\0b\xff"s).region),
              ElementsAre(0, 255));
  EXPECT_THAT(listed(open("P5 1 1 255\naP5 1 1 255\nb").read_volume().values),
              ElementsAre('a', 'b'));
  EXPECT_THAT(fate("P2 2 1 15 7 16\n"), HasSubstr("above the stated maximum"));
  EXPECT_THAT(fate("P2 2 2 255 100 100 100\n"), HasSubstr("truncated"));
}

TEST_F(Pictures, EveryCutIsAnError) {
  const cv::Mat colour = random_pixels(9, 8, CV_8UC3);
  for (const std::string extension : {".png", ".jpg", ".bmp", ".ppm", ".tif"}) {
    expect_every_cut_fails(opencv_file(extension, colour), "cut" + extension);
  }
  expect_every_cut_fails(opencv_file(".jpg", colour, {cv::IMWRITE_JPEG_PROGRESSIVE, 1}), "cut.jpg");
}

TEST_F(Pictures, HugeClaimsAreRefusedFromTheHeader) {
  std::string jpeg = opencv_file(".jpg", random_pixels(8, 8, CV_8U));
  jpeg.replace(jpeg.find("\xff\xc0") + 5, 4, big_endian(65000, 2) + big_endian(65000, 2));
  for (const std::string& file :
       {png_file({200000, 200000}, 8, 0, "\0\0"s), bmp_file({200000, 200000}, 24, 0, "", "abcd"),
        "P5 200000 200000 255\nabc"s, "GIF89a\xff\xff\xff\xff\0\0\0;"s, jpeg}) {
    EXPECT_THAT(outcome([&] { open(file); }), HasSubstr("1073741824; raise it with `max-pixels`"));
  }
  const auto small = save("P5 3 2 255\nabcdef");
  EXPECT_EQ(outcome([&] { io::open(small, {.max_pixels = 6}).read_slice(0); }), "read");
  EXPECT_THAT(outcome([&] { io::open(small, {.max_pixels = 5}); }), HasSubstr("limit of 5"));
}

TEST_F(Pictures, StrayFilesAreToldFromBadOnes) {
  for (const std::string& stray :
       {"notes on the study"s, "BMI of all patients, by age"s, "P1 was scanned twice"s,
        "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"s, deflated("a compressed table", MAX_WBITS + 16)}) {
    EXPECT_THAT(fate(stray, "Thumbs.db"), StartsWith("skipped: "));
    EXPECT_THAT(fate(stray, "scan.PNG"), StartsWith("error: "));
  }
  EXPECT_THAT(fate("\0\5\x16\7\0\2\0\0Mac OS X"s, "._scan.png"), StartsWith("skipped: "));
  EXPECT_THAT(fate("ZISRAWFILE and more", "a"), StartsWith("error: not supported: the CZI format"));
  EXPECT_EQ(fate(""), "error: the file is empty");
  EXPECT_EQ(outcome([&] { io::open(folder / "absent"); }), "error: no such file");
  EXPECT_EQ(outcome([&] { io::open(folder.path()); }), "error: a folder, not a file");
  ASSERT_EQ(mkfifo((folder / "pipe").c_str(), 0600), 0);
  EXPECT_EQ(outcome([&] { io::open(folder / "pipe"); }), "error: not a regular file");
}

TEST_F(Pictures, IndicesAndWindowsAreChecked) {
  io::Reader reader = open("P5 3 2 255\nabcdef");
  EXPECT_THAT(listed(reader.read_window(0, {1, 1, 2, 1}).values), ElementsAre('e', 'f'));
  EXPECT_THROW(reader.read_window(0, {2, 0, 2, 1}), UsageError);
  EXPECT_THROW(reader.read_slice(1), UsageError);
  EXPECT_THROW(reader.read_volume(-1), UsageError);
}

}  // namespace
}  // namespace fuzzyfd::test
