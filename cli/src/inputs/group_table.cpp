// The table's separator and its column of names are those under which most cells name an input.

#include "inputs/group_table.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <span>

#include "fuzzyfd/error.hpp"
#include "fuzzyfd/text.hpp"
#include "inputs/inputs.hpp"
#include "output/escaping.hpp"
#include "output/files.hpp"

namespace fuzzyfd::cli {
namespace {

using Cells = std::vector<std::string>;

/// What is no Unicode is taken for Windows' Western code page, which spreadsheets save.
std::string table_text(std::string_view bytes) {
  std::string text = decode_text(bytes);
  if (valid_utf8(text) == text) return text;
  iconv_t converter = iconv_open("UTF-8//IGNORE", "WINDOWS-1252");
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return valid_utf8(text);
  std::string converted(3 * text.size(), '\0');
  char *in = text.data(), *out = converted.data();
  std::size_t in_left = text.size(), out_left = converted.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  converted.resize(converted.size() - out_left);
  return converted;
}

/// The inputs under each name that a table might give them.
class InputNames {
 public:
  explicit InputNames(const std::vector<Job>& jobs) {
    for (const Job& job : jobs) {
      const std::filesystem::path path = std::filesystem::absolute(job.path).lexically_normal();
      add_tails(files_, path, job);
      add_tails(files_, path.parent_path() / name_stem(path), job);
      // A patient's folder stands for all that is in it.
      add_tails(folders_, path.parent_path().filename(), job);
      for (auto folder = std::filesystem::path(job.relative()).parent_path(); !folder.empty();
           folder = folder.parent_path())
        add_tails(folders_, folder, job);
    }
  }

  /// Null if there are none.
  [[nodiscard]] const std::set<std::string>* find(std::string name) const {
    std::ranges::replace(name, '\\', '/');
    const std::filesystem::path path = std::filesystem::path(name).lexically_normal();
    // A whole path may be another machine's, so the longest end of it that is known counts.
    const bool whole = path.is_absolute() || name.find(":/") == 1;
    for (std::string tail = path.relative_path(); !tail.empty();) {
      if (const auto found = files_.find(tail); found != files_.end()) return &found->second;
      tail.erase(0, whole ? std::min(tail.find('/'), tail.size() - 1) + 1 : tail.size());
    }
    const auto folder = folders_.find(path);
    return folder == folders_.end() ? nullptr : &folder->second;
  }

 private:
  using Index = std::map<std::string, std::set<std::string>>;

  static void add_tails(Index& index, const std::filesystem::path& path, const Job& job) {
    std::string tail;
    for (auto rest = path; rest.has_filename(); rest = rest.parent_path()) {
      tail.insert(0, rest.filename().string() + (tail.empty() ? "" : "/"));
      index[tail].insert(valid_utf8(job.path));
    }
  }

  Index files_, folders_;
};

struct NamedRows {
  std::vector<Cells> rows;
  std::size_t name_column = 0;
};

std::string cell(const Cells& row, std::size_t place) {
  return place < row.size() ? row[place] : "";
}

std::vector<Cells> rows_between(const std::string& text, char delimiter) {
  std::vector<Cells> rows = table_rows(text, delimiter);
  std::erase_if(rows, [](const Cells& row) { return row[0].starts_with("sep="); });
  // R's write.table has no heading for the rows' numbers.
  if (rows.size() > 1 && rows[0].size() + 1 == rows[1].size() && rows[0].size() > 1 &&
      rows[1][0] == "1")
    rows[0].insert(rows[0].begin(), "");
  return rows;
}

NamedRows find_names(const std::string& text, const InputNames& inputs) {
  NamedRows best;
  // Row numbers can match files, and groups can match folders. So a column ranks by whether it has
  // a heading, then by how many different names match, then by their length.
  std::tuple<bool, std::size_t, std::size_t> most;
  for (const char delimiter : {'\t', ';', ',', '|', ' '}) {
    const std::vector<Cells> rows = rows_between(text, delimiter);
    std::map<std::size_t, std::set<std::string>> matches;
    for (const Cells& row : rows) {
      for (std::size_t column = 0; row.size() > 1 && column < row.size(); ++column) {
        if (inputs.find(row[column])) matches[column].insert(row[column]);
      }
    }
    for (const auto& [column, names] : matches) {
      std::size_t letters = 0;
      for (const std::string& name : names) letters += name.size();
      const bool headed = !cell(rows[0], column).empty() || rows[0].size() <= 2;
      if (const std::tuple score(headed, names.size(), letters); score > most) {
        most = score;
        best = {rows, column};
      }
    }
  }
  if (best.rows.empty()) throw InputError("no row of two columns or more names an input");
  return best;
}

std::size_t group_column(const Cells& headings, std::size_t name_column,
                         const std::optional<std::string>& wanted) {
  const auto place_of = [&](const std::string& heading) -> std::size_t {
    return std::ranges::find(headings, lower_case(heading), lower_case) - headings.begin();
  };
  if (wanted) {
    if (place_of(*wanted) == headings.size())
      throw InputError(unknown_name_message("column", *wanted, headings));
    return place_of(*wanted);
  }
  const std::size_t first = headings[0].empty() && name_column > 0 ? 1 : 0;
  if (headings.size() - first <= 2) return name_column == first ? first + 1 : first;
  for (const char* usual : {"group", "class", "condition", "diagnosis", "label"}) {
    if (place_of(usual) < headings.size() && place_of(usual) != name_column) return place_of(usual);
  }
  throw InputError(fmt::format("give --group-column one of {}", fmt::join(headings, ", ")));
}

GroupTable match_groups(const std::string& text, const std::optional<std::string>& heading,
                        const InputNames& inputs) {
  const NamedRows found = find_names(text, inputs);
  const std::vector<Cells>& rows = found.rows;
  const std::size_t name_column = found.name_column,
                    column = group_column(rows[0], name_column, heading);
  // A first row is no heading if its group is another row's too.
  const bool headed = !inputs.find(cell(rows[0], name_column)) &&
                      std::none_of(rows.begin() + 1, rows.end(), [&](const Cells& row) {
                        return cell(row, column) == cell(rows[0], column);
                      });
  GroupTable table;
  for (const Cells& row : std::span(rows).subspan(headed ? 1 : 0)) {
    const std::string name = cell(row, name_column), group = cell(row, column);
    const std::set<std::string>* paths = inputs.find(name);
    if (!paths && !name.empty()) table.unmatched.push_back(name);
    if (!paths || group.empty() || group == "NA") continue;
    for (const std::string& path : *paths) {
      const std::string& known = table.group_of.try_emplace(path, group).first->second;
      if (known != group)
        throw InputError(
            fmt::format("{} is in both {} and {}; name it with its folder", path, known, group));
    }
  }
  return table;
}

}  // namespace

Option groups_option() {
  return {"groups", "FILE",
          "Compare the report's images by this table of names and groups. Default: by folder"};
}

Option group_column_option() {
  return {"group-column", "HEADING",
          "The column of --groups that holds the group, where there are several"};
}

std::optional<GroupTable> read_group_table(const Arguments& arguments,
                                           const std::vector<Job>& jobs) {
  const auto path = arguments.text("groups");
  if (!path) return {};
  try {
    return match_groups(table_text(read_file(*path)), arguments.text("group-column"),
                        InputNames(jobs));
  } catch (const InputError& error) {
    throw UsageError("--groups " + *path + ": " + error.what());
  }
}

}  // namespace fuzzyfd::cli
