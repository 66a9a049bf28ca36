// The default sizes of `box`, against theory. The figures printed are those in docs/box-sizes.md.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <opencv2/core.hpp>
#include <opencv2/imgproc.hpp>
#include <string>
#include <vector>

#include "decide/box_sizes.hpp"
#include "fuzzyfd/box.hpp"
#include "support/property.hpp"
#include "support/shapes.hpp"

namespace fuzzyfd {
namespace {

using test::Drawing;
using test::KnownShape;
using test::Raster;

Result default_box(const cv::Mat& mask, const std::vector<double>& sizes = {}) {
  Image image(mask, mask);
  image.silhouette = true;
  return box(image, {.sizes = sizes});
}

double box_dimension(const cv::Mat& mask, const std::vector<double>& sizes = {}) {
  return default_box(mask, sizes).dimension.value_or(HUGE_VAL);
}

/// Drawings come in fours: upright and turned, in each way of rasterising.
Drawing random_drawing(cv::RNG& random, int index, int least_extent, int greatest_extent) {
  return {.extent = random.uniform(least_extent, greatest_extent + 1),
          .angle = index % 2 == 0 ? 0 : random.uniform(0.0, 2 * CV_PI),
          .raster = index % 4 < 2 ? Raster::points : Raster::polygons,
          .margin = random.uniform(1.0, 40.0)};
}

struct DimensionErrors {
  std::vector<double> errors;

  void add(double error) { errors.push_back(std::abs(error)); }
  [[nodiscard]] double mean() const { return cv::mean(errors)[0]; }
  [[nodiscard]] double worst() const { return std::ranges::max(errors); }
  void print(const std::string& title) const {
    fmt::print("{:<32} {:>4} pictures  mean {:.4f}  worst {:.4f}\n", title, errors.size(), mean(),
               worst());
  }
};

/// The volume of the voxels whose centres, scaled to -1..1, pass `inside`.
cv::Mat volume_where(int side, bool (*inside)(cv::Point3d)) {
  cv::Mat volume(std::vector(3, side), CV_8U);
  for (int i = 0; i < side * side * side; ++i) {
    const cv::Point3d voxel = cv::Point3i(i % side, i / side % side, i / side / side);
    volume.data[i] = inside((voxel * 2 + cv::Point3d(1, 1, 1) * (1 - side)) / side) ? 255 : 0;
  }
  return volume;
}

TEST(BoxAccuracy, ShapesOfKnownDimension) {
  cv::RNG random(1);
  DimensionErrors ours, imagej;
  for (const KnownShape& shape : test::known_shapes()) {
    DimensionErrors own;
    for (int i = 0; i < 8; ++i) {
      const cv::Mat mask = test::draw_shape(shape.name, random_drawing(random, i, 200, 900));
      const double error = box_dimension(mask) - shape.dimension;
      own.add(error);
      ours.add(error);
      imagej.add(box_dimension(mask, imagej_box_sizes()) - shape.dimension);
    }
    own.print("  " + shape.name);
  }
  ours.print("200-900 pixels");
  imagej.print("200-900 pixels, ImageJ's sizes");
  EXPECT_LE(ours.mean(), 0.012);
  EXPECT_LE(ours.worst(), 0.05);
}

TEST(BoxAccuracy, CurvesDrawnWithAThickPen) {
  cv::RNG random(2);
  DimensionErrors ours, imagej;
  for (const auto& [name, dimension] :
       {std::pair{"line", 1.0}, {"circle", 1.0}, {"koch", std::log(4) / std::log(3)}}) {
    for (int i = 0; i < 24; ++i) {
      Drawing drawing = random_drawing(random, i, 200, 900);
      drawing.pen = 3 + i % 3;
      const cv::Mat mask = test::draw_shape(name, drawing);
      ours.add(box_dimension(mask) - dimension);
      imagej.add(box_dimension(mask, imagej_box_sizes()) - dimension);
    }
  }
  ours.print("pens of 3-5");
  imagej.print("pens of 3-5, ImageJ's sizes");
  EXPECT_LE(ours.worst(), 0.12);
}

TEST(BoxAccuracy, SmallShapesBeatFixedSizes) {
  cv::RNG random(3);
  DimensionErrors ours, imagej;
  for (const KnownShape& shape : test::known_shapes()) {
    for (int i = 0; i < 8; ++i) {
      const cv::Mat mask = test::draw_shape(shape.name, random_drawing(random, i, 32, 200));
      ours.add(box_dimension(mask) - shape.dimension);
      imagej.add(box_dimension(mask, imagej_box_sizes()) - shape.dimension);
    }
  }
  ours.print("32-200 pixels");
  imagej.print("32-200 pixels, ImageJ's sizes");
  EXPECT_LE(ours.mean(), imagej.mean() / 2);
}

TEST(BoxAccuracy, LargeShapes) {
  DimensionErrors ours;
  for (const KnownShape& shape : test::known_shapes()) {
    if (shape.name != "circle" && shape.name != "snowflake" && shape.name != "gasket") continue;
    const cv::Mat mask = test::draw_shape(shape.name, {.extent = 2600, .angle = 0.4});
    ours.add(box_dimension(mask) - shape.dimension);
  }
  ours.print("2600 pixels");
  EXPECT_LE(ours.mean(), 0.012);
}

TEST(BoxAccuracy, SquaresCubesAndStraightLinesAreExact) {
  for (const int side : {8, 9, 31, 100, 257}) {
    EXPECT_NEAR(box_dimension(cv::Mat::ones(side, side, CV_8U)), 2, 1e-12) << side;
    EXPECT_NEAR(box_dimension(cv::Mat::ones(1, side, CV_8U)), 1, 1e-12) << side;
    EXPECT_NEAR(box_dimension(cv::Mat::ones(side, 1, CV_8U)), 1, 1e-12) << side;
    EXPECT_NEAR(box_dimension(cv::Mat::eye(side, side, CV_8U)), 1, 1e-12) << side;
  }
  EXPECT_NEAR(box_dimension(cv::Mat::ones(5, 800, CV_8U)), 1, 1e-12);
  EXPECT_NEAR(box_dimension(cv::Mat(std::vector{50, 50, 50}, CV_8U, 1)), 3, 1e-12);
  EXPECT_NEAR(box_dimension(cv::Mat(std::vector{50, 1, 50}, CV_8U, 1)), 2, 1e-12);
}

TEST(BoxAccuracy, FractalsBuiltOnALatticeAreExact) {
  const cv::Mat gasket =
      test::lattice_fractal(2, 2, 8, [](int, int y, int x) { return (x & y) == 0; });
  EXPECT_NEAR(box_dimension(gasket), std::log2(3), 1e-12);
  const cv::Mat carpet =
      test::lattice_fractal(2, 3, 5, [](int, int y, int x) { return x != 1 || y != 1; });
  EXPECT_NEAR(box_dimension(carpet), std::log(8) / std::log(3), 1e-12);
  cv::Mat doubled;
  cv::resize(carpet, doubled, {}, 2, 2, cv::INTER_NEAREST);
  EXPECT_NEAR(box_dimension(doubled), std::log(8) / std::log(3), 1e-12);
  const cv::Mat checks =
      test::lattice_fractal(2, 5, 3, [](int, int y, int x) { return (x + y) % 2 == 0; });
  EXPECT_NEAR(box_dimension(checks), std::log(13) / std::log(5), 1e-12);
  const cv::Mat sponge =
      test::lattice_fractal(3, 3, 4, [](int z, int y, int x) { return z % 2 + y % 2 + x % 2 < 2; });
  EXPECT_NEAR(box_dimension(sponge), std::log(20) / std::log(3), 1e-12);
}

/// Squares of a quarter the side in the corners and of half the side in the middle, down to pixels.
void draw_five_squares(cv::Mat square) {
  const int quarter = square.rows / 4;
  if (quarter == 0) {
    square = 255;
    return;
  }
  draw_five_squares(square(cv::Rect(quarter, quarter, 2 * quarter, 2 * quarter)));
  for (const int x : {0, 3 * quarter}) {
    for (const int y : {0, 3 * quarter})
      draw_five_squares(square(cv::Rect(x, y, quarter, quarter)));
  }
}

TEST(BoxAccuracy, ALatticeFractalOfSeveralRatios) {
  // 2^-D + 4 * 4^-D = 1
  const double truth = std::log2((1 + std::sqrt(17)) / 2);
  for (const int side : {256, 512, 1024}) {
    cv::Mat picture(side, side, CV_8U, cv::Scalar(0));
    draw_five_squares(picture);
    EXPECT_NEAR(box_dimension(picture), truth, 0.05) << side;
  }
}

TEST(BoxAccuracy, SmoothBodiesInAVolume) {
  const double ball = box_dimension(volume_where(128, [](auto p) { return p.dot(p) < 1; }));
  const double sphere = box_dimension(
      volume_where(128, [](auto p) { return std::abs(cv::norm(p) - 0.98) < 1.0 / 128; }));
  const double plane = box_dimension(
      volume_where(128, [](auto p) { return std::abs(p.z - 0.3 * p.x - 0.5 * p.y) < 1.0 / 128; }));
  fmt::print("128 voxels: ball {:.3f}, sphere {:.3f}, tilted plane {:.3f}\n", ball, sphere, plane);
  EXPECT_NEAR(ball, 3, 0.1);
  EXPECT_NEAR(sphere, 2, 0.1);
  EXPECT_NEAR(plane, 2, 0.1);
}

TEST(BoxAccuracy, DoubledPixelsDoNotMakeACurveASolid) {
  cv::Mat doubled;
  cv::resize(test::draw_shape("circle", {.extent = 300}), doubled, {}, 2, 2, cv::INTER_NEAREST);
  EXPECT_NEAR(box_dimension(doubled), 1, 0.12);
}

TEST(BoxAccuracy, LosingAFewPixelsMakesNoJump) {
  cv::RNG random(4);
  DimensionErrors changes;
  for (const KnownShape& shape : test::known_shapes()) {
    for (int i = 0; i < 2; ++i) {
      const cv::Mat mask = test::draw_shape(shape.name, random_drawing(random, i, 200, 500));
      cv::Mat noise(mask.size(), CV_8U);
      random.fill(noise, cv::RNG::UNIFORM, 0, 200);
      changes.add(box_dimension(mask & (noise != 0)) - box_dimension(mask));
    }
  }
  changes.print("change on losing 0.5% of pixels");
  EXPECT_LE(changes.worst(), 0.05);
}

TEST(BoxAccuracy, AnyObjectOfEightPixelsGetsSizesThatRepeatWhateverThePadding) {
  EXPECT_EQ(default_box(cv::Mat::ones(4, 4, CV_8U)).status, Status::undefined);
  EXPECT_EQ(default_box(cv::Mat::ones(7, 7, CV_8U)).status, Status::undefined);
  test::for_all(200, [] {
    cv::Mat noise(test::pick(1, 60), test::pick(8, 90), CV_8U), padded;
    cv::RNG(test::pick(1, 1 << 30)).fill(noise, cv::RNG::UNIFORM, 0, 100);
    cv::Mat mask = noise < test::pick(0, 100);
    mask.data[0] = mask.data[mask.total() - 1] = 255;
    cv::copyMakeBorder(mask, padded, test::pick(0, 9), 3, test::pick(0, 70), 1,
                       cv::BORDER_CONSTANT);
    const Result result = default_box(mask);
    EXPECT_GE(result.scales.size(), 3U);
    EXPECT_EQ(default_box(padded).dimension, result.dimension);
    EXPECT_EQ(default_box(mask, result.scales).dimension, result.dimension);
  });
}

TEST(BoxAccuracy, ALargeObjectCostsTwoPassesAndFewGrids) {
  // The mean counts of a long line, from a hairline to a broad band.
  for (const double thickness : {1.0, 5.0, 30.0, 150.0, 1000.0}) {
    std::vector<std::size_t> passes;
    detail::default_box_curve({{0, 0, 0}, {1, 4096, 4096}}, [&](std::vector<double> sizes) {
      passes.push_back(sizes.size());
      for (double& s : sizes) s = std::ceil(9000 * (thickness + s - 1) / (s * s));
      return sizes;
    });
    EXPECT_LE(passes.size(), 2U);
    EXPECT_LE(std::reduce(passes.begin(), passes.end()), 40U) << thickness;
  }
}

}  // namespace
}  // namespace fuzzyfd
