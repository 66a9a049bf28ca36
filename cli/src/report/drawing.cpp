#include "report/drawing.hpp"

#include <fmt/format.h>

#include <opencv2/imgproc.hpp>

#include "output/escaping.hpp"

namespace fuzzyfd::cli {
namespace {

void shift_mark(Line& line, cv::Point2d by) {
  for (cv::Point2d& point : line.points) point += by;
}
void shift_mark(Dots& dots, cv::Point2d by) {
  for (cv::Point2d& centre : dots.centres) centre += by;
}
void shift_mark(Area& area, cv::Point2d by) { area.rectangle += by; }
void shift_mark(Label& label, cv::Point2d by) { label.at += by; }

std::string svg_of(const Line& line) {
  std::string points;
  for (const cv::Point2d& point : line.points)
    points += fmt::format("{:.1f},{:.1f} ", point.x, point.y);
  return fmt::format(R"(<polyline points="{}" fill="none" stroke="#{:06x}" stroke-width="{}"/>)",
                     points, line.colour, line.width);
}

std::string svg_of(const Dots& dots) {
  std::string group = fmt::format(R"(<g fill="#{:06x}">)", dots.colour);
  for (const cv::Point2d& centre : dots.centres) {
    group +=
        fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="{}"/>)", centre.x, centre.y, dots.radius);
  }
  return group + "</g>";
}

std::string svg_of(const Area& area) {
  const cv::Rect2d& box = area.rectangle;
  return fmt::format(
      R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="#{:06x}"/>)", box.x,
      box.y, box.width, box.height, area.colour);
}

std::string svg_of(const Label& label) {
  // In the order of Anchor.
  constexpr const char* anchors[] = {"start", "middle", "end", "middle"};
  return fmt::format(
      R"svg(<text transform="translate({:.1f} {:.1f}){}" text-anchor="{}" fill="#{:06x}">{}</text>)svg",
      label.at.x, label.at.y, label.anchor == Anchor::upright ? " rotate(-90)" : "",
      anchors[static_cast<int>(label.anchor)], label.colour, markup_text(label.text));
}

class Painter {
 public:
  explicit Painter(cv::Size2d size)
      : pixels(cv::Size(size * zoom), CV_8UC3, cv::Scalar::all(255)) {}

  void operator()(const Line& line) {
    std::vector<cv::Point> points(line.points.size());
    std::ranges::transform(line.points, points.begin(), fine);
    cv::polylines(pixels, points, false, bgr(line.colour), cvRound(line.width * zoom) - 1,
                  cv::LINE_AA, fraction_bits);
  }

  void operator()(const Dots& dots) {
    for (const cv::Point2d& centre : dots.centres) {
      cv::circle(pixels, fine(centre), fine({dots.radius, 0}).x, bgr(dots.colour), cv::FILLED,
                 cv::LINE_AA, fraction_bits);
    }
  }

  void operator()(const Area& area) {
    cv::rectangle(pixels, area.rectangle.tl() * zoom, area.rectangle.br() * zoom, bgr(area.colour),
                  cv::FILLED);
  }

  void operator()(const Label& label) {
    constexpr double scale = 1.0;
    constexpr int font = cv::FONT_HERSHEY_DUPLEX, stroke = 2;
    const int width = cv::getTextSize(label.text, font, scale, stroke, nullptr).width;
    cv::Point at = label.at * zoom;
    // OpenCV writes only along rows, so an upright label goes on a strip that is turned and put
    // back.
    const int reach = cvRound(12 * zoom);
    const cv::Rect strip =
        cv::Rect(at.x - reach, at.y - width / 2, 2 * reach, width) & cv::Rect({}, pixels.size());
    if (label.anchor == Anchor::upright && !strip.empty()) {
      cv::Mat turned;
      cv::rotate(pixels(strip), turned, cv::ROTATE_90_CLOCKWISE);
      cv::putText(turned, label.text, {0, at.x - strip.x}, font, scale, bgr(label.colour), stroke,
                  cv::LINE_AA);
      cv::rotate(turned, pixels(strip), cv::ROTATE_90_COUNTERCLOCKWISE);
      return;
    }
    at.x -= label.anchor == Anchor::middle ? width / 2 : label.anchor == Anchor::end ? width : 0;
    cv::putText(pixels, label.text, at, font, scale, bgr(label.colour), stroke, cv::LINE_AA);
  }

  cv::Mat pixels;

 private:
  static constexpr double zoom = 3;
  static constexpr int fraction_bits = 4;

  static cv::Point fine(cv::Point2d point) { return point * (zoom * (1 << fraction_bits)); }
  static cv::Scalar bgr(Colour colour) {
    return cv::Scalar_<int>(colour & 255, colour >> 8 & 255, colour >> 16);
  }
};

}  // namespace

void Drawing::place(const Drawing& other, cv::Point2d at) {
  for (auto mark : other.marks) {
    std::visit([&](auto& held) { shift_mark(held, at); }, mark);
    marks.push_back(std::move(mark));
  }
  size = {std::max(size.width, at.x + other.size.width),
          std::max(size.height, at.y + other.size.height)};
}

std::string to_svg(const Drawing& drawing) {
  std::string svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" )"
      R"(font-family="Helvetica, Arial, sans-serif" font-size="12" stroke-linejoin="round">)",
      drawing.size.width, drawing.size.height);
  svg += svg_of(Area{{{0, 0}, drawing.size}, 0xFFFFFF});
  for (const auto& mark : drawing.marks) {
    svg += std::visit([](const auto& held) { return svg_of(held); }, mark);
  }
  return svg + "</svg>\n";
}

cv::Mat to_pixels(const Drawing& drawing) {
  Painter painter(drawing.size);
  for (const auto& mark : drawing.marks) std::visit(painter, mark);
  return painter.pixels;
}

}  // namespace fuzzyfd::cli
