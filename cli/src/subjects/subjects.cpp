#include "subjects/subjects.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "fuzzyfd/io/series.hpp"
#include "subjects/overlay.hpp"
#include "subjects/regions.hpp"

namespace fuzzyfd::cli {
namespace {

/// Turns one job into subjects.
class SubjectSource {
 public:
  using Visit = std::function<void(const Subject&)>;

  SubjectSource(JobContext& context, const SubjectOptions& options, const Visit& visit)
      : context_(context),
        job_(context.job()),
        options_(options),
        visit_(visit),
        reader_(
            open_watched(context, job_.series.empty() ? job_.path : job_.series[0], options.read)),
        info_(reader_.info()) {
    if (!job_.region_error.empty()) throw InputError(job_.region_error);
    if (!job_.series.empty())
      info_.slices = info_.slices_per_volume = static_cast<int>(job_.series.size());
    if (!job_.mask.empty()) mask_.emplace(context, "mask", job_.mask, options.read.max_pixels);
    if (!job_.labels.empty())
      labels_.emplace(context, "labels", job_.labels, options.read.max_pixels);
  }

  void visit_all() {
    const bool volumes = options_.volume || (info_.volume_by_default && !options_.slices);
    const int thickness = volumes ? info_.slices_per_volume : 1, parts = info_.slices / thickness;
    for (int index = 0; index < parts; ++index) {
      Subject subject{.parts = parts, .warnings = job_.warnings, .parameters = options_.recorded};
      if (parts > 1) (thickness > 1 ? subject.volume : subject.slice) = index;
      if (options_.volume && thickness == 1) {
        subject.warnings.emplace_back(
            "--volume found a single slice, so it is measured as a picture");
      }
      attempt(subject, [&] {
        visit_part(subject, {index * thickness, thickness, info_.slice_size(index * thickness),
                             info_.slices, info_.slices_per_volume});
      });
      context_.flush();
    }
  }

 private:
  void attempt(const Subject& subject, const std::function<void()>& work) {
    try {
      work();
    } catch (const std::exception&) {
      Json record = context_.current_error();
      subject.describe(record);
      context_.emit(record);
    }
  }

  [[nodiscard]] cv::Rect window_of(const Part& part) const {
    const cv::Rect all({}, part.size), window = options_.roi.value_or(all);
    if ((window & all) != window) {
      throw InputError(
          fmt::format("--roi reaches outside the image, which is {} x {}", all.width, all.height));
    }
    return window;
  }

  Image read_whole(const Part& part, Subject& subject) {
    const double pixels = 1.0 * part.count * part.size.width * part.size.height;
    // Past the cap, the reader refuses at once.
    if (pixels <= static_cast<double>(options_.read.max_pixels)) {
      context_.link().reserve(static_cast<std::uint64_t>(pixels) *
                              (info_.bytes_per_pixel + options_.working_bytes));
    }
    Image image;
    std::vector<std::string> warnings;
    context_.link().watch(
        [&] {
          if (job_.series.empty()) {
            image = part.count > 1 ? reader_.read_volume(part.first / part.count)
                                   : reader_.read_slice(part.first);
            warnings = reader_.warnings();
          } else {
            const std::vector<std::filesystem::path> paths(job_.series.begin(), job_.series.end());
            io::SeriesVolume series = io::read_series(paths, options_.read);
            image = series.image;
            warnings = series.warnings;
          }
        },
        part.count);
    subject.warnings.insert(subject.warnings.end(), warnings.begin(), warnings.end());
    return image;
  }

  Stream stream_of(const Part& part, cv::Rect window, Subject& subject) {
    const std::int64_t window_bytes = options_.stream_above / 8;
    context_.link().reserve(options_.stream_above);
    subject.warnings.insert(subject.warnings.end(), reader_.warnings().begin(),
                            reader_.warnings().end());
    const auto read = [this, part, window, &subject](cv::Rect piece) {
      piece += window.tl();
      Image image;
      context_.link().watch([&] { image = reader_.read_window(part.first, piece); });
      if (mask_) narrow(image, mask_->mask(part, piece, subject.warnings));
      return image;
    };
    return {window.size(),
            window_of_blocks(window.size(), info_.block,
                             info_.bytes_per_pixel + options_.working_bytes, window_bytes),
            read};
  }

  void visit_part(Subject& subject, const Part& part) {
    const cv::Rect window = window_of(part);
    for (const auto* overlay : {&mask_, &labels_}) {
      if (!*overlay) continue;
      (*overlay)->check(part);
      if (const auto doubt = (*overlay)->orientation_doubt(info_))
        subject.warnings.push_back(*doubt);
    }
    if (part.count == 1 && !labels_ && options_.streams(info_, part.size)) {
      subject.stream = stream_of(part, window, subject);
      subject.image.spacing = info_.spacing;
      return visit_(subject);
    }

    Image image = read_whole(part, subject);
    image.values = cropped(image.values, window);
    image.region = cropped(image.region, window);
    if (mask_) narrow(image, matched_to(mask_->mask(part, window, subject.warnings), image.values));
    if (!labels_) return visit_image(subject, image);

    bool any = false;
    const cv::Mat labels =
        matched_to(labels_->labels(part, window, subject.warnings), image.values);
    for_each_object(image, labels, [&](std::int64_t label, const Image& object) {
      Subject labelled = subject;
      labelled.label = label;
      attempt(labelled, [&] { visit_image(labelled, object); });
      any = true;
    });
    if (any) return;
    // An empty region gives the record that says so.
    subject.warnings.emplace_back("the labels hold no object here");
    narrow(image, cv::Mat(labels.dims, labels.size.p, CV_8U, cv::Scalar(0)));
    visit_image(subject, image);
  }

  void visit_image(Subject& subject, const Image& image) {
    subject.image = options_.isotropic ? isotropic(image, options_.read.max_pixels) : image;
    visit_(subject);
  }

  JobContext& context_;
  const Job& job_;
  const SubjectOptions& options_;
  const Visit& visit_;
  io::Reader reader_;
  io::FileInfo info_;
  std::optional<Overlay> mask_, labels_;
};

}  // namespace

void Subject::describe(Json& record) const {
  record["slice"] = slice ? Json(*slice) : nullptr;
  record["volume"] = volume ? Json(*volume) : nullptr;
  record["label"] = label ? Json(*label) : nullptr;
  add_warnings(record, warnings);
  if (!parameters.empty()) record["parameters"].update(to_record(parameters));
}

std::string Subject::suffix() const {
  const auto part = [](const char* name, const std::optional<std::int64_t>& index) {
    return index ? fmt::format("_{}{}", name, *index) : "";
  };
  return part("volume", volume) + part("slice", slice) + part("label", label);
}

io::Reader open_watched(JobContext& context, const std::string& path,
                        const io::ReadOptions& options) {
  std::optional<io::Reader> reader;
  context.link().watch([&] { reader = io::open(path, options); });
  return std::move(*reader);
}

void for_each_subject(JobContext& context, const SubjectOptions& options,
                      const std::function<void(const Subject&)>& visit) {
  SubjectSource(context, options, visit).visit_all();
}

}  // namespace fuzzyfd::cli
