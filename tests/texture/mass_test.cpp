#include <gmock/gmock.h>

#include <cmath>
#include <numeric>

#include "fuzzyfd/error.hpp"
#include "fuzzyfd/methods.hpp"
#include "fuzzyfd/random_fields.hpp"
#include "fuzzyfd/texture.hpp"
#include "support/property.hpp"
#include "texture/samples.hpp"

namespace fuzzyfd::test::textures {
namespace {

using ::testing::DoubleNear;
using ::testing::Each;
using ::testing::HasSubstr;
using ::testing::Pointwise;

const std::vector<double>& series(const Result& result, const char* name) {
  return std::get<std::vector<double>>(result.details.at(name));
}

cv::Mat lattice_gasket() {
  cv::Mat gasket(256, 256, CV_8U);
  gasket.forEach<uchar>(
      [](uchar& value, const int* at) { value = (at[0] & at[1]) == 0 ? 200 : 9; });
  return gasket;
}

/// NaN if no box with mass lies in the region.
double plain_lacunarity(const Image& image, int size) {
  const Bounds box{{}, {image.values.dims == 3 ? size : 1, size, size}};
  Bounds corners = whole(image.values);
  for (int axis = 0; axis < 3; ++axis) corners.end[axis] -= box.end[axis] - 1;
  double boxes = 0, first = 0, second = 0;
  each_pixel(corners, [&](const Index3& corner) {
    double mass = 0;
    each_pixel(box.moved(corner), [&](const Index3& at) { mass += value_at(image, at); });
    if (std::isnan(mass)) return;
    boxes += 1;
    first += mass;
    second += mass * mass;
  });
  return boxes * second / (first * first);
}

TEST(Lacunarity, MatchesThePublishedAlternatingCube) {
  cv::Mat cube(std::vector{5, 5, 5}, CV_8U);
  for (int i = 0; i < 125; ++i) cube.data[i] = i % 2;
  // From the tests of the R package lacunr.
  const std::vector<double> expected = {125.0 / 62, 1, 132678.0 / 132496, 1, 1};
  for (const MassKind kind : {MassKind::binary, MassKind::gray}) {
    EXPECT_THAT(lacunarity(cube, {{kind}, {1, 2, 3, 4, 5}}).counts,
                Pointwise(DoubleNear(1e-14), expected));
  }
}

TEST(Lacunarity, EqualsItsDefinition) {
  for_all(80, [] {
    const Image image = random_image(40, 10);
    std::vector<double> expected;
    for (const int size : {1, 2, 3, 7}) {
      if (const double value = plain_lacunarity(image, size); value > 0) expected.push_back(value);
    }
    EXPECT_THAT(lacunarity(image, {{MassKind::gray}, {1, 2, 3, 7}}).counts,
                Pointwise(DoubleNear(1e-10), expected));
  });
}

TEST(Lacunarity, IsRightOnEveryVectorTarget) {
  const cv::Mat picture = noise({24, 150}, 256, 1);
  cv::Mat deep;
  picture.convertTo(deep, CV_16U, 200);
  on_every_vector_target([&] {
    for (const Image& image : {Image(picture), Image(deep, noise({24, 150}, 255, 2))}) {
      for (const int size : {1, 3, 17}) {
        EXPECT_THAT(lacunarity(image, {{MassKind::gray}, {size}}).counts,
                    Pointwise(DoubleNear(1e-10), {plain_lacunarity(image, size)}));
      }
    }
  });
}

TEST(Lacunarity, OfIndependentPixelsFollowsTheBinomialLaw) {
  const Result result =
      lacunarity(noise({400, 400}, 4, 1), {.mass = {.foreground = {2}}, .sizes = {1, 2, 4}});
  EXPECT_EQ(result.parameters.at("mass"), Value("binary"));
  // 1 + (1 - p) / (p s^2), with p = 1/4.
  EXPECT_THAT(result.counts, Pointwise(DoubleNear(0.03), {4.0, 1.75, 1.1875}));
}

TEST(Lacunarity, SaysWhichSizesDoNotFit) {
  const Result result = lacunarity(noise({10, 30}, 256, 1), {.sizes = {1, 2, 11}});
  EXPECT_THAT(result.scales, testing::ElementsAre(1, 2));
  EXPECT_THAT(result.warnings, testing::Contains(HasSubstr("11")));
}

TEST(Multifractal, MatchesCascadesInTwoAndThreeDimensions) {
  const CascadeOptions cascades[] = {
      {.size = 256},
      {.size = 256, .weights = {0.7, 0.2, 0.09, 0.01}, .seed = 4},
      {.size = 32, .weights = {0.3, 0.2, 0.1, 0.1, 0.1, 0.1, 0.05, 0.05}, .dimensions = 3}};
  for (const CascadeOptions& options : cascades) {
    const Result result = multifractal(cascade(options));
    ASSERT_EQ(series(result, "q").size(), 11);
    for (int q = -5; q <= 5; ++q) {
      double moment = 0, alpha = 0, f = 0;
      for (const double p : options.weights) moment += std::pow(p, q);
      for (const double p : options.weights) {
        const double weight = std::pow(p, q) / moment;
        alpha -= weight * std::log2(p);
        f -= weight * std::log2(weight);
      }
      EXPECT_NEAR(series(result, "d_q")[q + 5], q == 1 ? f : std::log2(moment) / (1 - q), 1e-5);
      EXPECT_NEAR(series(result, "alpha")[q + 5], alpha, 1e-5);
      EXPECT_NEAR(series(result, "f_alpha")[q + 5], f, 1e-5);
    }
    EXPECT_NEAR(result.dimension.value(), series(result, "d_q")[6], 1e-12);
    EXPECT_THAT(result.warnings, testing::IsEmpty());
  }
}

TEST(Multifractal, TakesAnyOrdersAndStillGivesD1) {
  const Result result = multifractal(cascade({.size = 64}), {.q = {2.5, -0.5}});
  const auto exact = [](double q) {
    return std::log2(std::pow(0.4, q) + std::pow(0.3, q) + std::pow(0.2, q) + std::pow(0.1, q)) /
           (1 - q);
  };
  EXPECT_THAT(series(result, "d_q"), Pointwise(DoubleNear(1e-6), {exact(-0.5), exact(2.5)}));
  EXPECT_NEAR(result.dimension.value(), exact(1 + 1e-7), 1e-5);
  EXPECT_THROW(multifractal(lattice_gasket(), {.q = {100}}), UsageError);
}

TEST(Multifractal, APaddedGasketHasOneDimension) {
  cv::Mat padded;
  cv::copyMakeBorder(lattice_gasket(), padded, 13, 40, 5, 7, cv::BORDER_CONSTANT, 9);
  const Result result = multifractal(padded);
  EXPECT_EQ(result.parameters.at("mass"), Value("binary"));
  EXPECT_THAT(series(result, "d_q"), Each(DoubleNear(std::log2(3), 1e-9)));
}

TEST(Multifractal, PartialBoxesDoNotSpoilAnEvenMass) {
  const Image even(cv::Mat(101, 77, CV_16U, cv::Scalar(300)), noise({101, 77}, 2, 1));
  EXPECT_THAT(series(multifractal(even), "d_q"), Each(DoubleNear(2, 1e-9)));
}

TEST(Mass, NegativeValuesNeedARange) {
  const cv::Mat positive = cascade({.size = 64});
  cv::Mat shifted;
  positive.convertTo(shifted, CV_64F, 1, -1000);
  for (const char* method : {"lacunarity", "multifractal"}) {
    EXPECT_THAT(measure(shifted, method).message, HasSubstr("`range`"));
    EXPECT_NEAR(measure(shifted, method, {{"range", "-1000:0"}}).dimension.value(),
                measure(positive, method).dimension.value(), 1e-9);
  }
}

TEST(Mass, AnyUnitGivesTheSameDimensionAndNoMassGivesNone) {
  const cv::Mat masses = cascade({.size = 64});
  for (const char* method : {"lacunarity", "multifractal"}) {
    for (const double unit : {1e-200, 1e200}) {
      cv::Mat scaled;
      masses.convertTo(scaled, CV_64F, unit);
      EXPECT_NEAR(measure(scaled, method).dimension.value(),
                  measure(masses, method).dimension.value(), 1e-9);
    }
    EXPECT_THAT(measure(cv::Mat(cv::Mat::zeros(9, 9, CV_8U)), method).message,
                HasSubstr("no foreground"));
  }
}

}  // namespace
}  // namespace fuzzyfd::test::textures
