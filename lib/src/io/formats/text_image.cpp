// A text image as ImageJ saves it: a line for each row, with tabs or commas between the values.

#include <opencv2/core.hpp>

#include <algorithm>
#include <cmath>
#include "fuzzyfd/correlation.hpp"
#include "fuzzyfd/warnings.hpp"
#include "io/bytes/header_text.hpp"
#include "io/decoder.hpp"
#include "io/pixels/samples.hpp"

namespace fuzzyfd::io {
namespace {

constexpr Text cell_separators = "\t, ";

/// With tabs between the values, a comma is a decimal mark or parts thousands.
Text separators_in(Text line) { return line.find('\t') == Text::npos ? ", " : "\t "; }

Text without_byte_order_mark(Bytes bytes) {
  return as_text(bytes).substr(has_text_at(bytes, 0, "\xef\xbb\xbf") ? 3 : 0);
}

/// The narrowest type that holds the values, so that a picture of bytes is measured as one.
SampleType text_image_type(const cv::Mat_<double>& values) {
  double highest = 0;
  for (const double value : values) {
    if (!(value >= 0 && value <= UINT16_MAX && value == std::floor(value)))
      return {SampleType::Kind::real, 64};
    highest = std::max(highest, value);
  }
  return {.bits = highest <= UINT8_MAX ? 8 : 16};
}

class TextImageDecoder : public Decoder {
 public:
  TextImageDecoder(Text text, cv::Size size, Channel channel) : channel_(channel) {
    cv::Mat_<double> values(size);
    for (int y = 0; y < size.height; ++y) {
      const Text line = take_line(text);
      const std::vector<double> row = numbers_in(line, "rows", separators_in(line));
      if (std::ssize(row) < size.width && text.empty()) throw_truncated();
      if (std::ssize(row) != size.width) throw_damaged("its rows differ in length");
      std::ranges::copy(row, values[y]);
    }
    int counted = 0;
    while (counted < size.width && values(0, counted) == counted) ++counted;
    if (counted == size.width && cv::countNonZero(values.row(1) != values.row(0)) > 0)
      warn(warnings, "description-mismatch",
           "the first row counts 0, 1, 2, ..., so it may be a heading; `roi` can leave it out");
    const SampleType type = text_image_type(values);
    values.convertTo(values_, type.depth());
    info = {.format = "text", .rows = size.height, .columns = size.width, .type = type.name()};
    drawn = false;
  }

  Image decode(int /*slice*/) override { return select_channel(values_.clone(), {}, channel_); }

 private:
  Channel channel_;
  cv::Mat values_;
};

}  // namespace

bool starts_like_text_image(Bytes start, const File& /*file*/) {
  Text text = without_byte_order_mark(start);
  std::vector<Text> cells = words_of(take_line(text), cell_separators);
  // `start` may end inside a number.
  if (text.empty() && !cells.empty()) cells.pop_back();
  return cells.size() >= 4 &&
         std::ranges::all_of(cells, [](Text cell) { return number_in(cell).has_value(); });
}

std::unique_ptr<Decoder> open_text_image(File file, const ReadOptions& options) {
  const char* refusal = "not an image: a table of numbers";
  if (options.text_images == TextImages::none) throw NotAnImage(refusal);
  const Text text = trimmed(without_byte_order_mark(file.bytes()));
  Text rest = text;
  const Text first = take_line(rest);
  const auto columns = std::ssize(words_of(first, separators_in(first)));
  const auto rows = std::ranges::count(text, '\n') + 1;
  const bool may_be_points = options.text_images == TextImages::wide || rows > 4 * columns;
  if (rows < 2 || (columns <= greatest_coordinate_count && may_be_points))
    throw NotAnImage(refusal);
  // Each value takes two characters at least.
  if (columns > (std::ssize(text) + 1) / 2 / rows) throw_damaged("its rows differ in length");
  auto decoder = std::make_unique<TextImageDecoder>(text, checked_size(options, columns, rows),
                                                    options.channel);
  if (!as_text(file.bytes()).ends_with('\n'))
    warn(decoder->warnings, "cut-short", "the last line has no end, so the file may be cut short");
  return decoder;
}

}  // namespace fuzzyfd::io
