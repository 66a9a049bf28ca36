#include "run/batch.hpp"

#include <fmt/format.h>
#include <sched.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>

#include <nlohmann/json.hpp>
#include "fuzzyfd/io/reader.hpp"
#include "fuzzyfd/io/writer.hpp"
#include "inputs/inputs.hpp"
#include "inputs/mask_matching.hpp"
#include "output/escaping.hpp"
#include "run/batch_output.hpp"
#include "run/hash.hpp"
#include "run/series_jobs.hpp"

namespace fuzzyfd::cli {
namespace {

constexpr double default_timeout = 60;

PoolLimits pool_limits(const Arguments& arguments) {
  cpu_set_t cores;
  const int available = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
  const int threads = thread_limit(arguments);
  const std::int64_t half_of_memory = sysconf(_SC_PHYS_PAGES) / 2 * sysconf(_SC_PAGE_SIZE);
  const std::int64_t megabytes = arguments.count("memory").value_or(half_of_memory >> 20);
  return {threads > 0 ? threads : available,
          static_cast<std::uint64_t>(std::min<std::int64_t>(megabytes, INT32_MAX)) << 20,
          std::get<double>(
              *arguments.value({"timeout", ParameterType::real, "", default_timeout, 0.001}))};
}

std::string absolute_name(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::absolute(path, ignored).lexically_normal();
}

void run_job(JobContext& context, const BatchTask& task) {
  try {
    if (!context.job().error.empty()) throw InputError(context.job().error);
    task.work(context);
  } catch (const std::exception& error) {
    if (!context.job().named && dynamic_cast<const io::NotAnImage*>(&error) != nullptr) {
      context.skip();
    } else {
      context.emit_current_error();
    }
  }
  context.flush();
}

}  // namespace

OptionGroup running_options() {
  return {
      "Running",
      {threads_option(),
       {"memory", "MB", "The budget for images in flight. Default: half the machine's memory"},
       {"timeout", "SECONDS",
        fmt::format("Give up on a file that takes longer to decode. Default: {}", default_timeout)},
       {"force", "",
        "Replace an image that lies among the inputs, though fuzzyfd did not write it"},
       {"quiet", "", "Show no progress and no notes; errors are still told", 'q'}}};
}

OptionGroup record_options() {
  return {"Results",
          {format_option(),
           output_option(),
           {"resume", "", "Continue the output of an interrupted run with the same parameters"}}};
}

Batch::Batch(const Arguments& arguments, BatchOutputs outputs)
    : arguments_(&arguments), outputs_(std::move(outputs)), limits_(pool_limits(arguments)) {
  Arguments records = arguments;
  if (outputs_.output_is_other || arguments.text("output") == "-") records.values.erase("output");
  records_path_ = records.text("output").value_or("");
  format_ = choose_format(records);
  if (arguments.has("resume") && records_path_.empty()) throw UsageError("--resume needs --output");

  Listing listing = list_jobs(arguments);
  jobs_ = std::move(listing.jobs);
  own_outputs_ = listing.own_outputs;
  drop_files_to_replace();
  if (arguments.has("volume") || arguments.has("stack")) group_into_series(jobs_, limits_);
  if (arguments.has("stack")) group_into_stacks(jobs_);
  match_masks(arguments, jobs_);
  for (Job& job : jobs_) note_inputs(job);
  for (const char* option : {"mask", "labels", "files-from", "config", "groups"}) {
    Job other{arguments.text(option).value_or("")};
    note_inputs(other);
  }
  name_outputs(jobs_);
  if (arguments.has("shard")) all_jobs_ = jobs_;
  keep_shard(arguments, jobs_);
  refuse_overwriting_input(records_path_);
}

/// A file found in a folder is no input if this run is about to replace it, and may.
void Batch::drop_files_to_replace() {
  std::set<std::string> named, stems;
  for (const char* option : {"output", "report", "plot", "preview"}) {
    if (const auto path = arguments_->text(option)) named.insert(absolute_name(*path));
  }
  if (!outputs_.folder.empty()) {
    for (const Job& job : jobs_) stems.insert(name_stem(job.path));
  }
  const std::string folder = absolute_name(outputs_.folder + "/");
  const auto is_made_from_an_input = [&](const Job& job, const std::string& name) {
    return std::ranges::any_of(outputs_.endings, [&](const std::string& ending) {
      return name.ends_with(ending) && absolute_name(job.path).starts_with(folder) &&
             stems.contains(without_name_suffix(name.substr(0, name.size() - ending.size())));
    });
  };
  const bool forced = arguments_->has("force");
  std::erase_if(jobs_, [&](const Job& job) {
    if (job.named) return false;
    const std::string name = job.path.substr(job.path.rfind('/') + 1);
    if (name.starts_with('.') && name.ends_with(".resume")) return true;
    if (!forced && !has_text_extension(name) && !name.ends_with(".raw")) return false;
    return named.contains(absolute_name(job.path)) || is_made_from_an_input(job, name);
  });
}

void Batch::note_inputs(Job& job) {
  std::vector<std::string> files = job.series.empty() ? std::vector{job.path} : job.series;
  files.insert(files.end(), {job.mask, job.labels});
  for (const auto& [kind, slices] : job.overlay_series)
    files.insert(files.end(), slices.begin(), slices.end());
  for (const std::string& header : std::vector(files)) {
    for (const std::filesystem::path& data : io::data_files_of(header)) files.push_back(data);
  }
  job.fingerprint = hash_bytes(job.error);
  for (const std::string& file : files) {
    struct stat status {};
    if (!file.empty() && stat(file.c_str(), &status) == 0 && S_ISREG(status.st_mode)) {
      inputs_.emplace(status.st_dev, status.st_ino);
      input_folders_.insert(file.substr(0, file.rfind('/') + 1));
    }
    job.fingerprint = hash_bytes(fmt::format("{}\n{} {} {}\n", file, status.st_size,
                                             status.st_mtim.tv_sec, status.st_mtim.tv_nsec),
                                 job.fingerprint);
  }
}

void Batch::refuse_overwriting_input(const std::string& path) const {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) return;
  if (inputs_.contains({status.st_dev, status.st_ino})) {
    throw_overwrites_input(path, "; --force replaces one that was only found in a folder");
  }
  if (arguments_->has("force") || status.st_size == 0 || !io::has_image_extension(path) ||
      io::is_marked_result(path))
    return;
  // This is how `--plot *.png` looks, once the shell has made the first image the plot's name.
  std::error_code ignored;
  const std::filesystem::path folder = std::filesystem::path(absolute_name(path)).parent_path();
  if (arguments_->like_operands.contains(path) ||
      std::ranges::any_of(input_folders_, [&](const std::string& other) {
        return std::filesystem::equivalent(folder, other.empty() ? "." : other, ignored);
      })) {
    throw UsageError("the output " + path +
                     " would overwrite an image among the inputs that fuzzyfd did not write; give "
                     "another name, or --force");
  }
}

void Batch::survey(const BatchTask& task) const {
  const std::vector<Job>& jobs = all_jobs();
  const RecordFormat format{Format::jsonl};
  std::optional<ProgressBar> progress;
  if (!arguments_->has("quiet")) progress.emplace(0, jobs.size());
  run_pool(0, jobs.size(), limits_,
           {[&](std::size_t job, WorkerLink& link) {
              JobContext context(jobs[job], link, format, task.error_record);
              run_job(context, task);
            },
            [&](std::size_t job, std::string_view message) {
              for (const Json& note : notes_in(message)) task.take_note(jobs[job], note);
            },
            [](std::size_t, const std::string&) {},
            [&](double done) {
              if (progress) progress->show(done);
            }});
}

int Batch::run(const BatchTask& task) const {
  RecordFormat format{format_, task.columns};
  const bool parts = arguments_->has("labels") || arguments_->has("slices");
  for (const Job& job : jobs_) {
    std::size_t& width = format.columns.table.at(0).width;
    width = std::max(width, text_width(job.path) + (parts ? sizeof "[label 100]" : 0));
  }

  BatchOutput output(*arguments_, records_path_, format, jobs_, task);
  const auto work = [&](std::size_t job, WorkerLink& link) {
    JobContext context(jobs_[job], link, format, task.error_record);
    run_job(context, task);
  };
  try {
    run_pool(output.jobs_done(), jobs_.size(), limits_,
             {work, [&](std::size_t, std::string_view message) { output.receive(message); },
              [&](std::size_t, const std::string& failure) { output.finish_job(failure); },
              [&](double done) { output.show_progress(done); }});
  } catch (const Interrupted&) {
    output.interrupt();
    throw;
  }
  const int status = output.finish();
  if (own_outputs_ > 0 && !arguments_->has("quiet")) {
    tell(fmt::format("passed over {} {} that fuzzyfd wrote; name one to measure it", own_outputs_,
                     own_outputs_ == 1 ? "file" : "files"));
  }
  return status;
}

}  // namespace fuzzyfd::cli
