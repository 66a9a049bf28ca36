#include <filesystem>
#include <nlohmann/json.hpp>

#include "commands/commands.hpp"
#include "commands/system_operand.hpp"
#include "fuzzyfd/correlation.hpp"
#include "fuzzyfd/io/writer.hpp"
#include "fuzzyfd/values.hpp"
#include "inputs/inputs.hpp"
#include "options/table_options.hpp"
#include "output/files.hpp"
#include "report/figures.hpp"
#include "report/scale_agreement.hpp"
#include "subjects/subjects.hpp"

namespace fuzzyfd::cli {
namespace {

constexpr const char* default_image_methods = "fuzzy,fuzzy-spectrum,box";
constexpr const char* point_method = "correlation";
constexpr const char* foreground_marker = "_foreground";

std::vector<OptionGroup> measure_options() {
  const Descriptions table = descriptions_of(methods());
  OptionGroup parameters = parameter_options("Methods", table);
  parameters.options.insert(parameters.options.begin(),
                            method_option(table, default_image_methods));
  OptionGroup results = record_options();
  results.options.push_back(
      {"save-foreground", "DIR", "Save what the binary methods counted, as images"});
  results.options.insert(results.options.end(), {report_option(), plot_option()});
  return {parameters,      region_options(), reading_options(),
          input_options(), results,          running_options()};
}

/// A method that can also weigh gray values has no threshold until it is told to count a
/// foreground.
bool counts_foreground(const Parameters& parameters) {
  const auto mass = parameters.find("mass");
  if (mass == parameters.end()) return parameters.contains("threshold");
  return mass->second == Value("binary") ||
         (mass->second != Value("gray") &&
          (parameters.contains("threshold") || parameters.contains("foreground") ||
           foreground_options(parameters).reduction != Reduction::none));
}

/// One run of `measure`.
class Measurement {
 public:
  explicit Measurement(const Arguments& arguments)
      : arguments_(arguments),
        methods_(choose_methods(arguments, descriptions_of(methods()), default_image_methods)),
        options_(arguments),
        foreground_folder_(arguments.text("save-foreground").value_or("")) {
    options_.can_stream = foreground_folder_.empty();
    for (const auto& [method, parameters] : methods_) {
      // Parameters that contradict each other are refused once, here, and not for every file.
      measure(cv::Mat(1, 1, CV_8U, cv::Scalar(0)), method->name, parameters, {.threads = 1});
      options_.can_stream &= can_measure_tiled(method->name, parameters);
      if (!foreground_ && counts_foreground(parameters))
        foreground_ = foreground_options(parameters);
    }
    if (!foreground_folder_.empty() && !foreground_) {
      throw UsageError("--save-foreground needs a method that counts a foreground, such as box");
    }
  }

  int run() {
    batch_.emplace(arguments_,
                   BatchOutputs{.folder = foreground_folder_, .marker = foreground_marker});
    Figures& figures = figures_.emplace(arguments_, *batch_, methods_);
    ScaleAgreement agreement;
    const int status = batch_->run(
        {.columns = result_columns(),
         .work = [&](JobContext& context) { measure_file(context); },
         .error_record =
             [](const std::string& message) {
               return to_record(Result{.status = Status::error, .message = message});
             },
         .take_note =
             [&](const Job&, const Json& note) {
               agreement.add(note);
               figures.add(note);
             },
         .take_error = [&](const Job& job,
                           const std::string& message) { figures.add_failure(job, message); },
         .discard_notes = figures.wanted()});
    figures.write(agreement.messages());
    if (!arguments_.has("quiet")) {
      for (const std::string& message : agreement.messages()) tell(message);
    }
    return status;
  }

 private:
  using Measurer = std::function<Result(const std::string& method, const Parameters&)>;

  void measure_file(JobContext& context) {
    std::size_t count = 0;
    try {
      for_each_subject(context, options_,
                       [&](const Subject& subject) { measure_image(context, subject, count++); });
    } catch (const io::NotAnImage&) {
      const bool wanted = std::ranges::any_of(
          methods_, [](auto& chosen) { return chosen.description->name == point_method; });
      if (!wanted || (!context.job().named && lower_case_extension(context.job().path) != ".csv"))
        throw;
      measure_points(context);
    }
  }

  void measure_image(JobContext& context, const Subject& subject, std::size_t ordinal) {
    const Execution& execution = context.execution();
    const auto tiled =
        subject.stream ? std::optional(tiled_image(*subject.stream, execution)) : std::nullopt;
    emit_results(context, subject, ordinal,
                 [&](const std::string& method, const Parameters& parameters) {
                   return tiled ? measure_tiled(*tiled, method, parameters, execution)
                                : measure(subject.image, method, parameters, execution);
                 });
    if (!foreground_folder_.empty()) save_foreground(context, subject);
  }

  void measure_points(JobContext& context) {
    if (!options_.recorded.empty()) {
      throw InputError("--" + options_.recorded.begin()->first +
                       " does not apply to a list of points");
    }
    const PointList list = parse_points(read_file(context.job().path));
    emit_results(context, {.warnings = list.warnings}, 0,
                 [&](const std::string& method, const Parameters& parameters) {
                   if (method != point_method)
                     throw InputError(method + " needs an image, and this is a list of points");
                   return correlation_dimension(list.points, correlation_options(parameters),
                                                context.execution());
                 });
  }

  void emit_results(JobContext& context, const Subject& subject, std::size_t ordinal,
                    const Measurer& measurer) {
    Json records = Json::array();
    for (const auto& [method, parameters] : methods_) {
      Json record;
      try {
        Result result = measurer(method->name, parameters);
        if (!parameters.contains("sizes")) ScaleAgreement::note(result, context);
        if (!context.keeps_series() && !figures_->wanted()) {
          result.details.clear();
          result.level_counts.clear();
        }
        record = to_record(result);
      } catch (const std::exception&) {
        // A stream that cannot be read fails every method alike.
        if (subject.stream) throw;
        record = context.current_error();
        record["method"] = method->name;
      }
      subject.describe(record);
      context.emit(record);
      records.push_back(std::move(record));
    }
    figures_->note(context, ordinal, records, {subject.image, foreground_});
  }

  void save_foreground(JobContext& context, const Subject& subject) const {
    const char* extension = subject.image.values.dims == 3 ? ".tif" : ".png";
    const auto path =
        std::filesystem::path(foreground_folder_) /
        (context.job().output_stem + subject.suffix() + foreground_marker + extension);
    batch_->refuse_overwriting_input(path);
    std::filesystem::create_directories(path.parent_path());
    io::write_image(path, foreground(subject.image, *foreground_, context.execution()),
                    subject.image.spacing);
  }

  const Arguments& arguments_;
  std::vector<ChosenMethod> methods_;
  SubjectOptions options_;
  std::string foreground_folder_;
  std::optional<ForegroundOptions> foreground_;
  std::optional<Batch> batch_;
  std::optional<Figures> figures_;
};

}  // namespace

Command measure_command() {
  return {
      .name = "measure",
      .operands = "INPUT...",
      .summary = "Measure the fractal dimensions of images, or of every image in folders",
      .examples = {"fuzzyfd measure scans/ -o results.csv",
                   "fuzzyfd measure study/ --method box --report study.html",
                   "fuzzyfd measure vessels.tif --method box --preset imagej",
                   "fuzzyfd measure fundus.jpg --channel green --mask fundus_mask.tif",
                   "fuzzyfd measure ct_series/ --volume --isotropic --method box --threshold 300"},
      .options = measure_options,
      .run =
          [](const Arguments& arguments) {
            return Measurement(with_system_file_read(arguments)).run();
          },
      .table = [] { return descriptions_of(methods()); }};
}

}  // namespace fuzzyfd::cli
