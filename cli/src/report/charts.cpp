#include "report/charts.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <numeric>

#include "output/escaping.hpp"
#include "report/axes.hpp"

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
  const std::string title =
      fmt::format("{}: D = {:.4f}", record.value("method", ""), record.value("dimension", 0.0));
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

/// What a method's `scales` and `counts` are.
std::pair<std::string, std::string> curve_titles(const std::string& method) {
  if (method.ends_with("correlation")) return {"radius", "share of pairs"};
  if (method.starts_with("escape")) return {"cell size", "surviving points"};
  if (method == "variogram") return {"lag (pixels)", "mean square"};
  static const std::map<std::string, std::string> counted = {{"fuzzy-spectrum", "contour boxes"},
                                                             {"tessellation", "tiles"},
                                                             {"lattice", "points"},
                                                             {"lacunarity", "lacunarity"},
                                                             {"multifractal", "effective boxes"}};
  return {"box size (pixels)", counted.contains(method) ? counted.at(method) : "boxes"};
}

std::string fit_text(const Json& record) {
  if (!record["r2"].is_number()) return "";
  std::string quality = fmt::format("R-squared {:.4f}", record["r2"].get<double>());
  if (!record["ci_low"].is_number()) return quality;
  return fmt::format("95%: {:.3f} to {:.3f}, {}", record["ci_low"].get<double>(),
                     record["ci_high"].get<double>(), quality);
}

std::optional<Fit> fit_of(const Json& record) {
  if (!record["fit_slope"].is_number()) return std::nullopt;
  return Fit{.slope = record["fit_slope"],
             .intercept = record["fit_intercept"],
             .range = {record["fit_min"], record["fit_max"]}};
}

Drawing curve_chart(const Json& record) {
  const Series scales = series_of(record, "scales"), counts = series_of(record, "counts");
  Series lower_scales = scales, lower = series_of(record, "estimates");
  const bool estimates = lower.size() == scales.size() && record["fit_min"].is_null();
  if (!estimates) {
    lower_scales = lower = {};
    for (std::size_t i = 1; i < scales.size(); ++i) {
      lower_scales.push_back(std::sqrt(scales[i - 1] * scales[i]));
      lower.push_back(std::log(counts[i] / counts[i - 1]) / std::log(scales[i] / scales[i - 1]));
    }
  }
  const std::optional<Fit> fit = fit_of(record);
  Series ends, line;
  if (fit) ends = {fit->range.low, fit->range.high};
  for (const double end : ends)
    line.push_back(std::exp(fit->intercept + fit->slope * std::log(end)));

  const auto [x_title, y_title] = curve_titles(record["method"]);
  Drawing chart = titled_chart(record, fit_text(record));
  const Axes curve{chart,
                   {frame_left, frame_top, frame_width, 166},
                   {"", scales, Spread::logarithmic},
                   {y_title, joined(counts, line), Spread::logarithmic}};
  const Axes below{chart,
                   {frame_left, frame_bottom - 70, frame_width, 70},
                   {x_title, scales, Spread::logarithmic},
                   {estimates ? "estimate" : "local slope", lower}};
  if (fit) {
    curve.shade_columns(fit->range);
    below.shade_columns(fit->range);
    curve.draw_line(ends, line, orange);
    below.draw_line(ends, Series{fit->slope, fit->slope}, orange);
  }
  curve.draw_dots(scales, counts, blue);
  below.draw_dots(lower_scales, lower, blue);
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
  return charts;
}

double quantile(const std::vector<double>& sorted, double share) {
  const double at = share * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(at);
  return std::lerp(sorted[below], sorted[std::min(below + 1, sorted.size() - 1)],
                   at - std::floor(at));
}

Drawing distribution_chart(const std::string& title, const std::map<std::string, Series>& groups) {
  constexpr double left = 150, width = 330, row = 34;
  constexpr std::size_t most_dots = 150;
  Series all;
  for (const auto& [name, values] : groups) all.insert(all.end(), {values.front(), values.back()});
  const double height = row * static_cast<double>(groups.size());
  Drawing chart{{left + width + 20, height + 52}};
  const Axes axes{chart, {left, 8, width, height}, {title, all, Spread::linear, 0.01}, {"", {}}};
  double middle = 8 + row / 2;
  for (const auto& [name, values] : groups) {
    const auto at = [&, &sorted = values](double share) {
      return axes.place(quantile(sorted, share), 0).x;
    };
    chart.marks.emplace_back(Label{{left - 6, middle + 4}, last_characters(name, 21), Anchor::end});
    chart.marks.emplace_back(Area{{at(0.25), middle - 13, at(0.75) - at(0.25), 26}});
    // A large group shows evenly spaced ranks, its extremes among them.
    const std::size_t count = std::min(values.size(), most_dots);
    Dots dots{{}, blue, 2};
    for (std::size_t i = 0; i < count; ++i) {
      const auto rank = static_cast<double>(i);
      const double scatter = count > 1 ? 20 * (std::fmod(rank * 0.618, 1) - 0.5) : 0;
      dots.centres.emplace_back(at(count > 1 ? rank / static_cast<double>(count - 1) : 0),
                                middle + scatter);
    }
    chart.marks.emplace_back(std::move(dots));
    chart.marks.emplace_back(Line{{{at(0.5), middle - 13}, {at(0.5), middle + 13}}, orange, 2});
    middle += row;
  }
  axes.draw_frame();
  return chart;
}

}  // namespace fuzzyfd::cli
