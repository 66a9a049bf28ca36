// `roughness` on surfaces that were made on a finer grid and then seen through an instrument.

#include <gmock/gmock.h>

#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

#include "fuzzyfd/random_fields.hpp"
#include "fuzzyfd/texture.hpp"
#include "texture/samples.hpp"

namespace fuzzyfd::test::textures {
namespace {

constexpr int fineness = 2, fine_margin = 16, fine_side = 512 * fineness + 2 * fine_margin;

cv::Mat sampled(const cv::Mat& fine) {
  cv::Mat picture;
  const cv::Range inner(fine_margin, fine_side - fine_margin);
  cv::resize(fine(inner, inner), picture, {512, 512}, 0, 0, cv::INTER_NEAREST);
  return picture;
}

cv::Mat through_blur(const cv::Mat& fine, double blur) {
  cv::Mat blurred = fine.clone();
  if (blur > 0) cv::GaussianBlur(fine, blurred, {}, blur * fineness);
  return sampled(blurred);
}

cv::Mat through_kernel(const cv::Mat& fine, const cv::Mat& kernel) {
  cv::Mat blurred;
  cv::filter2D(fine, blurred, CV_32F, cv::Mat_<float>(kernel) / cv::sum(kernel)[0]);
  return sampled(blurred);
}

double deviation_of(const cv::Mat& picture) {
  cv::Scalar mean, deviation;
  cv::meanStdDev(picture, mean, deviation);
  return deviation[0];
}

cv::Mat with_noise(const cv::Mat& picture, double deviation, cv::RNG& random) {
  cv::Mat added(picture.size(), picture.type());
  random.fill(added, cv::RNG::NORMAL, 0, deviation);
  return picture + added;
}

cv::Mat through_jpeg(const cv::Mat& picture, int quality) {
  std::vector<uchar> bytes;
  cv::imencode(".jpg", to_8_bits(picture), bytes, {cv::IMWRITE_JPEG_QUALITY, quality});
  return cv::imdecode(bytes, cv::IMREAD_GRAYSCALE);
}

TEST(Roughness, SeesThroughItsModelAndOthers) {
  cv::RNG random(15);
  std::map<std::string, std::vector<double>> errors;
  double covered = 0, warned = 0;
  for (int tenths = 2; tenths <= 8; ++tenths) {
    const double truth = 3 - tenths / 10.0;
    const BrownianSurfaces surfaces(fine_side, tenths / 10.0);
    const auto add = [&](const char* instrument, const cv::Mat& picture) {
      Result result = roughness(picture);
      errors[instrument].push_back(std::abs(result.dimension.value_or(0) - truth));
      return result;
    };
    for (int pair = 0; pair < 4; ++pair) {
      for (const cv::Mat& fine : surfaces.pair(100 * tenths + pair)) {
        for (const double blur : {0.0, 0.5, 1.0, 1.5}) {
          const cv::Mat blurred = through_blur(fine, blur);
          const double noise = 0.01 * random.uniform(0, 3) * deviation_of(blurred);
          const Result result = add("model", with_noise(blurred, noise, random));
          const Interval interval = result.interval.value_or(Interval{});
          covered += interval.low <= truth && truth <= interval.high ? 1 : 0;
          warned += result.warnings.empty() ? 0 : 1;
          if (blur < 1 || !result.warnings.empty()) continue;
          EXPECT_NEAR(std::get<double>(result.details.at("blur")), blur, 0.2 * blur);
          EXPECT_NEAR(std::get<double>(result.details.at("noise")), noise,
                      0.01 * deviation_of(blurred));
        }
        if (pair > 0) continue;
        const double percent = 0.01 * deviation_of(fine);
        const cv::Mat disc = cv::getStructuringElement(cv::MORPH_ELLIPSE, {9, 9});
        add("defocus", with_noise(through_kernel(fine, disc), percent, random));
        add("pixel averaging", through_kernel(fine, cv::Mat::ones(fineness, fineness, CV_8U)));
        add("JPEG", through_jpeg(with_noise(through_blur(fine, 1), 2 * percent, random), 90));
      }
    }
  }
  for (const auto& [instrument, own] : errors)
    EXPECT_LE(cv::mean(own)[0], instrument == "model" ? 0.02 : 0.06) << instrument;
  const auto cases = static_cast<double>(errors["model"].size());
  EXPECT_THAT(covered / cases, testing::AllOf(testing::Ge(0.88), testing::Le(0.99)));
  EXPECT_LE(warned / cases, 0.05);
}

TEST(Roughness, DoubtsBlurredWhiteNoise) {
  cv::RNG random(3);
  for (const int side : {48, 128, 512}) {
    for (const double blur : {0.01, 0.4, 0.7, 1.0, 2.0, 4.0, 8.0, 16.0}) {
      for (const double share : {0.0, 0.05}) {
        cv::Mat picture = with_noise(cv::Mat::zeros(side, side, CV_32F), 1, random);
        cv::GaussianBlur(picture, picture, {}, blur);
        const Result result = roughness(with_noise(picture, share * deviation_of(picture), random));
        EXPECT_TRUE(!result.dimension || !result.warnings.empty()) << side << " " << blur;
        EXPECT_EQ(result.message.empty(), result.dimension.has_value());
      }
    }
  }
}

TEST(Roughness, TakesAKnownInstrumentAndAMask) {
  cv::RNG random(4);
  cv::Mat disc = cv::Mat::zeros(512, 512, CV_8U);
  cv::circle(disc, {256, 256}, 250, 255, cv::FILLED);
  const BrownianSurfaces surfaces(fine_side, 0.4);
  cv::Vec3d mean;
  for (int seed = 0; seed < 3; ++seed) {
    for (const cv::Mat& fine : surfaces.pair(seed)) {
      cv::Mat picture = with_noise(through_blur(fine, 1.5), 0.1, random);
      const Result fitted = roughness(picture),
                   known = roughness(picture, {.blur = 1.5, .noise = 0.1});
      EXPECT_EQ(known.details.at("blur"), Detail(1.5));
      EXPECT_LT(known.interval.value().high - known.dimension.value(),
                fitted.interval.value().high - fitted.dimension.value());
      const Result wrong = roughness(picture, {.blur = 0, .noise = 0});
      EXPECT_TRUE(!wrong.dimension || !wrong.warnings.empty());
      picture.setTo(1e4, disc == 0);
      const Result masked = roughness({picture, disc});
      mean +=
          cv::Vec3d(*known.dimension, masked.dimension.value(), known.fit.value().intercept) / 6;
    }
  }
  EXPECT_NEAR(mean[0], 2.6, 0.02);
  EXPECT_NEAR(mean[1], 2.6, 0.03);
  // The surface has V = (4 - 4^H) h^2H, in pixels of the fine grid.
  EXPECT_NEAR(mean[2], std::log((4 - std::pow(4, 0.4)) * std::pow(fineness, 0.8)), 0.1);
}

}  // namespace
}  // namespace fuzzyfd::test::textures
