#pragma once

// What every command over many files shares: inputs, isolation, ordered output and resuming.

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "inputs/job.hpp"
#include "output/record_format.hpp"
#include "run/worker_pool.hpp"

namespace fuzzyfd::cli {

/// What a command's work sees of one job, inside a worker process.
class JobContext {
 public:
  using ErrorRecord = std::function<Json(const std::string& message)>;

  JobContext(const Job& job, WorkerLink& link, const RecordFormat& format,
             const ErrorRecord& error_record)
      : job_(&job), link_(&link), format_(&format), error_record_(&error_record) {}

  [[nodiscard]] const Job& job() const { return *job_; }
  [[nodiscard]] WorkerLink& link() const { return *link_; }
  [[nodiscard]] const Execution& execution() const { return link_->execution(); }

  /// Whether the output holds a record's lists. Making them takes a twentieth of a small file's
  /// time.
  [[nodiscard]] bool keeps_series() const {
    return format_->format == Format::json || format_->format == Format::jsonl;
  }

  /// Outputs a record, with its `file` filled in. Status "error" makes the exit status 1.
  void emit(Json& record);

  /// The command's record for the exception being handled.
  [[nodiscard]] Json current_error() const;
  void emit_current_error();

  /// Passes data to the task's `take_note`.
  void note(const Json& data);

  /// Sends what has gathered. After this, a crash cannot lose it.
  void flush();

  /// Counts the job as a stray file.
  void skip();

 private:
  const Job* job_;
  WorkerLink* link_;
  const RecordFormat* format_;
  const ErrorRecord* error_record_;
  std::string unsent_;
};

struct BatchTask {
  Columns columns;
  /// Runs in a worker process. An exception becomes an error record.
  std::function<void(JobContext&)> work;
  /// The command's record for a failure, with the keys of its other records.
  JobContext::ErrorRecord error_record;
  /// Optional. Runs in the parent, in order; a resumed run is given the earlier notes again.
  std::function<void(const Job&, const Json& note)> take_note;
  /// Optional. As `take_note`, for each error record.
  std::function<void(const Job&, const std::string& message)> take_error;
  /// The notes are large, and not worth keeping for --resume once the batch is complete.
  bool discard_notes = false;
  /// What was decided from all the inputs. A run resumes only if that is unchanged.
  std::string settled;
};

/// --threads, --memory, --timeout, --force and --quiet.
OptionGroup running_options();

/// --format, --output and --resume.
OptionGroup record_options();

/// What a command writes besides its records.
struct BatchOutputs {
  /// --output names something other than the records, which then go to standard output.
  bool output_is_other = false;
  /// Where each job gets a file, named as its input with one of these endings.
  std::string folder;
  std::vector<std::string> endings;
};

class Batch {
 public:
  /// Lists the inputs, groups series under --volume and --stack, and matches masks.
  explicit Batch(const Arguments& arguments, BatchOutputs outputs = {});

  [[nodiscard]] const std::vector<Job>& jobs() const { return jobs_; }

  /// Those of every shard.
  [[nodiscard]] const std::vector<Job>& all_jobs() const {
    return all_jobs_.empty() ? jobs_ : all_jobs_;
  }

  /// Runs the task on the jobs of every shard for its notes alone. Failures are left for `run`.
  void survey(const BatchTask& task) const;

  /// Throws UsageError if writing `path` would destroy an input, or without --force an image among
  /// the inputs that is not a result of ours. Works in workers too.
  void refuse_overwriting_input(const std::string& path) const;

  /// Returns the exit status.
  [[nodiscard]] int run(const BatchTask& task) const;

 private:
  void drop_files_to_replace();
  void note_inputs(Job& job);

  const Arguments* arguments_;
  BatchOutputs outputs_;
  /// Where the records go; empty for standard output.
  std::string records_path_;
  Format format_;
  PoolLimits limits_;
  std::vector<Job> jobs_;
  /// Empty without --shard.
  std::vector<Job> all_jobs_;
  std::size_t own_outputs_ = 0;
  /// The device and inode of each input.
  std::set<std::pair<std::uint64_t, std::uint64_t>> inputs_;
  /// The folders that hold them.
  std::set<std::string> input_folders_;
};

}  // namespace fuzzyfd::cli
