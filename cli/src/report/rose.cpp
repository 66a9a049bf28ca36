#include "report/rose.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <numbers>

namespace fuzzyfd::cli {
namespace {

struct Dial {
  cv::Point2d centre;
  double radius;

  [[nodiscard]] cv::Point2d at(double degrees, double share) const {
    const double angle = degrees * std::numbers::pi / 180;
    return centre + radius * share * cv::Point2d(std::cos(angle), -std::sin(angle));
  }

  /// Closed, with each share at its angle and at the opposite one.
  [[nodiscard]] std::vector<cv::Point2d> petal(const std::vector<double>& angles,
                                               const std::vector<double>& shares) const {
    std::vector<cv::Point2d> points;
    for (std::size_t i = 0; i <= 2 * angles.size(); ++i) {
      const std::size_t own = i % angles.size(), half_turns = i / angles.size();
      points.push_back(at(angles[own] + 180.0 * static_cast<double>(half_turns), shares[own]));
    }
    return points;
  }
};

void draw_dial(const Dial& dial, double low, double high, Drawing& chart) {
  for (const double share : {0.5, 1.0}) {
    Line ring{{}, gray};
    for (int degrees = 0; degrees <= 360; degrees += 4)
      ring.points.push_back(dial.at(degrees, share));
    chart.marks.emplace_back(std::move(ring));
  }
  for (int degrees = 0; degrees < 180; degrees += 45) {
    chart.marks.emplace_back(Line{{dial.at(degrees, 1), dial.at(degrees, -1)}, gray, 0.5});
    chart.marks.emplace_back(
        Label{dial.at(degrees, 1.11) + cv::Point2d(0, 4), std::to_string(degrees), Anchor::middle});
  }
  for (const double share : {0.0, 0.5, 1.0}) {
    chart.marks.emplace_back(Label{dial.at(270, share) + cv::Point2d(3, 12),
                                   fmt::format("{:g}", std::lerp(low, high, share)), Anchor::start,
                                   blue});
  }
}

}  // namespace

Drawing rose_chart(const Json& record, cv::Size2d size) {
  const std::vector<double> angles = record["direction_angles"];
  std::vector<double> dimensions = record["direction_dimensions"],
                      heights = record["direction_heights"];
  const double grain = record["anisotropy_angle"];
  Drawing chart{size,
                {Label{{64, 17},
                       fmt::format("anisotropy {:.2f}, smoothest at {:.0f} degrees",
                                   record["anisotropy"].get<double>(), grain)},
                 Label{{64, 34}, "dimension", Anchor::start, blue},
                 Label{{138, 34}, "relative roughness", Anchor::start, orange}}};
  const Dial dial{{size.width / 2 + 10, size.height / 2 + 22}, 0.37 * size.height};
  const double low = std::floor(std::ranges::min(dimensions));
  const double high = std::max(low + 1, std::ceil(std::ranges::max(dimensions)));
  const double highest = std::ranges::max(heights);
  for (double& dimension : dimensions) dimension = (dimension - low) / (high - low);
  for (double& height : heights) height /= highest;
  draw_dial(dial, low, high, chart);
  chart.marks.emplace_back(Line{{dial.at(grain, 1), dial.at(grain, -1)}, orange});
  chart.marks.emplace_back(Line{dial.petal(angles, heights), orange, 1.5});
  chart.marks.emplace_back(Line{dial.petal(angles, dimensions), blue, 1.5});
  chart.marks.emplace_back(Dots{dial.petal(angles, dimensions), blue, 2});
  return chart;
}

}  // namespace fuzzyfd::cli
