#include <opencv2/imgcodecs.hpp>

#include "dicom_file.hpp"
#include "fuzzyfd/io/series.hpp"

namespace fuzzyfd::test {
namespace {

using namespace std::string_literals;

enum DicomTag : std::uint32_t {
  class_tag = 0x00080016,
  series_tag = 0x0020000e,
  position_tag = 0x00200032,
  orientation_tag = 0x00200037,
  photometric_tag = 0x00280004,
  planar_tag = 0x00280006,
  rows_tag = 0x00280010,
  columns_tag = 0x00280011,
  allocated_tag = 0x00280100,
  stored_tag = 0x00280101,
  high_bit_tag = 0x00280102,
  intercept_tag = 0x00281052,
  slope_tag = 0x00281053,
  pixels_tag = 0x7fe00010,
};

constexpr const char* baseline_syntax = "1.2.840.10008.1.2.4.50";
constexpr const char* jpeg_2000_syntax = "1.2.840.10008.1.2.4.90";

class Dicom : public FileTest {
 protected:
  std::vector<double> values_of(const DicomFile& file) {
    return listed(open(file.bytes()).read_volume().values);
  }
};

/// An axial slice.
io::SlicePosition slice_at(double height, std::uint64_t series = 1) {
  return {series, true, {0, 0, height}, {1, 0, 0, 0, 1, 0}};
}

io::Series only_series(const std::vector<io::SlicePosition>& slices) {
  const std::vector<io::Series> all = io::group_series(slices);
  EXPECT_EQ(all.size(), 1);
  return all.at(0);
}

TEST_F(Dicom, EveryNativeSyntaxGivesTheSamePixels) {
  const cv::Mat pixels = random_pixels(6, 5, CV_16S);
  for (const char* syntax : {DicomFile::implicit_little, DicomFile::explicit_little,
                             DicomFile::explicit_big, DicomFile::deflate}) {
    SCOPED_TRACE(syntax);
    DicomFile file(pixels, 2, syntax);
    // A nested image's attributes are not the file's.
    const DicomFile icon = DicomFile(syntax).words(rows_tag, {99}).set(pixels_tag, "OB", "ab");
    file.sequence(0x00081140, {icon, icon});
    for (const std::string& content : {file.bytes(), file.bare()}) {
      const Image second = open(content).read_slice(1);
      EXPECT_TRUE(same_pixels(second.values, pixels.rowRange(3, 6)));
      EXPECT_THAT(second.spacing.sides, ElementsAre(0.5, 0.25));
    }
    expect_every_cut_fails(file.bytes(), "cut.dcm");
    expect_every_cut_fails(file.bare(), "bare.dcm");
  }
}

TEST_F(Dicom, OnlyTheStoredBitsCount) {
  const cv::Mat1w words({1, 2}, {0xf001, 0x0fff});
  EXPECT_THAT(values_of(DicomFile(words).words(stored_tag, {12})), ElementsAre(1, 4095));
  EXPECT_THAT(values_of(DicomFile(words).words(stored_tag, {12}).words(0x00280103, {1})),
              ElementsAre(1, -1));
  EXPECT_THAT(values_of(DicomFile(words).words(stored_tag, {12}).words(high_bit_tag, {15})),
              ElementsAre(0xf00, 0xff));
  EXPECT_THAT(
      values_of(DicomFile(words).words(stored_tag, {12}).set(photometric_tag, "CS", "MONOCHROME1")),
      ElementsAre(4094, 0));
}

TEST_F(Dicom, RescaleAndPaddingApplyButWindowsDoNot) {
  DicomFile file(cv::Mat1s({1, 4}, {-2000, -1999, 0, 1500}));
  file.set(slope_tag, "DS", "1").set(intercept_tag, "DS", "-1024").words(0x00280120, {-2000});
  file.set(0x00281050, "DS", "40").set(0x00281051, "DS", "80");
  const Image image = read(file.bytes());
  EXPECT_TRUE(same_pixels(image.values, cv::Mat1s({1, 4}, {-3024, -3023, -1024, 476})));
  EXPECT_THAT(listed(image.region), ElementsAre(0, 255, 255, 255));
  EXPECT_THAT(listed(read(file.words(0x00280121, {0}).bytes()).region), ElementsAre(0, 0, 0, 255));
  EXPECT_FALSE(read(file.bytes()).silhouette);
  EXPECT_EQ(fate(file.set(slope_tag, "DS", "Doe").bytes()),
            "error: the file is damaged: its rescale slope or intercept is not a number");
}

TEST_F(Dicom, ModalityTablesAndPalettesClampAtTheirEnds) {
  const DicomFile table =
      DicomFile().words(0x00283002, {3, -1, 16}).words(0x00283006, {7, 500, 60000});
  EXPECT_THAT(values_of(DicomFile(cv::Mat1s({1, 4}, {-9, 0, 1, 9})).sequence(0x00283000, {table})),
              ElementsAre(7, 500, 60000, 60000));

  DicomFile indexed(cv::Mat1b({1, 4}, {0, 11, 12, 99}));
  indexed.set(photometric_tag, "CS", "PALETTE COLOR");
  for (int c = 0; c < 3; ++c)
    indexed.words(0x00281101 + c, {3, 10, 16}).words(0x00281201 + c, {1000, 2000, 3000});
  EXPECT_THAT(values_of(indexed), ElementsAre(1000, 2000, 3000, 3000));
  // One entry, then a ramp of two.
  for (int c = 0; c < 3; ++c)
    indexed.erase(0x00281201 + c).words(0x00281221 + c, {0, 1, 1000, 1, 2, 3000});
  EXPECT_THAT(values_of(indexed), ElementsAre(1000, 2000, 3000, 3000));
}

TEST_F(Dicom, BitsFloatsAndColour) {
  DicomFile bits(cv::Mat1b(2, 3, 1), 2);
  bits.words(allocated_tag, {1}).words(stored_tag, {1}).set(pixels_tag, "OB", "\x31");
  EXPECT_THAT(values_of(bits), ElementsAre(1, 0, 0, 0, 1, 1));
  const cv::Mat reals = random_pixels(3, 2, CV_32F);
  EXPECT_TRUE(same_pixels(read(DicomFile(reals).bytes()).values, reals));

  DicomFile colour(cv::Mat1b({1, 6}, {255, 0, 0, 0, 255, 0}).reshape(3));
  EXPECT_THAT(values_of(colour), ElementsAre(76, 150));
  EXPECT_THAT(values_of(DicomFile(colour).words(planar_tag, {1})), ElementsAre(105, 0));
  colour.set(photometric_tag, "CS", "YBR_FULL_422").set(pixels_tag, "OB", "\x64\x6e\x80\xb2");
  EXPECT_THAT(listed(read(colour.bytes(), "red").values), ElementsAre(170, 180));  // Y + 1.402 * 50
}

TEST_F(Dicom, RunLengthFrames) {
  const std::string header =
      integer_bytes(2, 4) + integer_bytes(64, 4) + integer_bytes(66, 4) + std::string(52, '\0');
  DicomFile file(cv::Mat1w(1, 3), 1, "1.2.840.10008.1.2.5");
  EXPECT_THAT(values_of(file.fragments({header + "\xfe\1\2\4\5\6"})), ElementsAre(260, 261, 262));
  expect_every_cut_fails(file.bytes(), "runs.dcm");
  EXPECT_THAT(fate(file.fragments({header + "\xfe\1\2\4"}).bytes()), HasSubstr("truncated"));
}

TEST_F(Dicom, CompressedFramesAreWholeOrAnError) {
  const cv::Mat deep = random_pixels(64, 40, CV_16U);
  const cv::Mat shallow = random_pixels(64, 40, CV_8U);
  const std::string wavelets =
      opencv_file(".jp2", deep, {cv::IMWRITE_JPEG2000_COMPRESSION_X1000, 1000});
  const std::string cosines = opencv_file(".jpg", shallow);
  const cv::Mat from_cosines = cv::imread(save(cosines), cv::IMREAD_UNCHANGED);
  for (const auto& [syntax, stream, expected] :
       {std::tuple(jpeg_2000_syntax, wavelets, deep), {baseline_syntax, cosines, from_cosines}}) {
    SCOPED_TRACE(syntax);
    DicomFile file(cv::repeat(expected, 2, 1), 2, syntax);
    file.fragments({stream, stream.substr(0, 500), stream.substr(500)});
    EXPECT_TRUE(same_pixels(open(file.bytes()).read_slice(1).values, expected));
    EXPECT_THAT(fate(DicomFile(file).words(columns_tag, {41}).bytes()), HasSubstr("damaged"));

    testing::internal::CaptureStderr();
    EXPECT_THAT(fate(file.fragments({stream}).bytes()), HasSubstr("truncated"));
    EXPECT_THAT(fate(file.fragments({stream, stream.substr(0, 1000)}).bytes()),
                HasSubstr("truncated"));
    EXPECT_THAT(fate(file.fragments({stream, stream.substr(0, 1000) + "\xff\xd9"}).bytes()),
                HasSubstr("damaged"));
    EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
  }
}

TEST_F(Dicom, EnhancedFramesHaveTheirOwnRescaleAndPosition) {
  const auto frame = [](int height, int intercept) {
    return DicomFile()
        .sequence(0x00209113,
                  {DicomFile().set(position_tag, "DS", "0\\0\\" + std::to_string(height))})
        .sequence(0x00289145, {DicomFile().set(intercept_tag, "DS", std::to_string(intercept))});
  };
  const DicomFile axial = DicomFile().set(orientation_tag, "DS", R"(1\0\0\0\1\0)");
  DicomFile file(cv::Mat1w({1, 2, 3, 4}), 4);
  file.sequence(0x52009229, {DicomFile().sequence(0x00209116, {axial})});
  file.sequence(0x52009230, {frame(6, 10), frame(0, 20), frame(3, 30), frame(9, 40)});
  EXPECT_THAT(values_of(file), ElementsAre(22, 33, 11, 44));
  EXPECT_THAT(open(file.bytes()).info().spacing.sides, ElementsAre(3, 0.5, 0.25));

  file.sequence(0x52009230, {frame(3, 0), frame(3, 0), frame(0, 0), frame(0, 0)});
  EXPECT_THAT(listed(open(file.bytes()).read_volume(1).values), ElementsAre(4, 2));
  file.sequence(0x52009230, {frame(3, 0), frame(3, 0), frame(0, 0), frame(6, 0)});
  EXPECT_THAT(outcome([&] { values_of(file); }), HasSubstr("no volume"));
  EXPECT_EQ(fate(file.bytes()), "read");
}

TEST_F(Dicom, FilesWithoutAnImageAreSkipped) {
  const DicomFile report = DicomFile().set(class_tag, "UI", "1.2.840.10008.5.1.4.1.1.88.11");
  EXPECT_THAT(fate(report.bytes(), "report.dcm"), StartsWith("skipped: "));
  const DicomFile segmentation = DicomFile().set(class_tag, "UI", "1.2.840.10008.5.1.4.1.1.66.4");
  EXPECT_THAT(fate(segmentation.bytes()), HasSubstr("truncated"));
  const std::string directory = std::string(128, '\0') + "DICM" +
                                DicomFile().set(0x00020002, "UI", "1.2.840.10008.1.3.10").bare();
  EXPECT_EQ(fate(directory), "skipped: not an image: a DICOMDIR");
  const DicomFile image(cv::Mat1b(2, 2, 1));
  EXPECT_THAT(fate(DicomFile(image).erase(pixels_tag).bytes()), HasSubstr("truncated"));
  EXPECT_THAT(fate(DicomFile(image).words(rows_tag, {3}).bytes()), HasSubstr("truncated"));
  EXPECT_THAT(fate(DicomFile(image).words(rows_tag, {65535}).words(columns_tag, {65535}).bytes()),
              HasSubstr("`max-pixels`"));
}

TEST_F(Dicom, AShuffledSeriesIsStackedByPosition) {
  std::vector<std::filesystem::path> paths;
  std::vector<io::SlicePosition> positions;
  for (const int step : {2, 0, 3, 1}) {
    // Sagittal slices, whose normal points along -x. Each has its own rescale.
    DicomFile file(cv::Mat1w({1, 2}, {1, 2}));
    file.set(orientation_tag, "DS", R"(0\1\0\0\0\-1)")
        .set(slope_tag, "DS", std::to_string(1 + step / 2.0));
    file.set(position_tag, "DS", std::to_string(-0.7 * step) + R"(\5\5)");
    paths.push_back(save(file.bytes(), "slice" + std::to_string(paths.size())));
    positions.push_back(io::read_slice_position(paths.back()).value_or(io::SlicePosition{}));
  }
  const io::Series series = only_series(positions);
  EXPECT_THAT(series.members, ElementsAre(1, 3, 0, 2));
  EXPECT_THAT(series.warnings, IsEmpty());
  const std::vector ordered{paths[1], paths[3], paths[0], paths[2]};
  const Image volume = io::read_series(ordered).image;
  EXPECT_THAT(listed(volume.values), ElementsAre(1, 2, 1.5, 3, 2, 4, 2.5, 5));
  EXPECT_THAT(volume.spacing.sides, ElementsAre(0.7, 0.5, 0.25));
  EXPECT_THAT(outcome([&] { io::read_series(ordered, {.max_pixels = 7}); }),
              HasSubstr("`max-pixels`"));

  save(file_content(paths[3]).substr(0, 200), "slice3");
  EXPECT_EQ(outcome([&] { io::read_series(ordered); }), "error: slice3: the file is truncated");
  EXPECT_FALSE(io::read_slice_position(save("P5 1 1 255\na")));
  const auto other = io::read_slice_position(
      save(DicomFile(cv::Mat1b(1, 1, 1)).set(series_tag, "UI", "1.2.4").bytes()));
  EXPECT_NE(other.value_or(positions[0]).series, positions[0].series);
}

TEST(DicomSeries, FlawsInTheGeometryAreNamed) {
  EXPECT_THAT(only_series({slice_at(0), slice_at(2), slice_at(8)}).warnings,
              ElementsAre(HasSubstr("2 slices are missing")));
  EXPECT_THAT(only_series({slice_at(0), slice_at(2), slice_at(5)}).warnings,
              ElementsAre(HasSubstr("unevenly")));
  EXPECT_THAT(only_series({slice_at(0), slice_at(2), slice_at(0)}).error,
              HasSubstr("same position"));
  io::SlicePosition sheared = slice_at(2);
  sheared.position[1] = 2;
  EXPECT_THAT(only_series({slice_at(0), sheared}).warnings, ElementsAre(HasSubstr("tilt of 45.0")));
}

TEST(DicomSeries, SeriesAndOrientationsAreKeptApart) {
  io::SlicePosition scout = slice_at(1);
  scout.orientation = {1, 0, 0, 0, 0, -1};
  const auto all = io::group_series(std::vector{slice_at(1), slice_at(0, 2), scout, slice_at(0)});
  ASSERT_EQ(all.size(), 3);
  EXPECT_THAT(all[0].members, ElementsAre(3, 0));
  EXPECT_THAT(all[0].warnings, ElementsAre(HasSubstr("split in 2")));
  EXPECT_THAT(all[1].warnings, IsEmpty());
}

TEST(DicomSeries, InstanceNumbersStandInForPositions) {
  const io::Series series = only_series({{.instance = 10}, {.instance = 7}, {.instance = 9}});
  EXPECT_THAT(series.members, ElementsAre(1, 2, 0));
  EXPECT_THAT(series.warnings, ElementsAre(HasSubstr("instance number"), HasSubstr("skip 1")));
  EXPECT_THAT(only_series({{.instance = 1}, {}}).error, HasSubstr("neither"));
}

}  // namespace
}  // namespace fuzzyfd::test
