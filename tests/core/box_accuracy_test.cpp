// The default sizes of `box`, against theory. The figures printed are those in docs/box-sizes.md.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <opencv2/core.hpp>
#include <opencv2/imgproc.hpp>
#include <string>
#include <vector>

#include "fuzzyfd/box.hpp"
#include "fuzzyfd/methods.hpp"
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

constexpr int seeds = 10;

struct DimensionErrors {
  std::vector<double> errors;
  /// Those whose interval holds the truth.
  int covered = 0;
  int called_thick = 0;

  void add(double error) { errors.push_back(std::abs(error)); }
  void add(const Result& result, double truth) {
    add(result.dimension.value_or(HUGE_VAL) - truth);
    const Interval interval = result.interval.value_or(Interval{});
    covered += interval.low <= truth + 1e-9 && truth - 1e-9 <= interval.high ? 1 : 0;
    for (const std::string& warning : result.warnings)
      called_thick += warning.ends_with("[thick-strokes]") ? 1 : 0;
  }
  [[nodiscard]] double mean() const { return cv::mean(errors)[0]; }
  [[nodiscard]] double worst() const { return std::ranges::max(errors); }
  [[nodiscard]] double share(std::ptrdiff_t count) const {
    return static_cast<double>(count) / static_cast<double>(errors.size());
  }
  [[nodiscard]] double share_within(double bound) const {
    return share(std::ranges::count_if(errors, [&](double error) { return error <= bound; }));
  }
  void print(const std::string& title) const {
    fmt::print(
        "{:<32} {:>4} pictures  mean {:.4f}  worst {:.4f}  within 0.05 {:.3f}  covered {:.3f}  "
        "thick-strokes {:.3f}\n",
        title, errors.size(), mean(), worst(), share_within(0.05), share(covered),
        share(called_thick));
  }
};

struct Trial {
  DimensionErrors ours, imagej;

  void add(const cv::Mat& mask, double truth) {
    ours.add(default_box(mask), truth);
    imagej.add(default_box(mask, imagej_box_sizes()), truth);
  }
  void print(const std::string& title) const {
    ours.print(title);
    imagej.print("  with ImageJ's sizes");
  }
};

/// Every known shape in each of the four ways, under every seed.
Trial draw_known_shapes(int least_extent, int greatest_extent) {
  Trial trial;
  for (int seed = 1; seed <= seeds; ++seed) {
    cv::RNG random(seed);
    for (const KnownShape& shape : test::known_shapes()) {
      for (int i = 0; i < 4; ++i)
        trial.add(
            test::draw_shape(shape.name, random_drawing(random, i, least_extent, greatest_extent)),
            shape.dimension);
    }
  }
  trial.print(fmt::format("{}-{} pixels", least_extent, greatest_extent));
  return trial;
}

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
  const DimensionErrors ours = draw_known_shapes(200, 900).ours;
  EXPECT_LE(ours.mean(), 0.012);
  EXPECT_GE(ours.share_within(0.05), 0.99);
  EXPECT_GE(ours.share(ours.covered), 0.95);
  EXPECT_LE(ours.share(ours.called_thick), 0.05);
}

TEST(BoxAccuracy, CurvesDrawnWithAThickPen) {
  Trial trial;
  for (int seed = 1; seed <= seeds; ++seed) {
    cv::RNG random(seed);
    for (const auto& [name, dimension] :
         {std::pair{"line", 1.0}, {"circle", 1.0}, {"koch", std::log(4) / std::log(3)}}) {
      for (int i = 0; i < 12; ++i) {
        Drawing drawing = random_drawing(random, i, 200, 900);
        drawing.pen = 3 + i % 3;
        trial.add(test::draw_shape(name, drawing), dimension);
      }
    }
  }
  trial.print("pens of 3-5");
  EXPECT_LE(trial.ours.worst(), 0.08);
  EXPECT_LE(trial.ours.share(trial.ours.called_thick), 0.05);
}

TEST(BoxAccuracy, SmallShapesBeatFixedSizes) {
  const Trial trial = draw_known_shapes(32, 200);
  EXPECT_LE(trial.ours.mean(), trial.imagej.mean() / 2);
  EXPECT_GE(trial.ours.share(trial.ours.covered), 0.9);
}

TEST(BoxAccuracy, ARingThickensWithoutASilentJump) {
  for (const int radius : {40, 100, 250, 600}) {
    Result thinner;
    for (int thickness = 1; thickness < std::min(radius, 60); thickness += 2) {
      cv::Mat ring = cv::Mat::zeros(2 * radius + 1, 2 * radius + 1, CV_8U);
      cv::circle(ring, {radius, radius}, radius, 255, cv::FILLED);
      cv::circle(ring, {radius, radius}, radius - thickness, 0, cv::FILLED);
      const Result result = default_box(ring);
      if (thinner.dimension && thinner.warnings.empty() && result.warnings.empty()) {
        EXPECT_NEAR(result.dimension.value_or(0), *thinner.dimension, 0.15)
            << radius << " " << thickness;
      }
      thinner = result;
    }
  }
}

TEST(BoxAccuracy, AStrayPixelFarFromASolidIsHarmlessOrWarnedOf) {
  for (const int side : {20, 40, 100, 300}) {
    cv::Mat picture = cv::Mat::zeros(700, 700, CV_8U);
    picture(cv::Rect(0, 0, side, side)) = 255;
    picture.at<std::uint8_t>(699, 699) = 255;
    const Result result = default_box(picture);
    EXPECT_TRUE(result.dimension > 1.85 || !result.warnings.empty()) << side;
  }
}

TEST(BoxAccuracy, AStrayPixelCostsAnExactGasketLittle) {
  for (const int depth : {7, 8, 9, 10}) {
    const cv::Mat gasket =
        test::lattice_fractal(2, 2, depth, [](int, int y, int x) { return (x & y) == 0; });
    const int side = gasket.rows;
    for (const cv::Point stray :
         {cv::Point(side + 9, side + 9), {side - 5, side - 5}, {5, side * 4 / 3}}) {
      cv::Mat padded;
      cv::copyMakeBorder(gasket, padded, 0, side / 2, 0, side / 2, cv::BORDER_CONSTANT);
      padded.at<std::uint8_t>(stray) = 255;
      EXPECT_NEAR(box_dimension(padded), std::log2(3), 0.08) << side << stray;
    }
  }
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

TEST(BoxAccuracy, AHugeObjectIsCountedInCells) {
  cv::Mat picture = cv::Mat::zeros(12001, 12001, CV_8U);
  cv::circle(picture, {6000, 6000}, 6000, 255);
  const Result result = box(picture);
  EXPECT_NEAR(result.dimension.value_or(0), 1, 0.012);
  // A circle dilated by a square of side s has the area 8 r s.
  for (std::size_t i = 0; i < result.scales.size(); ++i)
    EXPECT_NEAR(result.counts[i] * result.scales[i] / (8 * 6000), 1, 0.05) << result.scales[i];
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
    Image image(mask, mask);
    image.silhouette = true;
    EXPECT_EQ(measure(image, "box", result.parameters).dimension, result.dimension);
  });
}

}  // namespace
}  // namespace fuzzyfd
