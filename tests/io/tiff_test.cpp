#include <tiffio.h>

#include "fixture.hpp"
#include "support/property.hpp"

namespace fuzzyfd::test {
namespace {

struct MadePage {
  /// The bytes of each row; the rows of separate planes follow one another.
  cv::Mat stored;
  /// Taken from `stored` if left out.
  cv::Size size;
  int bits = 0;
  int samples = 0;
  int format = SAMPLEFORMAT_UINT;
  int photometric = PHOTOMETRIC_MINISBLACK;
  int compression = COMPRESSION_NONE;
  bool planar = false;
  int strip_rows = 3;
  int tile_side = 0;
  std::string description;
  std::function<void(TIFF*)> more_fields;
};

void write_made_page(TIFF* tiff, const MadePage& page) {
  const cv::Size size = page.size.empty() ? page.stored.size() : page.size;
  const int samples = page.samples > 0 ? page.samples : page.stored.channels();
  TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, size.width);
  TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, size.height);
  TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, samples);
  TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE,
               page.bits > 0 ? page.bits : 8 * CV_ELEM_SIZE1(page.stored.type()));
  TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, page.format);
  TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, page.photometric);
  TIFFSetField(tiff, TIFFTAG_COMPRESSION, page.compression);
  TIFFSetField(tiff, TIFFTAG_PLANARCONFIG,
               page.planar ? PLANARCONFIG_SEPARATE : PLANARCONFIG_CONTIG);
  if (!page.description.empty())
    TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION, page.description.c_str());
  if (page.tile_side > 0) {
    TIFFSetField(tiff, TIFFTAG_TILEWIDTH, page.tile_side);
    TIFFSetField(tiff, TIFFTAG_TILELENGTH, page.tile_side);
  } else {
    TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, page.strip_rows);
  }
  if (page.more_fields) page.more_fields(tiff);
  for (int plane = 0; plane < (page.planar ? samples : 1); ++plane) {
    cv::Mat rows = page.stored.rowRange(plane * size.height, (plane + 1) * size.height).clone();
    const int side = page.tile_side;
    for (int y = 0; y < size.height; y += std::max(side, 1)) {
      if (side == 0) TIFFWriteScanline(tiff, rows.ptr(y), y, plane);
      for (int x = 0; side > 0 && x < size.width; x += side) {
        const cv::Rect part = cv::Rect(x, y, side, side) & cv::Rect({}, size);
        cv::Mat tile = cv::Mat::zeros(side, side, rows.type());
        rows(part).copyTo(tile(cv::Rect({}, part.size())));
        TIFFWriteTile(tiff, tile.data, x, y, 0, plane);
      }
    }
  }
  TIFFWriteDirectory(tiff);
}

class Tiff : public FileTest {
 protected:
  std::string tiff_file(const std::vector<MadePage>& pages, const char* mode = "w") {
    TIFF* tiff = TIFFOpen((folder / "made").c_str(), mode);
    for (const MadePage& page : pages) write_made_page(tiff, page);
    TIFFClose(tiff);
    return file_content(folder / "made");
  }

  std::vector<double> values_of(const MadePage& page) {
    return listed(read(tiff_file({page})).values);
  }

  /// Page i is one pixel of value i.
  std::string numbered_pages(int count, const std::string& description) {
    std::vector<MadePage> pages(count);
    for (int i = 0; i < count; ++i) pages[i].stored = cv::Mat(1, 1, CV_8U, cv::Scalar(i));
    pages[0].description = description;
    pages[0].more_fields = [](TIFF* tiff) {
      TIFFSetField(tiff, TIFFTAG_XRESOLUTION, 4.0);
      TIFFSetField(tiff, TIFFTAG_YRESOLUTION, 2.0);
    };
    return tiff_file(pages);
  }
};

/// One 8-bit directory ahead of its pixels, as ImageJ writes it.
std::string directory_first_tiff(cv::Size size, const std::string& description,
                                 const std::string& pixels) {
  const std::size_t text_offset = 8 + 2 + 7 * 12 + 4;
  const auto entry = [](int tag, std::uint64_t value, int type = TIFF_LONG, std::size_t count = 1) {
    return integer_bytes(tag, 2) + integer_bytes(type, 2) + integer_bytes(count, 4) +
           integer_bytes(value, 4);
  };
  return "II" + integer_bytes(42, 2) + integer_bytes(8, 4) + integer_bytes(7, 2) +
         entry(TIFFTAG_IMAGEWIDTH, size.width) + entry(TIFFTAG_IMAGELENGTH, size.height) +
         entry(TIFFTAG_BITSPERSAMPLE, 8) + entry(TIFFTAG_PHOTOMETRIC, 1) +
         entry(TIFFTAG_IMAGEDESCRIPTION, text_offset, TIFF_ASCII, description.size() + 1) +
         entry(TIFFTAG_STRIPOFFSETS, text_offset + description.size() + 1) +
         entry(TIFFTAG_STRIPBYTECOUNTS, std::uint64_t{1} * size.width * size.height) +
         integer_bytes(0, 4) + description + '\0' + pixels;
}

TEST_F(Tiff, EveryLayoutGivesTheSameSlicesAndWindows) {
  for_all(150, [&] {
    const int depth = pick(CV_8U, CV_64F);
    const int samples = pick(0, 1) == 0 ? 1 : 3;
    const cv::Mat pixels = random_pixels(pick(1, 40), pick(1, 40), CV_MAKETYPE(depth, samples));
    std::vector<cv::Mat> planes;
    cv::split(pixels, planes);
    MadePage page{.stored = pixels,
                  .size = pixels.size(),
                  .samples = samples,
                  .format = depth >= CV_32F                     ? SAMPLEFORMAT_IEEEFP
                            : depth == CV_8U || depth == CV_16U ? SAMPLEFORMAT_UINT
                                                                : SAMPLEFORMAT_INT,
                  .photometric = samples == 1 ? PHOTOMETRIC_MINISBLACK : PHOTOMETRIC_RGB,
                  .compression = std::array{COMPRESSION_NONE, COMPRESSION_LZW,
                                            COMPRESSION_ADOBE_DEFLATE}[pick(0, 2)],
                  .planar = pick(0, 1) == 1,
                  .strip_rows = pick(1, 50),
                  .tile_side = 16 * pick(0, 1)};
    if (page.planar) cv::vconcat(planes, page.stored);
    const int channel = pick(0, samples - 1);
    io::Reader reader =
        open(tiff_file({page}, std::array{"wl", "wb", "w8"}[pick(0, 2)]), std::to_string(channel));
    EXPECT_TRUE(same_pixels(reader.read_slice(0).values, planes[channel]));
    const cv::Point corner(pick(0, pixels.cols - 1), pick(0, pixels.rows - 1));
    const cv::Rect window(corner.x, corner.y, pick(1, pixels.cols - corner.x),
                          pick(1, pixels.rows - corner.y));
    EXPECT_TRUE(same_pixels(reader.read_window(0, window).values, planes[channel](window)));
  });
}

TEST_F(Tiff, UnusualDepthsKeepTheirValues) {
  const cv::Mat1b packed({1, 3}, {0x12, 0x3f, 0xfe});
  EXPECT_THAT(values_of({packed, {2, 1}, 12}), ElementsAre(0x123, 0xffe));
  EXPECT_THAT(values_of({packed, {2, 1}, 12, 1, SAMPLEFORMAT_INT}), ElementsAre(0x123, -2));
  EXPECT_THAT(values_of({packed, {3, 1}, 4}), ElementsAre(17, 34, 51));
  EXPECT_THAT(values_of({packed, {4, 1}, 1}), ElementsAre(0, 0, 0, 255));
  EXPECT_THAT(values_of({cv::Mat1i({1, 2}, {-1, 7})}), ElementsAre(4294967295.0, 7));
  const cv::Mat minus_five(1, 1, CV_64F, cv::Scalar(std::bit_cast<double>(std::int64_t{-5})));
  EXPECT_THAT(values_of({.stored = minus_five, .format = SAMPLEFORMAT_INT}), ElementsAre(-5));
  const MadePage halves{.stored = cv::Mat1w({1, 2}, {0x3e00, 0xc000}),
                        .format = SAMPLEFORMAT_IEEEFP};
  EXPECT_TRUE(same_pixels(read(tiff_file({halves})).values, cv::Mat1f({1, 2}, {1.5F, -2.F})));
  EXPECT_EQ(open(tiff_file({halves})).info().type, "float16");
}

TEST_F(Tiff, MinIsWhiteIsReflectedWithinItsBits) {
  const auto white = [](const cv::Mat& stored, int bits, int format = SAMPLEFORMAT_UINT) {
    return MadePage{stored, {2, 1}, bits, 1, format, PHOTOMETRIC_MINISWHITE};
  };
  const cv::Mat1b packed({1, 3}, {0x80, 0x1f, 0xfe});
  EXPECT_THAT(values_of(white(packed, 1)), ElementsAre(0, 255));
  EXPECT_THAT(values_of(white(packed, 12)), ElementsAre(4095 - 0x801, 1));
  EXPECT_THAT(values_of(white(cv::Mat1w({1, 2}, {0, 65000}), 16)), ElementsAre(65535, 535));
  EXPECT_THAT(values_of(white(cv::Mat1s({1, 2}, {-32768, 5}), 16, SAMPLEFORMAT_INT)),
              ElementsAre(32767, -6));
  io::Reader real =
      open(tiff_file({white(cv::Mat1f({1, 2}, {0.5F, 2.F}), 32, SAMPLEFORMAT_IEEEFP)}));
  EXPECT_THAT(listed(real.read_slice(0).values), ElementsAre(0.5, 2));
  EXPECT_THAT(real.warnings(), ElementsAre(HasSubstr("larger is darker")));
}

TEST_F(Tiff, PaletteAlphaAndInks) {
  const auto with_palette = [](TIFF* tiff) {
    std::array<std::uint16_t, 2> grays{200 << 8, 9 * 257};
    TIFFSetField(tiff, TIFFTAG_COLORMAP, grays.data(), grays.data(), grays.data());
  };
  EXPECT_THAT(values_of({.stored = cv::Mat1b({1, 1}, {0x40}),
                         .size = {2, 1},
                         .bits = 1,
                         .photometric = PHOTOMETRIC_PALETTE,
                         .more_fields = with_palette}),
              ElementsAre(200, 9));
  const auto with_alpha = [](TIFF* tiff) {
    const std::uint16_t meaning = EXTRASAMPLE_UNASSALPHA;
    TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, 1, &meaning);
  };
  const cv::Mat pairs = cv::Mat1b({1, 4}, {5, 9, 6, 255}).reshape(2);
  EXPECT_THAT(listed(read(tiff_file({{.stored = pairs, .more_fields = with_alpha}})).region),
              ElementsAre(0, 255));
  const cv::Mat cyan(1, 1, CV_8UC4, cv::Scalar(255, 0, 0, 51));
  EXPECT_THAT(values_of({.stored = cyan, .photometric = PHOTOMETRIC_SEPARATED}), ElementsAre(143));
}

TEST_F(Tiff, OrientationAppliesToWindowsToo) {
  const cv::Mat stored = random_pixels(7, 10, CV_8U);
  for (int code = 1; code <= 8; ++code) {
    io::Reader reader = open(tiff_file({{.stored = stored, .more_fields = [&](TIFF* tiff) {
                                           TIFFSetField(tiff, TIFFTAG_ORIENTATION, code);
                                         }}}));
    const cv::Mat upright = reader.read_slice(0).values;
    const cv::Rect window(1, 2, 4, 3);
    EXPECT_TRUE(same_pixels(reader.read_window(0, window).values, upright(window))) << code;
    if (code != ORIENTATION_RIGHTTOP) continue;
    cv::Mat turned;
    cv::rotate(stored, turned, cv::ROTATE_90_CLOCKWISE);
    EXPECT_TRUE(same_pixels(upright, turned));
  }
}

TEST_F(Tiff, WindowsOfOneHugeStripPassALimitThatTheSliceDoesNot) {
  const cv::Mat pixels = cv::repeat(random_pixels(4200, 1, CV_8U), 1, 4100);
  const auto path = save(
      tiff_file({{.stored = pixels, .compression = COMPRESSION_PACKBITS, .strip_rows = 4200}}));
  io::Reader reader = io::open(path, {.max_pixels = 10000});
  EXPECT_EQ(reader.info().block, cv::Size(4100, 1));
  for (const int top : {100, 140, 4150, 0}) {
    const cv::Rect window(4000, top, 100, 50);
    EXPECT_TRUE(same_pixels(reader.read_window(0, window).values, pixels(window)));
  }
  EXPECT_THAT(outcome([&] { reader.read_slice(0); }), HasSubstr("`max-pixels`"));
  EXPECT_THAT(outcome([&] { reader.read_window(0, {0, 0, 101, 100}); }), HasSubstr("`max-pixels`"));
}

TEST_F(Tiff, ThumbnailsAreSkippedAndUnequalPagesMakeNoVolume) {
  const MadePage thumbnail{.stored = random_pixels(2, 2, CV_8U), .more_fields = [](TIFF* tiff) {
                             TIFFSetField(tiff, TIFFTAG_SUBFILETYPE, FILETYPE_REDUCEDIMAGE);
                           }};
  const cv::Mat first = random_pixels(4, 5, CV_8U);
  const cv::Mat second = random_pixels(6, 3, CV_16U);
  io::Reader reader = open(tiff_file({thumbnail, {first}, thumbnail, {second}}));
  EXPECT_THAT(reader.info().slice_sizes, ElementsAre(first.size(), second.size()));
  EXPECT_TRUE(same_pixels(reader.read_slice(1).values, second));
  EXPECT_TRUE(same_pixels(reader.read_slice(0).values, first));
  EXPECT_THAT(outcome([&] { reader.read_volume(); }), HasSubstr("no volume"));
}

TEST_F(Tiff, ImageJChannelsAreNeverMixed) {
  const std::string file = numbered_pages(
      12, "ImageJ=1.53t\nimages=12\nchannels=2\nslices=3\nframes=2\nunit=\\u00B5m\nspacing=3\n");
  io::Reader all = open(file);
  EXPECT_EQ(all.info().slices, 12);
  EXPECT_EQ(all.info().volumes(), 4);
  EXPECT_THAT(listed(all.read_volume(1).values), ElementsAre(1, 3, 5));
  EXPECT_THAT(all.warnings(), ElementsAre(HasSubstr("2 channels")));

  io::Reader second = open(file, "1");
  const Image later = second.read_volume(1);
  EXPECT_THAT(listed(later.values), ElementsAre(7, 9, 11));
  EXPECT_THAT(later.spacing.sides, ElementsAre(3, 0.5, 0.25));
  EXPECT_EQ(later.spacing.unit, "um");
  EXPECT_THAT(second.warnings(), IsEmpty());
  EXPECT_THAT(outcome([&] { open(file, "2"); }), HasSubstr("no channel 2"));
  EXPECT_THAT(outcome([&] { open(file, "green"); }), HasSubstr("by its number"));
}

TEST_F(Tiff, OmeAndArrayDescriptionsGiveTheAxes) {
  const std::string pixels =
      R"(<OME><Image><Pixels DimensionOrder="XYZCT" SizeC="2" SizeT="1" SizeZ="2" )"
      R"(PhysicalSizeX="0.5" PhysicalSizeY="0.25" PhysicalSizeZ="0.002" PhysicalSizeZUnit="mm">)";
  const Image volume = open(numbered_pages(4, pixels), "1").read_volume();
  EXPECT_THAT(listed(volume.values), ElementsAre(2, 3));
  EXPECT_THAT(volume.spacing.sides, ElementsAre(DoubleNear(2, 1e-9), 0.25, 0.5));

  const std::string places = R"(<TiffData IFD="0" FirstC="1" FirstZ="1"/><TiffData IFD="1"/>)"
                             R"(<TiffData IFD="2" FirstZ="1"/><TiffData IFD="3" FirstC="1"/>)";
  EXPECT_THAT(listed(open(numbered_pages(4, pixels + places), "1").read_volume().values),
              ElementsAre(3, 0));
  EXPECT_THAT(open(numbered_pages(3, pixels)).warnings(), ElementsAre(HasSubstr("does not fit")));
  EXPECT_THAT(listed(open(numbered_pages(6, R"({"shape": [2, 3, 1, 1]})")).read_volume(1).values),
              ElementsAre(3, 4, 5));
}

TEST_F(Tiff, ATimeSeriesIsStackedWithAWarning) {
  io::Reader reader = open(numbered_pages(3, "ImageJ=1.53t\nimages=3\nframes=3\n"));
  EXPECT_THAT(reader.warnings(), IsEmpty());
  EXPECT_THAT(listed(reader.read_volume().values), ElementsAre(0, 1, 2));
  EXPECT_THAT(reader.warnings(), ElementsAre(HasSubstr("time points")));
}

TEST_F(Tiff, ImageJStackWithOneDirectory) {
  const std::string file =
      directory_first_tiff({2, 1}, "ImageJ=1.53t\nimages=3\nslices=3\n", "abcdef");
  EXPECT_THAT(listed(open(file).read_volume().values), ElementsAre('a', 'b', 'c', 'd', 'e', 'f'));
  EXPECT_THAT(listed(open(file).read_window(2, {1, 0, 1, 1}).values), ElementsAre('f'));
  EXPECT_THAT(fate(file.substr(0, file.size() - 1)), HasSubstr("truncated"));
  // The first page alone is also what a program leaves that keeps the description.
  EXPECT_THAT(open(file.substr(0, file.size() - 4)).warnings(), ElementsAre(HasSubstr("3 images")));
}

TEST_F(Tiff, DamageAndHugeClaimsAreErrors) {
  const MadePage page{.stored = random_pixels(5, 4, CV_16U), .compression = COMPRESSION_LZW};
  expect_every_cut_fails(tiff_file({page, page}), "stack.tif");
  expect_every_cut_fails(tiff_file({{.stored = page.stored, .strip_rows = 5}}, "w8"), "big.tif");
  expect_every_cut_fails(directory_first_tiff({5, 4}, "a picture", std::string(20, 'x')),
                         "first.tif");
  EXPECT_THAT(fate(directory_first_tiff({200000, 200000}, "a picture", "abc")),
              HasSubstr("`max-pixels`"));

  // The fax decoder fills lost lines with white, and only warns.
  std::string fax = tiff_file({{.stored = random_pixels(40, 8, CV_8U),
                                .size = {64, 40},
                                .bits = 1,
                                .compression = COMPRESSION_CCITTFAX4,
                                .strip_rows = 40}});
  EXPECT_EQ(fate(fax), "read");
  EXPECT_THAT(fate(fax.replace(100, 200, 200, '\0')), HasSubstr("damaged"));
}

}  // namespace
}  // namespace fuzzyfd::test
