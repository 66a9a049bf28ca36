// Methods and maps on a subject, whether it is held or streamed.

#include <opencv2/core.hpp>

#include "base/cells.hpp"
#include "fuzzyfd/error.hpp"
#include "fuzzyfd/warnings.hpp"
#include "result/fitting.hpp"
#include "subjects/subject_pixels.hpp"

namespace fuzzyfd {
namespace {

constexpr int longest_preview_side = 2048;

/// Each new question costs one pass over the stream. The subject must outlive the result.
TiledImage tiles_of(const Subject& subject, int threads) {
  using namespace detail;
  const auto ask = [&subject, threads,
                    first = subject.windows().front()](const std::string& question) {
    auto& answers = subject.pixels->answers;
    if (const auto known = answers.find(question); known != answers.end()) return known->second;
    std::string total;
    const Index3 margin = tile_margin(question);
    const Bounds image{{},
                       {subject.cutout.sides[0], subject.cutout.sides[1], subject.cutout.sides[2]}};
    // A tile is no thinner than its margins, so that no pixel is read over three times an axis.
    Index3 sides{};
    for (int axis = 0; axis < 3; ++axis)
      sides[axis] = std::max<std::int64_t>(first[axis].size(), margin[axis]);
    const Cells tiles(image, sides);
    for (std::size_t i = 0; i < tiles.size(); ++i) {
      const Bounds own = tiles[i], held = own.grown(margin).intersection(image);
      Window window;
      for (int axis = 0; axis < 3; ++axis)
        window[axis] = {static_cast<int>(held.begin[axis]), static_cast<int>(held.end[axis])};
      const std::string counts =
          count_tile_within(question, subject.read(window), held.begin, own.begin,
                            Index3{own.side(0), own.side(1), own.side(2)}, {threads});
      total = total.empty() ? counts : add_counts(question, total, counts);
    }
    return answers[question] = total;
  };
  const Image corner = subject.read(whole_window({1, 1, 1}));
  return {{subject.shape.begin(), subject.shape.end()},
          corner.values.depth(),
          corner.spacing,
          ask,
          corner.shape_on_black,
          corner.grain,
          Margins::offered};
}

int divided_up(int count, int step) { return (count - 1) / step + 1; }

/// A run of a picture's rows that slides downwards, so that each row is decoded once.
struct HeldRows {
  Image image;
  int top = 0;

  [[nodiscard]] int bottom() const { return top + image.values.rows; }

  /// Appends `more`, and drops the rows before `first`.
  void slide(const Image& more, int first) {
    const int end = bottom() + more.values.rows;
    first = std::clamp(first, top, end - 1);
    const auto joined = [&](const cv::Mat& held, const cv::Mat& added) {
      cv::Mat rows = added.rowRange(std::max(first - bottom(), 0), added.rows);
      if (first < bottom()) cv::vconcat(held.rowRange(first - top, held.rows), cv::Mat(rows), rows);
      return rows;
    };
    const auto region_of = [](const Image& part) {
      return part.region.empty() ? cv::Mat(part.values.size(), CV_8U, cv::Scalar(1)) : part.region;
    };
    Image next = more;
    if (!image.region.empty() || !more.region.empty())
      next.region = joined(region_of(image), region_of(more));
    next.values = joined(image.values, more.values);
    image = next;
    top = first;
  }
};

void add_to_preview(const cv::Mat& band, int first_row, int stride, cv::Mat& preview) {
  for (int y = (stride - first_row % stride) % stride; y < band.rows; y += stride) {
    for (int x = 0; x < preview.cols; ++x) {
      preview.at<float>((first_row + y) / stride, x) = band.at<float>(y, x * stride);
    }
  }
}

SubjectMap streamed_map(const Subject& subject, std::string_view method,
                        const Parameters& parameters,
                        const std::function<void(const cv::Mat&)>& take,
                        const Execution& execution) {
  const Execution silent{execution.threads};
  SubjectMap whole{plan_map(tiles_of(subject, silent.threads), method, parameters, silent)};
  const Parameters& fixed = whole.map.parameters;
  const auto whole_number = [&](const char* name) {
    return static_cast<int>(std::get<std::int64_t>(fixed.at(name)));
  };
  const int step = whole_number("step"), reach = whole_number("window") / 2;
  const int rows = subject.shape[0], columns = subject.shape[1],
            band_rows = subject.windows()[0][1].size();
  const cv::Size size(divided_up(columns, step), divided_up(rows, step));
  const int stride = divided_up(std::max(size.width, size.height), longest_preview_side);
  whole.map.values.create(divided_up(size.height, stride), divided_up(size.width, stride), CV_32F);

  HeldRows held;
  for (int done = 0; done < size.height;) {
    const cv::Range next(held.bottom(), held.bottom() + std::min(band_rows, rows - held.bottom()));
    // A band starts on a row that the step samples.
    held.slide(subject.read({{{0, 1}, next, {0, columns}}}),
               std::max(done * step - reach, 0) / step * step);
    const int ready = held.bottom() == rows   ? size.height
                      : held.bottom() > reach ? divided_up(held.bottom() - reach, step)
                                              : 0;
    if (ready == done) continue;
    const cv::Mat band = find_map_method(method)
                             .run(held.image, fixed, silent)
                             .values.rowRange(done - held.top / step, ready - held.top / step);
    take(band);
    whole.summary.add(band);
    add_to_preview(band, done, stride, whole.map.values);
    done = ready;
    if (execution.progress && !execution.progress(1.0 * done / size.height)) throw Cancelled();
  }
  judge_map(method, whole.summary, whole.map.warnings);
  return whole;
}

}  // namespace

Result measure(const Subject& subject, std::string_view method, const Parameters& parameters,
               const Execution& execution) {
  if (subject.parameters.contains("objects") && !subject.pixels->mask &&
      find_method(method).purpose == Purpose::gray_images) {
    return detail::undefined({.method = std::string(method)},
                             "no texture: `objects` are white shapes. With a `mask` too, each of "
                             "its pieces keeps the image's values");
  }
  Result result =
      subject.streamed && can_measure_tiled(method, parameters, Margins::offered)
          ? measure_tiled(tiles_of(subject, execution.threads), method, parameters, execution)
          : measure(subject.image(), method, parameters, execution);
  if (subject.parameters.contains("select") &&
      result.message.starts_with("no foreground: no pixel")) {
    result.message = "no foreground: no pixel has a value that `select` names";
  }
  for (const auto& [name, value] : subject.pixels->object_cut) {
    if (result.parameters.contains(name)) result.parameters[name] = value;
  }
  if (subject.parameters.contains("objects") && subject.label) {
    result.details.erase("two_valued");
    result.details["object_x"] = 1.0 * subject.pixels->object_corner.x;
    result.details["object_y"] = 1.0 * subject.pixels->object_corner.y;
  }
  merge_warnings(result.warnings, subject.warnings());
  return result;
}

SubjectMap map_subject(const Subject& subject, std::string_view method,
                       const Parameters& parameters,
                       const std::function<void(const cv::Mat&)>& take,
                       const Execution& execution) {
  SubjectMap made;
  if (subject.streamed && subject.shape.size() == 2) {
    made = streamed_map(subject, method, parameters, take, execution);
  } else {
    made.map = local_map(subject.image(), method, parameters, execution);
    made.summary.add(made.map.values);
    take(made.map.values);
  }
  merge_warnings(made.map.warnings, subject.warnings());
  return made;
}

}  // namespace fuzzyfd
