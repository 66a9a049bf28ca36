#include "report/charts.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <nlohmann/json.hpp>
#include <numbers>
#include <numeric>

#include "fuzzyfd/methods.hpp"
#include "report/axes.hpp"
#include "report/rose.hpp"

namespace fuzzyfd::cli {
namespace {

using Series = std::vector<double>;

// One column of a journal's page, at 96 points an inch.
const cv::Size2d chart_size(360, 330);
constexpr double frame_left = 64, frame_width = 284, frame_top = 42, frame_bottom = 288;

Series series_of(const Json& record, const char* key) {
  Series values;
  if (!record.contains(key)) return values;
  for (const Json& value : record[key])
    values.push_back(value.is_number() ? value.get<double>() : NAN);
  return values;
}

Series joined(Series first, const Series& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Series level_numbers() {
  Series levels(256);
  std::iota(levels.begin(), levels.end(), 0);
  return levels;
}

Drawing titled_chart(const Json& record, const std::string& subtitle) {
  std::string title =
      fmt::format("{}: D = {:.4f}", record.value("method", ""), record.value("dimension", 0.0));
  // Strokes make the curve steeper than the dimension, which would look like a fault.
  if (const double stroke = record.value("stroke", 0.0); stroke >= 1)
    title += fmt::format(", less strokes of {:.1f} px", stroke);
  return {chart_size, {Label{{frame_left, 17}, title}, Label{{frame_left, 34}, subtitle}}};
}

Axes whole_frame(Drawing& chart, Axis x, Axis y) {
  return {chart,
          {frame_left, frame_top, frame_width, frame_bottom - frame_top},
          std::move(x),
          std::move(y)};
}

Drawing level_chart(const Json& record) {
  Series dimensions = series_of(record, "level_counts");
  const int level = record["level"];
  const double best = record["dimension"], best_count = dimensions.at(level);
  for (double& count : dimensions) {
    count = count == best_count ? best
            : count > 0         ? best * std::log(count) / std::log(best_count)
                                : NAN;
  }
  dimensions[0] = NAN;
  Drawing chart = titled_chart(record, fmt::format("at level {}", level));
  const Axes axes =
      whole_frame(chart, {"gray level", level_numbers()}, {"dimension of the level", dimensions});
  axes.draw_line(level_numbers(), dimensions, blue);
  axes.draw_dots(Series{1.0 * level}, Series{best}, orange);
  axes.draw_frame();
  return chart;
}

Drawing spectrum_chart(const Json& record) {
  const Series cuts = series_of(record, "cut_dimensions"),
               contours = series_of(record, "contour_dimensions");
  Drawing chart = titled_chart(record, "");
  chart.marks.emplace_back(Label{{frame_left, 34}, "contours", Anchor::start, blue});
  chart.marks.emplace_back(Label{{frame_left + 62, 34}, "cuts", Anchor::start, orange});
  const Axes axes = whole_frame(chart, {"gray level", level_numbers()},
                                {"box dimension", joined(cuts, contours)});
  axes.draw_line(level_numbers(), cuts, orange);
  axes.draw_line(level_numbers(), contours, blue);
  axes.draw_frame();
  return chart;
}

Drawing moment_chart(const Json& record) {
  const Series orders = series_of(record, "q"), dimensions = series_of(record, "d_q");
  Drawing chart = titled_chart(record, "generalised dimensions");
  const Axes axes = whole_frame(chart, {"order q", orders}, {"D(q)", dimensions});
  axes.draw_line(orders, dimensions, blue);
  axes.draw_dots(orders, dimensions, blue);
  axes.draw_frame();
  return chart;
}

CurveTraits traits_of(const Json& record) {
  const std::string name = record["method"];
  const auto row = std::ranges::find(methods(), name, &Method::name);
  if (row != methods().end()) return row->curve;
  // The methods of a dynamical system.
  return name.ends_with("correlation") ? find_method("correlation").curve
                                       : CurveTraits{"cell size", "surviving points"};
}

std::string fit_text(const Json& record) {
  if (!record["r2"].is_number()) return "";
  std::string quality = fmt::format("R-squared {:.4f}", record["r2"].get<double>());
  if (!record["ci_low"].is_number()) return quality;
  // Other intervals describe the scatter about the line, and seldom hold the true dimension.
  const bool calibrated = traits_of(record).calibrated || record.value("rule", "") == "dilation";
  return fmt::format("{}: {:.3f} to {:.3f}, {}", calibrated ? "95%" : "scatter",
                     record["ci_low"].get<double>(), record["ci_high"].get<double>(), quality);
}

std::optional<Fit> fit_of(const Json& record) {
  if (!record["fit_slope"].is_number()) return std::nullopt;
  return Fit{.slope = record["fit_slope"],
             .intercept = record["fit_intercept"],
             .range = {record["fit_min"], record["fit_max"]}};
}

struct Curve {
  Series scales, values;
};

Curve local_slopes(const Curve& curve) {
  const auto& [scales, counts] = curve;
  // Between the close points of a long curve, a slope is mostly noise.
  const double least_step = scales.size() > 24 ? std::numbers::sqrt2 : 1;
  Curve slopes;
  for (std::size_t i = 1, from = 0; i < scales.size(); ++i) {
    if (scales[i] < least_step * scales[from]) continue;
    slopes.scales.push_back(std::sqrt(scales[from] * scales[i]));
    slopes.values.push_back(std::log(counts[i] / counts[from]) /
                            std::log(scales[i] / scales[from]));
    from = i;
  }
  return slopes;
}

Curve merged(const Curve& one, const Curve& other) {
  std::map<double, double> points;
  for (const Curve* curve : {&one, &other}) {
    for (std::size_t i = 0; i < curve->scales.size(); ++i)
      points[curve->scales[i]] = curve->values.at(i);
  }
  Curve all;
  for (const auto& [scale, value] : points) {
    all.scales.push_back(scale);
    all.values.push_back(value);
  }
  return all;
}

Curve straight_line(const Fit& fit) {
  Curve line{{fit.range.low, fit.range.high}};
  for (const double end : line.scales)
    line.values.push_back(std::exp(fit.intercept + fit.slope * std::log(end)));
  return line;
}

/// A straight line, unless the method has fitted a curve.
Curve fitted_curve(const Json& record, const Fit& fit) {
  if (!record.contains("fitted_counts")) return straight_line(fit);
  return {series_of(record, "scales"), series_of(record, "fitted_counts")};
}

/// The surface as it would be without the instrument, and a key to the two lines.
void draw_correction(const Json& record, const Fit& fit, const Axes& curve, const Axes& below) {
  const Curve line = straight_line(fit);
  curve.draw_line(line.scales, line.values, green);
  below.draw_line(line.scales, Series{fit.slope, fit.slope}, green);
  const cv::Point2d corner = curve.frame.br() - cv::Point2d(6, 8);
  const std::string model = fmt::format("model: blur {:.2f} px, noise {:.3g}",
                                        record.value("blur", 0.0), record.value("noise", 0.0));
  curve.drawing.marks.emplace_back(Label{corner, model, Anchor::end, orange});
  curve.drawing.marks.emplace_back(
      Label{corner - cv::Point2d(0, 15), "corrected", Anchor::end, green});
}

Drawing curve_chart(const Json& record) {
  const Curve own{series_of(record, "scales"), series_of(record, "counts")};
  const Curve all =
      merged(own, {series_of(record, "wider_scales"), series_of(record, "wider_counts")});
  const std::optional<Fit> fit = fit_of(record);
  const Curve estimates{own.scales, series_of(record, "estimates")};
  const bool estimated = estimates.values.size() == own.scales.size() && !fit;
  const Curve lower = estimated ? estimates : local_slopes(own),
              all_lower = estimated ? estimates : local_slopes(all);
  const Curve line = fit ? fitted_curve(record, *fit) : Curve{};

  const bool corrected = fit && record.contains("blur");
  const Series drawn = joined(line.values, corrected ? straight_line(*fit).values : Series());
  const Series drawn_lower = joined(lower.values, corrected ? Series{fit->slope} : Series());

  const CurveTraits traits = traits_of(record);
  Drawing chart = titled_chart(record, fit_text(record));
  const Axes curve{chart,
                   {frame_left, frame_top, frame_width, 166},
                   {"", all.scales, Spread::logarithmic},
                   {traits.count_title, joined(all.values, drawn), Spread::logarithmic}};
  const Axes below{chart,
                   {frame_left, frame_bottom - 70, frame_width, 70},
                   {traits.scale_title, all.scales, Spread::logarithmic},
                   {estimated ? "estimate" : "local slope", joined(all_lower.values, drawn_lower)}};
  if (fit) {
    curve.shade_columns(fit->range);
    below.shade_columns(fit->range);
    curve.draw_line(line.scales, line.values, orange);
    const Curve slope =
        line.scales.size() > 2 ? local_slopes(line) : Curve{line.scales, {fit->slope, fit->slope}};
    below.draw_line(slope.scales, slope.values, orange);
  }
  if (corrected) draw_correction(record, *fit, curve, below);
  if (all.scales.size() > own.scales.size()) {
    curve.draw_dots(all.scales, all.values, gray);
    below.draw_dots(all_lower.scales, all_lower.values, gray);
  }
  curve.draw_dots(own.scales, own.values, blue);
  below.draw_dots(lower.scales, lower.values, blue);
  curve.draw_frame();
  below.draw_frame();
  return chart;
}

}  // namespace

std::vector<Drawing> charts_of(const Json& record) {
  std::vector<Drawing> charts;
  if (record["status"] != "ok") return charts;
  if (record.contains("contour_dimensions")) {
    charts.push_back(spectrum_chart(record));
  } else if (record["level"].is_number()) {
    return {level_chart(record)};
  }
  if (record.contains("d_q")) charts.push_back(moment_chart(record));
  if (!record["scales"].empty()) charts.push_back(curve_chart(record));
  if (record.contains("direction_angles")) charts.push_back(rose_chart(record, chart_size));
  return charts;
}

}  // namespace fuzzyfd::cli
