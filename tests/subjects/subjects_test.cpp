#include "fuzzyfd/subjects.hpp"

#include <gmock/gmock.h>

#include <opencv2/core.hpp>

#include "base/blocks.hpp"
#include "fuzzyfd/error.hpp"
#include "fuzzyfd/warnings.hpp"
#include "support/property.hpp"

namespace fuzzyfd::test {
namespace {

using testing::ElementsAre;

cv::Mat random_block(const std::array<int, 3>& sides, int below) {
  cv::Mat pixels = detail::new_block(sides, CV_8U);
  cv::RNG(pick(1, 1 << 20)).fill(pixels, cv::RNG::UNIFORM, 0, below);
  return pixels;
}

/// Can be read in blocks, and counts what is.
class BlockSource : public Source {
 public:
  BlockSource(const cv::Mat& pixels, const std::array<int, 3>& block)
      : whole_(memory_source(pixels)) {
    info = whole_->info;
    info.block = block;
  }

  Image read(std::span<const int> slices, cv::Rect window) override {
    ++reads;
    most_read = std::max(most_read, std::ssize(slices) * window.area());
    return whole_->read(slices, window);
  }

  int reads = 0;
  std::ptrdiff_t most_read = 0;

 private:
  std::shared_ptr<Source> whole_;
};

std::vector<Result> results_of(const std::shared_ptr<Source>& source, const Selection& selection,
                               const ReadingLimits& limits = {}) {
  std::vector<Result> results;
  const auto visit = [&](const Subject& subject) {
    results.push_back(measure(subject, "fuzzy"));
    results.push_back(measure(subject, "box", {{"sizes", "1,2,5"}}));
  };
  for_each_subject(source, selection, visit, limits);
  return results;
}

TEST(Subjects, AStreamGivesWhatOneWindowGives) {
  for_all(40, [] {
    const std::array sides = {pick(0, 1) == 0 ? 1 : pick(2, 7), pick(9, 30), pick(9, 30)};
    const std::array block = {pick(1, 3), pick(2, 8), pick(2, 8)};
    const auto image = std::make_shared<BlockSource>(random_block(sides, 256), block);
    Selection selection;
    if (pick(0, 1) == 0)
      selection.mask =
          std::make_shared<BlockSource>(random_block({1, sides[1], sides[2]}, 4), block);
    if (pick(0, 1) == 0)
      selection.labels = std::make_shared<BlockSource>(random_block(sides, 3), block);
    if (pick(0, 1) == 0)
      selection.parameters["roi"] = std::vector<double>{1.0 * pick(0, 2), 1.0 * pick(0, 2), 7, 6};
    if (pick(0, 1) == 0)
      selection.parameters.insert({{"isotropic", true}, {"spacing", "2.5,1,1.5"}});
    if (pick(0, 2) == 0) selection.parameters["slices"] = true;
    const std::vector<Result> streamed = results_of(image, selection, {.stream_above = 16});
    EXPECT_LE(image->most_read, 2 * block[0] * block[1] * block[2]);
    const std::vector<Result> held = results_of(image, selection);
    ASSERT_EQ(streamed.size(), held.size());
    for (std::size_t i = 0; i < held.size(); ++i) {
      EXPECT_EQ(streamed[i].level_counts, held[i].level_counts);
      EXPECT_EQ(streamed[i].counts, held[i].counts);
      EXPECT_EQ(streamed[i].parameters, held[i].parameters);
    }
  });
}

TEST(Subjects, AMaskThatHasNoWindowsIsDecodedOnceUnderAStream) {
  const cv::Mat ones(64, 64, CV_8U, cv::Scalar(1));
  const auto image = std::make_shared<BlockSource>(ones, std::array{0, 8, 8});
  const auto mask = std::make_shared<BlockSource>(ones, std::array{0, 0, 0});
  EXPECT_THAT(results_of(image, {mask}, {.stream_above = 1024})[1].counts,
              ElementsAre(4096, 1024, 169));
  EXPECT_GT(image->reads, 64);
  EXPECT_EQ(mask->reads, 1);
}

/// Columns: the steps along a row, a column and the slices, and the first voxel's place.
cv::Matx44d random_grid() {
  cv::RNG random(pick(1, 1 << 20));
  cv::Matx33d any, turn, other;
  cv::Matx31d singular;
  random.fill(any, cv::RNG::NORMAL, 0, 1);
  cv::SVD::compute(any, singular, turn, other);
  cv::Matx44d grid = cv::Matx44d::eye();
  for (int axis = 0; axis < 3; ++axis) {
    const double side = random.uniform(0.7, 1.6);
    for (int i = 0; i < 3; ++i) {
      grid(i, axis) = turn(i, axis) * side;
      grid(i, 3) -= 6 * grid(i, axis);
    }
  }
  return grid;
}

std::shared_ptr<Source> located(const cv::Mat& voxels, const cv::Matx44d& grid) {
  const auto column = [&](int i) { return cv::Vec3d(grid(0, i), grid(1, i), grid(2, i)); };
  std::shared_ptr<Source> source = memory_source(voxels);
  source->info.thickness = cv::norm(column(2));
  for (SliceInfo& slice : source->info.slices)
    slice.place = {column(3) + slice.depth * column(2), column(0), column(1)};
  return source;
}

TEST(Subjects, AnObliqueMaskIsItsNearestVoxel) {
  for_all(25, [] {
    const cv::Mat mask = random_block({11, 12, 13}, 2);
    const cv::Matx44d image_grid = random_grid(), mask_grid = random_grid();
    cv::Mat region;
    for_each_subject(located(random_block({12, 13, 14}, 256), image_grid),
                     {located(mask, mask_grid)},
                     [&](const Subject& subject) { region = subject.image().region; });
    int compared = 0;
    detail::for_each_row(region, [&](int z, int y) {
      for (int x = 0; x < 14; ++x) {
        const cv::Vec4d at = mask_grid.inv() * image_grid * cv::Vec4d(x, y, z, 1);
        const cv::Vec4i nearest = at;
        // Halfway between two voxels, either is right.
        if (cv::norm(at - cv::Vec4d(nearest), cv::NORM_INF) > 0.49) continue;
        const bool within = cv::Rect(0, 0, 13, 12).contains({nearest[0], nearest[1]}) &&
                            nearest[2] >= 0 && nearest[2] < 11;
        EXPECT_EQ(region.at<uchar>(z, y, x) != 0,
                  within && mask.at<uchar>(nearest[2], nearest[1], nearest[0]) != 0);
        compared += within ? 1 : 0;
      }
    });
    EXPECT_GT(compared, 100);
  });
}

TEST(Subjects, AFailureCostsOneSubjectIfThereIsAHandler) {
  const auto stack = memory_source(cv::Mat(std::vector{3, 4, 4}, CV_8U, cv::Scalar(1)));
  const Selection slices{.parameters = {{"slices", true}}};
  std::vector<std::int64_t> visited, failed;
  const auto visit = [&](const Subject& subject) {
    if (subject.slice == 1) throw InputError("spoiled");
    visited.push_back(subject.slice.value());
  };
  for_each_subject(stack, slices, visit, {},
                   [&](const Subject& subject) { failed.push_back(subject.slice.value()); });
  EXPECT_THAT(visited, ElementsAre(0, 2));
  EXPECT_THAT(failed, ElementsAre(1));
  EXPECT_THROW(for_each_subject(stack, slices, visit), InputError);
}

TEST(Warnings, KeepTheirCodesAndAreWordedForEachHost) {
  std::vector<std::string> warnings;
  for (int i = 0; i < 2; ++i) warn(warnings, "some-code", "a [b] c");
  ASSERT_EQ(warnings.size(), 1);
  EXPECT_THAT(split_warning(warnings[0]), testing::FieldsAre("a [b] c", "some-code"));
  EXPECT_THAT(split_warning("see slice [3]"), testing::FieldsAre("see slice [3]", ""));
  const char* text = "`max-pixels`, `foreground=dark`, `slices=true`, `fuzzyfd methods` `";
  EXPECT_EQ(reword(text, Wording::flags),
            "--max-pixels, --foreground dark, --slices, `fuzzyfd methods` `");
  EXPECT_EQ(reword(text, Wording::keywords),
            R"(max_pixels=, foreground="dark", slices=True, `fuzzyfd methods` `)");
}

}  // namespace
}  // namespace fuzzyfd::test
