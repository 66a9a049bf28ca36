#include "report/report.hpp"

#include <fmt/format.h>

#include <cmath>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <numeric>

#include "fuzzyfd/error.hpp"
#include "fuzzyfd/version.hpp"
#include "output/escaping.hpp"
#include "output/files.hpp"
#include "output/record_format.hpp"
#include "report/charts.hpp"
#include "report_assets.hpp"

namespace fuzzyfd::cli {
namespace {

// A browser lays out this much at once without a pause. The rest waits in the page, unopened.
constexpr std::size_t open_cards = 50, open_rows = 200, most_charted_folders = 40;

std::string counted_noun(std::size_t count, const std::string& noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string number_cell(double value) {
  return std::isnan(value) ? "<td class=number>-" : fmt::format("<td class=number>{:.4f}", value);
}

std::string statistics_row(const std::string& folder, const std::vector<double>& sorted) {
  const auto count = static_cast<double>(sorted.size());
  const double mean = std::reduce(sorted.begin(), sorted.end()) / count;
  double squares = 0;
  for (const double value : sorted) squares += (value - mean) * (value - mean);
  return fmt::format("<tr><td>{}<td class=number>{}{}{}{}", markup_text(folder), sorted.size(),
                     number_cell(mean), number_cell(std::sqrt(squares / (count - 1))),
                     number_cell(quantile(sorted, 0.5)));
}

}  // namespace

Report::Report(std::string path, std::vector<ChosenMethod> methods, std::string command_line)
    : path_(std::move(path)), methods_(std::move(methods)), command_line_(std::move(command_line)) {
  if (lower_case_extension(path_) != ".html" && lower_case_extension(path_) != ".htm") {
    throw UsageError("--report needs a name that ends in .html, not '" + path_ + "'");
  }
  require_writable(path_);
}

Json Report::entry(const Json& records, CardPictures pictures, Place place,
                   const Execution& execution) {
  const bool packed = (place.job + 1) * (place.subject + 1) > open_cards;
  pictures.side = !packed ? 300 : place.jobs * (place.subject + 1) <= 1000 ? 128 : 64;
  const std::string title = subject_title(records[0]);
  const std::string card = card_html(title, records, pictures, execution);
  Json results = Json::array();
  for (const Json& record : records) {
    results.push_back({{"dimension", record["dimension"]},
                       {"warnings", record["warnings"].size() + (record["status"] == "ok" ? 0 : 1)},
                       {"parameters", record["parameters"]}});
  }
  return {{"title", title},
          {"folder", std::filesystem::path(records[0].value("file", "")).parent_path().string()},
          {"results", results},
          {"card", packed ? packed_html(card) : card},
          {"packed", packed}};
}

void Report::add(const Json& entry) {
  Row row{.title = entry.at("title"),
          .folder = entry.at("folder"),
          .card = entry.at("card"),
          .packed = entry.at("packed")};
  for (std::size_t i = 0; i < methods_.size(); ++i) {
    const Json& result = entry.at("results").at(i);
    row.dimensions.push_back(result.at("dimension").is_number() ? result["dimension"].get<double>()
                                                                : NAN);
    row.warnings += result.at("warnings").get<std::size_t>();
    if (std::isnan(row.dimensions.back())) continue;
    for (const auto& [name, value] : result.at("parameters").items()) {
      const std::string text = plain_text(value, name);
      auto& known =
          parameters_[methods_[i].description->name].try_emplace(name, text).first->second;
      if (known != text) known.reset();
    }
  }
  rows_.push_back(std::move(row));
}

void Report::add_failure(const std::string& file, const std::string& message) {
  failures_.emplace_back(file, message);
}

std::string Report::failures_html() const {
  if (failures_.empty()) return "";
  std::string html = "<h2>Failures</h2><ul id=failures>";
  for (const auto& [file, message] : failures_) {
    html += fmt::format("<li><code>{}</code>: {}", markup_text(file), markup_text(message));
  }
  return html + "</ul>";
}

std::string Report::distributions_html() const {
  if (rows_.size() < 2) return "";
  // Folders are named from the deepest one that holds them all.
  std::string shared = rows_[0].folder + "/";
  for (const Row& row : rows_) {
    const std::string folder = row.folder + "/";
    shared.erase(std::ranges::mismatch(shared, folder).in1, shared.end());
  }
  shared.resize(shared.rfind('/') + 1);

  std::string html =
      "<h2>Distributions by folder</h2><p>Dots are images, the box spans the middle half, and the "
      "line is the median.";
  for (std::size_t i = 0; i < methods_.size(); ++i) {
    std::map<std::string, std::vector<double>> groups;
    for (const Row& row : rows_) {
      const std::string name = row.folder.size() > shared.size() ? row.folder.substr(shared.size())
                               : row.folder.empty()
                                   ? "."
                                   : std::filesystem::path(row.folder).filename().string();
      if (!std::isnan(row.dimensions[i])) groups[name].push_back(row.dimensions[i]);
    }
    if (groups.empty()) continue;
    std::string rows;
    for (auto& [folder, values] : groups) {
      std::ranges::sort(values);
      rows += statistics_row(folder, values);
    }
    const std::string& method = methods_[i].description->name;
    html += fmt::format(
        "<h3>{}</h3><div class=figures>{}<div class=scrolling><table><thead><tr><th>folder<th "
        "class=number>n"
        "<th class=number>mean<th class=number>SD<th "
        "class=number>median<tbody>{}</table></div></div>",
        method,
        groups.size() <= most_charted_folders
            ? to_svg(distribution_chart(method + " dimension", groups))
            : "",
        rows);
  }
  return html;
}

std::string Report::table_html() const {
  std::string html =
      "<h2>Results</h2><p>Click a heading to sort, and a name to see the image. "
      "<input id=filter type=search placeholder=\"Filter by name\" aria-label=\"Filter by name\">"
      "<table id=results><thead><tr><th><button>file</button>";
  for (const auto& [method, parameters] : methods_) {
    html += fmt::format("<th class=number><button>{}</button>", method->name);
  }
  html += "<th class=number><button>warnings</button><tbody>\n";
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    if (i == open_rows) html += "<template id=more-rows>";
    html += fmt::format("<tr><td><a href=#card{}>{}</a>", i, markup_text(rows_[i].title));
    for (const double dimension : rows_[i].dimensions) html += number_cell(dimension);
    html += fmt::format("<td class=number>{}</tr>\n", rows_[i].warnings);
  }
  if (rows_.size() > open_rows) html += "</template>";
  return html +
         "</table><p id=pager hidden><button id=previous>Previous</button> <span></span> "
         "<button id=next>Next</button>";
}

std::string Report::methods_html() const {
  std::string html = fmt::format(
      "<h2>Methods</h2><p>Fractal dimensions were computed with fuzzyfd {}.<dl>", version());
  for (const auto& [method, given] : methods_) {
    std::vector<std::string> settings;
    if (parameters_.contains(method->name)) {
      for (const auto& [name, text] : parameters_.at(method->name)) {
        settings.push_back(text ? name + " = " + *text
                                : name + " chosen for each image" +
                                      (name == "threshold" ? " by Otsu's method" : ""));
      }
    }
    html += fmt::format(
        "<dt>{}<dd>{}.<dd>Parameters: {}.<dd>Source: {}.", method->name,
        markup_text(method->summary),
        markup_text(settings.empty() ? "none" : fmt::format("{}", fmt::join(settings, "; "))),
        markup_text(method->source));
  }
  return html + "</dl><p>Command: <code>" + markup_text(command_line_) + "</code>";
}

void Report::write(const std::vector<std::string>& remarks) const {
  OutputFile file(path_);
  file.write(fmt::format(
      "<!DOCTYPE html>\n<html lang=en><meta charset=utf-8>"
      "<meta name=viewport content=\"width=device-width, initial-scale=1\">"
      "<meta http-equiv=Content-Security-Policy content=\"default-src 'none'; img-src data:; "
      "style-src 'unsafe-inline'; script-src 'unsafe-inline'\">"
      "<link rel=icon href=\"data:,\"><title>fuzzyfd report</title><style>{}</style>\n"
      "<h1>Fractal dimensions</h1><p>{} measured, {}.<ul class=warnings>",
      report_css, counted_noun(rows_.size(), "image"), counted_noun(failures_.size(), "failure")));
  for (const std::string& remark : remarks) file.write("<li>" + markup_text(remark));
  file.write("</ul>" + failures_html() + distributions_html() + table_html() + "<h2>Images</h2>");
  if (std::ranges::any_of(rows_, &Row::packed))
    file.write("<p>The first are shown here; the table opens the others.");
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    file.write(
        rows_[i].packed
            ? fmt::format("<script type=text/plain id=card{}>{}</script>\n", i, rows_[i].card)
            : fmt::format("<section id=card{}>{}</section>\n", i, rows_[i].card));
  }
  file.write(fmt::format(
      "{}<dialog><form method=dialog><button>Close</button></form><section></section></dialog>"
      "<script>{}</script></html>\n",
      methods_html(), report_js));
  file.close();
}

}  // namespace fuzzyfd::cli
