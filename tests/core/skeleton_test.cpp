#include "pixels/skeleton.hpp"

#include <gtest/gtest.h>

#include <array>
#include <cstdlib>
#include <opencv2/core.hpp>
#include <opencv2/imgproc.hpp>
#include <set>
#include <vector>

#include "fuzzyfd/error.hpp"
#include "support/property.hpp"

namespace fuzzyfd {
namespace {

using Voxel = std::array<int, 3>;

cv::Mat thinned(const cv::Mat& foreground) {
  return fuzzyfd::foreground(foreground, {.threshold = 0, .reduction = Reduction::skeleton});
}

/// The voxels that are set, or those that are clear, a frame round the volume included.
std::set<Voxel> voxels_of(const cv::Mat& volume, int value) {
  std::set<Voxel> voxels;
  for (int z = -1; z <= volume.size[0]; ++z) {
    for (int y = -1; y <= volume.size[1]; ++y) {
      for (int x = -1; x <= volume.size[2]; ++x) {
        const bool inside = std::min({z, y, x}) >= 0 && z < volume.size[0] && y < volume.size[1] &&
                            x < volume.size[2];
        if ((inside ? volume.at<uchar>(z, y, x) : 0) == value) voxels.insert({z, y, x});
      }
    }
  }
  return voxels;
}

/// The voxel and those that differ from it by one along at most `axes` axes.
std::vector<Voxel> voxels_around(const Voxel& voxel, int axes) {
  std::vector<Voxel> around;
  for (int i = 0; i < 27; ++i) {
    const int z = i / 9 - 1, y = i / 3 % 3 - 1, x = i % 3 - 1;
    if (std::abs(z) + std::abs(y) + std::abs(x) > axes) continue;
    around.push_back({voxel[0] + z, voxel[1] + y, voxel[2] + x});
  }
  return around;
}

int count_pieces(std::set<Voxel> voxels, int axes) {
  int pieces = 0;
  for (; !voxels.empty(); ++pieces) {
    std::vector<Voxel> open = {voxels.extract(voxels.begin()).value()};
    while (!open.empty()) {
      const Voxel voxel = open.back();
      open.pop_back();
      for (const Voxel& next : voxels_around(voxel, axes)) {
        if (voxels.erase(next) != 0) open.push_back(next);
      }
    }
  }
  return pieces;
}

/// Pieces, pieces of background, and corners - edges + faces - cubes. They fix the tunnels too.
std::array<int, 3> topology_of(const cv::Mat& volume) {
  const std::set<Voxel> voxels = voxels_of(volume, 255);
  std::set<Voxel> cells;
  for (const auto& [z, y, x] : voxels) {
    for (const Voxel& cell : voxels_around({2 * z + 1, 2 * y + 1, 2 * x + 1}, 3))
      cells.insert(cell);
  }
  int euler = 0;
  for (const auto& [z, y, x] : cells) euler += (z + y + x) % 2 == 0 ? 1 : -1;
  return {count_pieces(voxels, 3), count_pieces(voxels_of(volume, 0), 1), euler};
}

cv::Mat noise_mask(const std::vector<int>& shape) {
  cv::Mat noise(shape, CV_8U);
  cv::RNG(test::pick(1, 1 << 30)).fill(noise, cv::RNG::UNIFORM, 0, 100);
  return noise < test::pick(20, 100);
}

TEST(Skeleton, KeepsTheTopologyAndLeavesNothingToPeel) {
  test::for_all(60, [] {
    const cv::Mat volume = noise_mask({test::pick(1, 7), test::pick(1, 8), test::pick(1, 9)});
    const cv::Mat result = thinned(volume);
    EXPECT_EQ(topology_of(result), topology_of(volume));
    EXPECT_EQ(cv::countNonZero(result > volume), 0);
    EXPECT_EQ(cv::countNonZero(thinned(result) != result), 0);
  });
}

TEST(Skeleton, InAPictureEveryPixelLeftIsAnEndOrNeeded) {
  test::for_all(25, [] {
    const cv::Mat picture = noise_mask({test::pick(1, 12), test::pick(1, 12)});
    const std::vector shape = {1, picture.rows, picture.cols};
    cv::Mat result = thinned(picture).reshape(1, shape);
    const auto topology = topology_of(picture.reshape(1, shape));
    EXPECT_EQ(topology_of(result), topology);
    const std::set<Voxel> kept = voxels_of(result, 255);
    for (const Voxel& voxel : kept) {
      std::size_t with_neighbours = 0;
      for (const Voxel& next : voxels_around(voxel, 3)) with_neighbours += kept.count(next);
      if (with_neighbours <= 2) continue;
      result.at<uchar>(voxel.data()) = 0;
      EXPECT_NE(topology_of(result), topology);
      result.at<uchar>(voxel.data()) = 255;
    }
  });
}

TEST(Skeleton, ABarBecomesItsMiddleLine) {
  const cv::Mat bar(7, 60, CV_8U, cv::Scalar(1));
  for (const cv::Mat& result : {thinned(bar), cv::Mat(thinned(bar.t()).t())}) {
    EXPECT_GE(cv::countNonZero(result.row(3) == 255), 60 - 7);
    EXPECT_EQ(cv::countNonZero(result), cv::countNonZero(result.row(3)));
  }
}

TEST(Skeleton, StrokesKeepTheirLengthAtEveryAngle) {
  for (int degrees = 0; degrees < 180; degrees += 15) {
    for (const int pen : {1, 2, 5}) {
      const double angle = degrees * CV_PI / 180;
      const cv::Point centre(50, 50), arm(cvRound(40 * cos(angle)), cvRound(40 * sin(angle)));
      cv::Mat stroke = cv::Mat::zeros(101, 101, CV_8U);
      cv::line(stroke, centre - arm, centre + arm, 255, pen);
      const int length = 2 * std::max(std::abs(arm.x), std::abs(arm.y)) + 1;
      EXPECT_NEAR(cv::countNonZero(thinned(stroke)), length, 2 * (pen - 1)) << degrees;
    }
  }
}

TEST(Skeleton, TwoPixelWideShapesSurvive) {
  EXPECT_EQ(cv::countNonZero(thinned(cv::Mat::ones(2, 2, CV_8U))), 2);
  cv::Mat stairs = cv::Mat::eye(30, 31, CV_8U);
  stairs.diag(1) = 1;
  EXPECT_NEAR(cv::countNonZero(thinned(stairs)), 30, 1);
}

TEST(Skeleton, RodsAndRibbonsBecomeCurvesAlongAnyAxis) {
  for (std::vector shape : {std::vector{1, 2, 40}, {2, 2, 40}, {3, 4, 40}, {5, 5, 40}}) {
    const int width = shape[1];
    do {
      const cv::Mat rod(shape, CV_8U, cv::Scalar(255));
      EXPECT_NEAR(cv::countNonZero(thinned(rod)), 40, width + 1) << testing::PrintToString(shape);
    } while (std::ranges::next_permutation(shape).found);
  }
}

TEST(Skeleton, AViewGivesWhatItsCopyGives) {
  test::for_all(10, [] {
    const cv::Mat view = noise_mask({8, 9, 10})(std::vector<cv::Range>{{1, 7}, {2, 8}, {3, 9}});
    EXPECT_EQ(cv::countNonZero(thinned(view) != thinned(view.clone())), 0);
    const cv::Mat part = noise_mask({20, 20})(cv::Rect(3, 2, 11, 13));
    EXPECT_EQ(cv::countNonZero(thinned(part) != thinned(part.clone())), 0);
  });
}

TEST(Skeleton, PaddingChangesNothing) {
  test::for_all(10, [] {
    const cv::Mat volume = noise_mask({6, 6, 6});
    std::vector<cv::Range> place(3);
    for (cv::Range& range : place) range = cv::Range(0, 6) + test::pick(0, 3);
    cv::Mat padded(std::vector{9, 9, 9}, CV_8U, cv::Scalar(0));
    volume.copyTo(padded(place));
    EXPECT_EQ(cv::countNonZero(thinned(padded)(place) != thinned(volume)), 0);
  });
}

TEST(Skeleton, CanBeCancelled) {
  const Execution usual, cancelling{.progress = [](double) { return false; }};
  const detail::BitVolume bits =
      detail::pack(cv::Mat(50, 50, CV_8U, cv::Scalar(1)), detail::Runner(usual));
  EXPECT_THROW(detail::skeleton(bits, detail::Runner(cancelling)), Cancelled);
}

TEST(Skeleton, IsTheSameAcrossWordsAndThreads) {
  test::for_all(6, [] {
    const bool flat = test::pick(0, 1) == 0;
    const cv::Mat part = flat ? noise_mask({20, 20}) : noise_mask({7, 8, 9});
    std::vector<int> sides = flat ? std::vector{600, 900} : std::vector{40, 70, 200};
    std::vector<cv::Range> place(part.dims);
    for (int axis = 0; axis < part.dims; ++axis)
      place[axis] =
          cv::Range(0, part.size[axis]) + (axis + 1 == part.dims ? test::pick(55, 64) : 21);
    cv::Mat wide(sides, CV_8U, cv::Scalar(0));
    part.copyTo(wide(place));
    EXPECT_EQ(cv::countNonZero(thinned(wide)(place) != thinned(part)), 0);
  });
}

}  // namespace
}  // namespace fuzzyfd
