#include <gmock/gmock.h>

#include <cmath>
#include <opencv2/imgproc.hpp>

#include "fuzzyfd/error.hpp"
#include "fuzzyfd/methods.hpp"
#include "fuzzyfd/random_fields.hpp"
#include "fuzzyfd/texture.hpp"
#include "support/files.hpp"
#include "support/property.hpp"
#include "texture/samples.hpp"

namespace fuzzyfd::test::textures {
namespace {

using ::testing::Contains;
using ::testing::DoubleNear;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Pointwise;

cv::Mat rescaled(const cv::Mat& values, int depth, double gain, double offset) {
  cv::Mat result;
  values.convertTo(result, depth, gain, offset);
  return result;
}

TEST(Variogram, EqualsItsDefinition) {
  for_all(60, [] {
    const Image image = random_image(50, 12);
    const Result result = variogram(image, {.sizes = {1, 2, 5}, .quantum = 1});
    const auto expected = plain_variogram(image, whole(image.values), result.scales, 1);
    EXPECT_THAT(result.counts, Pointwise(DoubleNear(1e-8), expected));
    const double slope = log_slope(result.scales, expected);
    ASSERT_EQ(result.dimension.has_value(), !std::isnan(slope));
    if (result.dimension) {
      EXPECT_NEAR(*result.dimension, image.values.dims + 1 - slope / 2, 1e-9);
    }
  });
}

TEST(Variogram, RecoversBrownianSurfacesInFloatAndAt8Bits) {
  for (const double hurst : {0.1, 0.5, 0.9}) {
    const BrownianSurfaces surfaces(512, hurst);
    double error = 0, rounded_error = 0;
    for (int seed = 0; seed < 2; ++seed) {
      for (const cv::Mat& surface : surfaces.pair(seed)) {
        const Result result = variogram(surface);
        EXPECT_THAT(result.warnings, IsEmpty());
        error += std::abs(result.dimension.value() - (3 - hurst)) / 4;
        rounded_error +=
            std::abs(variogram(to_8_bits(surface)).dimension.value() - (3 - hurst)) / 4;
      }
    }
    EXPECT_LE(error, 0.005) << hurst;
    EXPECT_LE(rounded_error, 0.01) << hurst;
  }
}

TEST(Variogram, IntervalCoversTheTruthWithAndWithoutAMask) {
  cv::Mat disc = cv::Mat::zeros(96, 96, CV_8U);
  cv::circle(disc, {48, 48}, 46, 255, cv::FILLED);
  for (const double hurst : {0.2, 0.7}) {
    const BrownianSurfaces surfaces(96, hurst);
    int covered[2] = {0, 0};
    for (int seed = 0; seed < 100; ++seed) {
      for (const cv::Mat& surface : surfaces.pair(seed)) {
        for (const int masked : {0, 1}) {
          const Image image(surface, masked == 1 ? disc : cv::Mat());
          const Interval interval = variogram(image, {.quantum = 0}).interval.value();
          covered[masked] += interval.low <= 3 - hurst && 3 - hurst <= interval.high ? 1 : 0;
        }
      }
    }
    EXPECT_THAT(covered, testing::Each(testing::AllOf(testing::Ge(176), testing::Le(198))));
  }
}

TEST(Variogram, IgnoresGainOffsetAndPixelType) {
  const cv::Mat surface = brownian_surface(128, 0.9, 1), levels = to_8_bits(surface);
  EXPECT_NEAR(variogram(rescaled(surface, CV_64F, 100, 7)).dimension.value(),
              variogram(surface).dimension.value(), 1e-9);
  const double expected = variogram(levels).dimension.value();
  const Result deep = variogram(rescaled(levels, CV_16U, 100, 7));
  EXPECT_EQ(deep.parameters.at("quantum"), Value(100.0));
  EXPECT_NEAR(deep.dimension.value(), expected, 1e-12);
  EXPECT_NEAR(variogram(rescaled(levels, CV_32F, -1.0 / 255, 0.3)).dimension.value(), expected,
              1e-5);
}

TEST(Variogram, MovesPastLagsThatRoundingHides) {
  const cv::Mat coarse = rescaled(to_8_bits(brownian_surface(256, 0.8, 3)), CV_8U, 0.15, 0);
  const Result result = variogram(coarse);
  EXPECT_GT(result.scales.front(), 1);
  EXPECT_NEAR(result.dimension.value(), 2.2, 0.1);
  EXPECT_THAT(variogram(coarse, {.sizes = {1, 4, 8, 16}}).warnings, Contains(HasSubstr("lag 1")));
}

TEST(Variogram, AShortRoughAxisDoesNotPassForASlope) {
  // Every slice is one surface at a height of its own, and there are too few for the long lags.
  const cv::Mat surface = brownian_surface(128, 0.5, 1);
  cv::Mat volume(std::vector{5, 128, 128}, CV_32F);
  for (int z = 0; z < 5; ++z) {
    cv::Mat slice(128, 128, CV_32F, volume.ptr(z));
    surface.convertTo(slice, CV_32F, 1, 50 * (z % 2));
  }
  EXPECT_NEAR(variogram(volume).dimension.value(), 3.5, 0.03);
}

TEST(Variogram, WhiteNoiseFillsItsSpace) {
  EXPECT_NEAR(variogram(noise({200, 200}, 256, 1)).dimension.value(), 3, 0.01);
  EXPECT_NEAR(variogram(noise({40, 40, 40}, 256, 1)).dimension.value(), 4, 0.01);
}

TEST(Variogram, WarnsOfWhatIsNotFractal) {
  cv::Mat blurred, waves(128, 128, CV_32F);
  cv::GaussianBlur(brownian_surface(128, 0.5, 1), blurred, {}, 4);
  EXPECT_THAT(variogram(blurred).warnings, Contains(HasSubstr("smooth or blurred")));
  waves.forEach<float>([](float& value, const int* at) { value = std::sin(at[1] * 1.3F); });
  EXPECT_THAT(variogram(waves).warnings, Contains(HasSubstr("not straight")));
}

TEST(Variogram, IsUndefinedWithoutRoughnessOrRoom) {
  cv::Mat ramp(40, 40, CV_8U);
  ramp.forEach<uchar>([](uchar& value, const int* at) { value = 2 * at[0] + at[1]; });
  EXPECT_THAT(variogram(ramp).message, HasSubstr("plane"));
  EXPECT_THAT(variogram(noise({4, 4}, 256, 1)).message, HasSubstr("too few scales"));
  EXPECT_THAT(variogram({ramp, cv::Mat::zeros(40, 40, CV_8U)}).message, HasSubstr("empty"));
  const Result tiny = variogram(noise({6, 6}, 256, 1));
  EXPECT_TRUE(tiny.dimension && !tiny.interval);
  EXPECT_THROW(variogram(ramp, {.sizes = {0, 1}}), UsageError);
  EXPECT_THROW(variogram(ramp, {.quantum = -1}), UsageError);
}

TEST(Dbc, EqualsItsDefinition) {
  for_all(60, [] {
    const Image image = random_image(50, 12);
    const double height = pick(1, 40) / 4.0;
    const Result result =
        dbc(image, {.sizes = {2, 3, 8}, .origin = Origin::corner, .height = height});
    EXPECT_THAT(result.counts,
                Pointwise(DoubleNear(1e-8),
                          plain_dbc_counts(image, whole(image.values), result.scales, height)));
  });
}

TEST(Dbc, RunsFromAPlaneToAFullChequerboard) {
  const cv::Mat flat(75, 90, CV_8U, cv::Scalar(40));
  EXPECT_NEAR(dbc({flat, noise({75, 90}, 3, 1)}).dimension.value(), 2, 1e-12);
  cv::Mat board(64, 64, CV_8U);
  board.forEach<uchar>([](uchar& value, const int* at) { value = (at[0] + at[1]) % 2 * 255; });
  const Result result = dbc(board);
  EXPECT_THAT(result.counts, testing::ElementsAre(32768, 4096, 512, 64));
  EXPECT_NEAR(result.dimension.value(), 3, 1e-12);
}

TEST(Dbc, ReadsLowOnBrownianSurfacesAsAnIndependentCountDoes) {
  for (const auto& [hurst, expected] : {std::pair{0.1, 2.56}, {0.5, 2.23}}) {
    EXPECT_NEAR(dbc(brownian_surface(512, hurst, 1)).dimension.value(), expected, 0.05);
  }
}

TEST(Blanket, EqualsItsDefinition) {
  const auto expect_plain = [](const Image& image) {
    const Result result = blanket(image, {.sizes = {1, 2, 5}});
    const Bounds all = whole(image.values);
    std::vector<double> expected = plain_blanket_areas(image, all, all, {1, 2, 5});
    // An empty region has no curve.
    std::erase(expected, 0);
    EXPECT_EQ(result.counts, expected);
  };
  for_all(40, [&] { expect_plain(random_image(50, 12)); });
  expect_plain({noise({700, 400}, 256, 1), noise({700, 400}, 9, 2)});
  EXPECT_EQ(blanket(cv::Mat(40, 40, CV_8U, cv::Scalar(9))).dimension, 2);
}

TEST(Variogram, IsTheSameOnEveryVectorTargetAndPixelType) {
  const Image levels(noise({70, 1100}, 100, 1), noise({70, 1100}, 9, 2));
  const std::vector<double> expected = plain_variogram(levels, whole(levels.values), {1, 3}, 0);
  const Image floats(brownian_surface(200, 0.5, 1));
  const Result first = variogram(floats);
  on_every_vector_target([&] {
    for (const int depth : {CV_8U, CV_8S, CV_16U, CV_16S, CV_32S, CV_32F, CV_64F}) {
      const Image image(rescaled(levels.values, depth, 1, 0), levels.region);
      EXPECT_THAT(variogram(image, {{1, 3}, 0}).counts, Pointwise(DoubleNear(1e-8), expected));
    }
    EXPECT_EQ(variogram(floats).counts, first.counts);
  });
}

TEST(TextureMethods, ARectangularRegionEqualsItsCrop) {
  const cv::Mat gravel = texture("gravel");
  const cv::Rect part(33, 70, 150, 101);
  cv::Mat region = cv::Mat::zeros(gravel.size(), CV_8U);
  region(part) = 1;
  for (const char* method :
       {"variogram", "dbc", "lacunarity", "multifractal", "fourier", "blanket"}) {
    const Result masked = measure({gravel, region}, method),
                 cropped = measure(gravel(part), method);
    EXPECT_EQ(masked.counts, cropped.counts) << method;
    EXPECT_EQ(masked.interval.value().low, cropped.interval.value().low) << method;
  }
}

TEST(TextureMethods, RepeatFromTheirParametersOnAnyThreads) {
  const Image image(brownian_surface(600, 0.5, 1) + 1000, noise({600, 600}, 256, 1));
  for (const char* method :
       {"variogram", "dbc", "lacunarity", "multifractal", "roughness", "blanket"}) {
    const Result first = measure(image, method);
    const Result again = measure(image, method, first.parameters, {.threads = 1});
    EXPECT_EQ(first.dimension.value(), again.dimension.value()) << method;
    EXPECT_EQ(first.parameters, again.parameters) << method;
  }
}

}  // namespace
}  // namespace fuzzyfd::test::textures
