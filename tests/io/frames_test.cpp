// Animated GIF and NIfTI.

#include <gif_lib.h>

#include <array>

#include "fixture.hpp"

namespace fuzzyfd::test {
namespace {

struct GifFrame {
  cv::Mat1b indices;
  cv::Point corner;
  int disposal = DISPOSE_DO_NOT;
  int transparent = NO_TRANSPARENT_COLOR;
  bool interlaced = false;
};

class Gif : public FileTest {
 protected:
  /// Index i is the gray 10 i, and the background is index 7.
  std::string gif_file(cv::Size screen, const std::vector<GifFrame>& frames) {
    std::array<GifColorType, 16> grays{};
    for (int i = 0; i < 16; ++i) grays[i].Red = grays[i].Green = grays[i].Blue = 10 * i;
    const ColorMapObject palette{16, 4, false, grays.data()};
    GifFileType* gif = EGifOpenFileName((folder / "made").c_str(), false, nullptr);
    EGifSetGifVersion(gif, true);
    EGifPutScreenDesc(gif, screen.width, screen.height, 8, 7, &palette);
    for (const GifFrame& frame : frames) {
      const GraphicsControlBlock control{frame.disposal, false, 0, frame.transparent};
      std::array<GifByteType, 4> block{};
      EGifGCBToExtension(&control, block.data());
      EGifPutExtension(gif, GRAPHICS_EXT_FUNC_CODE, 4, block.data());
      cv::Mat1b rows = frame.indices.clone();
      EGifPutImageDesc(gif, frame.corner.x, frame.corner.y, rows.cols, rows.rows, frame.interlaced,
                       nullptr);
      EGifPutLine(gif, rows.data, static_cast<int>(rows.total()));
    }
    EGifCloseFile(gif, nullptr);
    return file_content(folder / "made");
  }
};

TEST_F(Gif, FramesAreDrawnOverWhatEarlierOnesLeft) {
  const std::string file =
      gif_file({3, 1}, {{cv::Mat1b({1, 3}, {1, 2, 3})},
                        {cv::Mat1b({1, 2}, {4, 0}), {1, 0}, DISPOSE_PREVIOUS, 0},
                        {cv::Mat1b({1, 1}, {5}), {0, 0}, DISPOSE_BACKGROUND},
                        {cv::Mat1b({1, 1}, {6}), {2, 0}}});
  io::Reader reader = open(file);
  EXPECT_THAT(listed(reader.read_volume().values),
              ElementsAre(10, 20, 30, 10, 40, 30, 50, 20, 30, 70, 20, 60));
  EXPECT_THAT(listed(reader.read_slice(1).values), ElementsAre(10, 40, 30));
  EXPECT_TRUE(reader.read_slice(1).region.empty());
  expect_every_cut_fails(file, "cut.gif");
}

TEST_F(Gif, TransparencyMakesASilhouette) {
  const Image image =
      read(gif_file({3, 1}, {{cv::Mat1b({1, 3}, {0, 9, 0}), {}, DISPOSE_DO_NOT, 9}}));
  EXPECT_THAT(listed(image.values), ElementsAre(0, 90, 0));
  EXPECT_THAT(listed(image.region), ElementsAre(255, 0, 255));
  EXPECT_TRUE(image.silhouette);
}

TEST_F(Gif, InterlacedRowsReturnToTheirPlaces) {
  const GifFrame frame{.indices = cv::Mat1b({9, 1}, {0, 8, 4, 2, 6, 1, 3, 5, 7}),
                       .interlaced = true};
  EXPECT_THAT(listed(read(gif_file({1, 9}, {frame})).values),
              ElementsAre(0, 10, 20, 30, 40, 50, 60, 70, 80));
}

using Nifti = FileTest;

struct NiftiHeader {
  std::vector<std::int64_t> sides;
  /// The standard's code: 4 is int16.
  int datatype = 4;
  int version = 1;
  std::endian order = std::endian::little;
  double slope = 0;
  double intercept = 0;

  /// Voxels are 0.5 by 0.25 by 2 micrometres. Offsets are those of the two standards.
  [[nodiscard]] std::string bytes() const {
    const bool first = version == 1;
    std::string header(first ? 352 : 544, '\0');
    const auto put = [&](std::size_t offset, std::uint64_t value, int width) {
      header.replace(offset, width, integer_bytes(value, width, order));
    };
    const auto put_real = [&](std::size_t offset, double value) {
      if (first) return put(offset, std::bit_cast<std::uint32_t>(static_cast<float>(value)), 4);
      put(offset, std::bit_cast<std::uint64_t>(value), 8);
    };
    put(0, header.size() - 4, 4);
    header.replace(first ? 344 : 4, 3, first ? "n+1" : "n+2");
    put(first ? 70 : 12, datatype, 2);
    for (std::size_t i = 0; i <= sides.size(); ++i) {
      put(first ? 40 + 2 * i : 16 + 8 * i, i == 0 ? sides.size() : sides[i - 1], first ? 2 : 8);
    }
    for (int i = 1; i <= 3; ++i)
      put_real(first ? 76 + 4 * i : 104 + 8 * i, std::array{0.5, 0.25, 2.0}[i - 1]);
    first ? put_real(108, 352) : put(168, 544, 8);
    put_real(first ? 112 : 176, slope);
    put_real(first ? 116 : 184, intercept);
    put(first ? 123 : 500, 3, first ? 1 : 4);
    return header;
  }
};

constexpr int gzip_wrapper = 15 + 16;

TEST_F(Nifti, BothVersionsInBothByteOrdersWithAndWithoutGzip) {
  const cv::Mat voxels = random_pixels(2 * 3 * 4, 5, CV_16S);
  for (const int version : {1, 2}) {
    for (const std::endian order : {std::endian::little, std::endian::big}) {
      const std::string plain =
          NiftiHeader{{5, 4, 3, 2}, 4, version, order}.bytes() + pixel_bytes(voxels, order);
      for (const std::string& file : {plain, deflated(plain, gzip_wrapper)}) {
        io::Reader reader = open(file);
        EXPECT_EQ(reader.info().slices, 6);
        EXPECT_EQ(reader.info().volumes(), 2);
        EXPECT_TRUE(reader.info().volume_by_default);
        const Image later = reader.read_volume(1);
        EXPECT_TRUE(same_pixels(plane_of(later.values, 1), voxels.rowRange(16, 20)));
        EXPECT_THAT(later.spacing.sides, ElementsAre(2, 0.25, 0.5));
        EXPECT_EQ(later.spacing.unit, "um");
        EXPECT_TRUE(same_pixels(reader.read_slice(0).values, voxels.rowRange(0, 4)));
      }
    }
  }
}

TEST_F(Nifti, ScalingIsExactInTheNarrowestType) {
  const auto scaled = [&](double slope, double intercept) {
    const NiftiHeader header{
        .sides = {1, 1, 2}, .version = 2, .slope = slope, .intercept = intercept};
    return open(header.bytes() + pixel_bytes(cv::Mat1s({-3, 30000})))
        .read_volume()
        .values.reshape(1, {2, 1});
  };
  EXPECT_TRUE(same_pixels(scaled(0, 5), cv::Mat1s({-3, 30000})));
  EXPECT_TRUE(same_pixels(scaled(1, -1024), cv::Mat1s({-1027, 28976})));
  // The first slice alone would fit 16 bits.
  EXPECT_TRUE(same_pixels(scaled(2, 0), cv::Mat1i({-6, 60000})));
  EXPECT_TRUE(same_pixels(scaled(0.5, 0), cv::Mat1f({-1.5F, 15000.F})));
  EXPECT_TRUE(same_pixels(scaled(0.1, 0), cv::Mat1d({-3 * 0.1, 30000 * 0.1})));
}

TEST_F(Nifti, ColourPairsAndComplexVoxels) {
  const cv::Mat rgb = random_pixels(2, 3, CV_8UC3);
  std::string header = NiftiHeader{{3, 2}, 128}.bytes();
  EXPECT_TRUE(same_pixels(read(header + pixel_bytes(rgb)).values, naive_luma(rgb)));

  header.replace(344, 3, "ni1").replace(108, 4, 4, '\0');
  EXPECT_THAT(fate(header, "pair.hdr"), HasSubstr(".img file"));
  save(pixel_bytes(rgb), "pair.img");
  EXPECT_TRUE(same_pixels(io::open(folder / "pair.hdr").read_slice(0).values, naive_luma(rgb)));
  EXPECT_THAT(fate(NiftiHeader{{1, 1}, 32}.bytes() + "realimag"), HasSubstr("COMPLEX64"));
}

TEST_F(Nifti, DamageAndHugeClaimsAreErrors) {
  const std::string plain =
      NiftiHeader{{4, 3, 2}}.bytes() + pixel_bytes(random_pixels(6, 4, CV_16S));
  std::string packed = deflated(plain, gzip_wrapper);
  expect_every_cut_fails(plain, "cut.nii");
  expect_every_cut_fails(packed, "cut.nii.gz");
  packed[packed.size() - 6] ^= 1;
  EXPECT_THAT(fate(packed, "changed.nii.gz"), HasSubstr("damaged"));

  EXPECT_THAT(fate(NiftiHeader{{200000, 200000}, 4, 2}.bytes()), HasSubstr("`max-pixels`"));
  EXPECT_THAT(fate(deflated(NiftiHeader{{9000, 9000, 9000}}.bytes(), gzip_wrapper)),
              HasSubstr("truncated"));
  io::Reader limited = io::open(save(plain), {.max_pixels = 23});
  EXPECT_EQ(outcome([&] { limited.read_slice(1); }), "read");
  EXPECT_THAT(outcome([&] { limited.read_volume(); }), HasSubstr("4 x 3 x 2 pixels"));
}

}  // namespace
}  // namespace fuzzyfd::test
