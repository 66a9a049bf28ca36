#include <gmock/gmock.h>

#include <cmath>
#include <opencv2/core.hpp>

#include "fuzzyfd/error.hpp"
#include "fuzzyfd/fuzzy.hpp"
#include "fuzzyfd/generate.hpp"
#include "fuzzyfd/system.hpp"
#include "simd/escape.hpp"
#include "support/files.hpp"
#include "support/property.hpp"

namespace fuzzyfd {
namespace {

using testing::HasSubstr;

double survivors(const char* system, int size, Parameters more = {}) {
  more["size"] = size;
  return measure_system(system, "escape", more).counts.at(0);
}

TEST(Escape, CountsTheClassicSetsExactly) {
  for (int n = 1; n <= 11; ++n) EXPECT_EQ(survivors("gasket", 1 << n), std::pow(3, n));
  EXPECT_EQ(survivors("cantor", 729), 64);
  EXPECT_EQ(survivors("carpet", 729), std::pow(8, 6));
  EXPECT_EQ(survivors("vicsek", 243), std::pow(5, 5));
  EXPECT_EQ(survivors("menger", 27), std::pow(20, 3));
  EXPECT_EQ(survivors("identity", 100), 10'000);
  EXPECT_EQ(survivors("gasket", 256, {{"iterations", 200}}), std::pow(3, 8));
  EXPECT_EQ(survivors("gasket", 256, {{"window", "0,0.5,0.5,1"}}), std::pow(3, 8));
}

TEST(Escape, FindsTheWindowOfAMovedAndScaledSystem) {
  test::for_all(20, [] {
    const double scale = std::pow(10, test::pick(-4, 4)) * 1.37;
    const cv::Vec3d corner(test::pick(-50, 50) * scale / 7, test::pick(-50, 50) * scale / 7, 0);
    Ifs carpet = std::get<Ifs>(make_system("carpet").rule);
    for (auto& [matrix, offset] : carpet.maps) offset = scale * offset + corner - matrix * corner;
    const auto window = window_of({carpet});
    EXPECT_NEAR(window[1].low, corner[1], 1e-11 * scale);
    EXPECT_NEAR(window[0].high, corner[0] + scale, 1e-11 * scale);
    EXPECT_EQ(escape_dimension({carpet}, {.size = 81}).counts.at(0), 4096);
  });
}

/// Tries every map at every step, one point at a time.
int naive_ifs_steps(const Ifs& ifs, const std::vector<Interval>& window, const cv::Vec2d& point,
                    int left) {
  int best = 0;
  for (std::size_t i = 0; i < ifs.maps.size() && left > 0; ++i) {
    const auto& [matrix, offset] = ifs.maps[i];
    const cv::Vec2d next =
        matrix.get_minor<2, 2>(0, 0).inv() * (point - cv::Vec2d(offset[0], offset[1]));
    if (next[0] >= window[0].low && next[0] < window[0].high && next[1] >= window[1].low &&
        next[1] < window[1].high) {
      best = std::max(best, 1 + naive_ifs_steps(ifs, window, next, left - 1));
    }
  }
  return best;
}

TEST(Escape, StepsOfOverlappingMapsEqualThoseOfASearchFromEachPoint) {
  test::for_all(12, [] {
    const Parameters seed{{"seed", test::pick(0, 1000)}};
    const System system = make_system("random-ifs", seed);
    const auto window = window_of(system);
    Parameters drawing{{"render", "escape-time"}, {"size", 40}, {"iterations", 3}};
    drawing.insert(*seed.begin());
    const cv::Mat_<std::uint8_t> levels = generate("random-ifs", drawing).image;
    const double cell = (window[0].high - window[0].low) / 40;
    int wrong = 0;
    for (int row = 0; row < 40; ++row) {
      for (int column = 0; column < 40; ++column) {
        const cv::Vec2d point(window[0].low + column * cell, window[1].low + (39 - row) * cell);
        // As the lattice moves its points, which now and then takes one across a border.
        const cv::Vec2d nudge = 1e-6 * cell * cv::Vec2d(1, 1 / 1.137);
        wrong += levels(row, column) !=
                 85 * naive_ifs_steps(std::get<Ifs>(system.rule), window, point + nudge, 3);
      }
    }
    EXPECT_EQ(wrong, 0);
  });
}

TEST(Escape, EveryVectorTargetGivesTheStepsOfAScalarLoop) {
  test::for_all(40, [] {
    detail::ComplexIteration iteration{.degree = test::pick(2, 5),
                                       .iterations = test::pick(1, 300)};
    if (test::pick(0, 1) == 1)
      iteration.c = {test::pick(-100, 30) / 100.0, test::pick(0, 80) / 100.0};
    const double y = test::pick(-100, 100) / 100.0;
    std::vector<double> xs(test::pick(1, 1100));
    std::vector<std::uint32_t> expected(xs.size()), steps(xs.size());
    for (std::size_t i = 0; i < xs.size(); ++i) {
      const std::complex<double> point(xs[i] = -2.1 + 3.0 * i / xs.size(), y);
      std::complex<double> z = iteration.c ? point : 0;
      for (; static_cast<int>(expected[i]) < iteration.iterations; ++expected[i]) {
        std::complex<double> power = z;
        for (int k = 1; k < iteration.degree; ++k) power *= z;
        z = power + iteration.c.value_or(point);
        if (z.real() * z.real() + z.imag() * z.imag() > 4) break;
      }
    }
    test::on_every_vector_target([&] {
      detail::complex_escape_row(iteration, xs, y, steps.data());
      EXPECT_EQ(steps, expected);
    });
  });
}

TEST(Escape, MatchesIndependentCountsOfComplexSets) {
  const Parameters published{{"c", "-0.1+0.6557i"}, {"size", 512}};
  EXPECT_NEAR(measure_system("julia", "escape", published).dimension.value(), 1.642, 5e-4);
  // The unit disc, in a window of area 16.
  EXPECT_NEAR(survivors("julia", 512, {{"c", "0"}}) / (512 * 512), CV_PI / 16, 1e-3);
  // The Mandelbrot set's area is about 1.5066, in a window of area 9.
  EXPECT_NEAR(survivors("mandelbrot", 512, {{"iterations", 3000}}) / (512 * 512) * 9, 1.5066, 0.01);
}

TEST(Escape, TakesAnyCallableMap) {
  // Cantor's set times a square.
  const PointMap tripling{[](std::span<double> p) { p[0] = p[0] < 0.5 ? 3 * p[0] : 3 * p[0] - 2; }};
  const System system{tripling, {{0, 1}, {0, 1}, {5, 6}}};
  EXPECT_EQ(escape_dimension(system, {.size = 27, .iterations = 3}).counts.at(0), 8 * 27 * 27);
  EXPECT_THROW(escape_dimension({tripling}), UsageError);
}

TEST(Escape, ExplainsASystemThatHasNoEscapeTime) {
  EXPECT_THAT(measure_system("fern", "escape").message, HasSubstr("map 1 is singular"));
  const Parameters swelling{{"definition", "[[1.1,0,0,1.1,0,0], [0.2,0,0,0.2,1,1]]"}};
  EXPECT_THAT(measure_system("ifs", "escape-box", swelling).message,
              HasSubstr("map 1 does not contract"));
  EXPECT_GT(cv::countNonZero(generate("ifs", swelling).image), 10);
  const Parameters growing{{"definition", "[[2,0,0,2,0,0], [0.9,0,0,0.9,1,1]]"}};
  EXPECT_THAT(measure_system("ifs", "correlation", growing).message, HasSubstr("on average"));
  EXPECT_THROW(generate("ifs", growing), InputError);
}

TEST(Escape, RefusesWhatIsPastItsLimits) {
  EXPECT_THROW(survivors("gasket", 100'000), UsageError);
  EXPECT_THROW(measure_system("menger", "escape-box", {{"size", 2000}}), UsageError);
  EXPECT_THROW(survivors("julia", 65'536, {{"iterations", 1'000'000}}), UsageError);
  EXPECT_THROW(survivors("julia", 512, {{"window", "1,1.00000000000001,0,1"}}), UsageError);
  EXPECT_THROW(survivors("gasket", 64, {{"window", "1,0,0,1"}}), UsageError);
  EXPECT_THROW(survivors("gasket", 64, {{"part", "boundary"}}), UsageError);
}

TEST(FuzzyEscape, LevelsAreTheStepsSurvived) {
  // Of the gasket's 8 x 8 lattice, 16 points survive no step, 12 one, 9 two and 27 all three.
  const Result result = measure_system("gasket", "fuzzy-escape", {{"size", 8}});
  const auto& counts = result.level_counts;
  EXPECT_THAT((std::vector{counts.at(0), counts[85], counts[170], counts[255]}),
              testing::ElementsAre(16, 12, 9, 27));
  EXPECT_NEAR(result.dimension.value(), std::log2(3), 1e-12);
}

TEST(FuzzyEscape, CountsThePixelsThatTheSystemKeeps) {
  const System gasket = make_system("gasket");
  const cv::Mat brick = test::texture("brick");
  const Result result = fuzzy_escape(brick, gasket, {.iterations = 9});
  EXPECT_EQ(result.level, 98);
  EXPECT_EQ(result.level_counts.at(98), 2080);
  EXPECT_NEAR(result.dimension.value(), 1.224708, 1e-6);
  EXPECT_NEAR(fuzzy_escape(test::texture("grass"), gasket).dimension.value(), 0.870321, 1e-6);
  EXPECT_NEAR(fuzzy_escape(cv::Mat(64, 64, CV_8U, cv::Scalar(9)), gasket).dimension.value(),
              std::log2(3), 1e-12);

  const Image masked(brick.colRange(0, 300), test::texture("grass").colRange(0, 300) > 100);
  const Result kept = fuzzy_escape(masked, make_system("identity"), {.iterations = 1});
  EXPECT_EQ(kept.level_counts, fuzzy(masked).level_counts);
  EXPECT_EQ(kept.dimension, fuzzy(masked).dimension);
  EXPECT_THAT(fuzzy_escape(brick, make_system("menger")).message, HasSubstr("system has 3"));
}

}  // namespace
}  // namespace fuzzyfd
