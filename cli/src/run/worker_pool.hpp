#pragma once

// Jobs run in a pool of forked processes, so that a decoder's abort or hang costs one job.
//
// The parent starts no threads, which is what makes it safe to fork a replacement at any time.

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "fuzzyfd/error.hpp"
#include "fuzzyfd/execution.hpp"

namespace fuzzyfd::cli {

struct PoolLimits {
  int threads = 1;
  /// Bytes of images in flight. One image may always run, whatever it needs.
  std::uint64_t memory = 0;
  /// Seconds that one step of decoding may take.
  double timeout = 0;
};

/// Ctrl-C or SIGTERM arrived.
class Interrupted : public Error {
 public:
  Interrupted() : Error("interrupted") {}
};

struct WorkerSlot;

/// A worker process's side of the pool.
class WorkerLink {
 public:
  WorkerLink(int socket, WorkerSlot& slot, const PoolLimits& limits, int workers);

  /// Passes bytes to the pool's `receive`.
  void send(std::string_view message) const;

  /// Waits until the memory budget has room. The bytes are held until the job ends or asks again.
  void reserve(std::uint64_t bytes);

  /// Runs `decode` under the time limit, which grows by a hundredth for each of `slices`.
  void watch(const std::function<void()>& decode, int slices = 0) const;

  /// This job's share of the threads, and its progress.
  [[nodiscard]] const Execution& execution() const { return execution_; }

  /// Runs one job. `alone` says that no other is waiting, so that this one may use every thread.
  void run(std::size_t job, bool alone, const std::function<void(std::size_t, WorkerLink&)>& work);

 private:
  int socket_;
  WorkerSlot* slot_;
  PoolLimits limits_;
  int workers_;
  std::size_t job_ = 0;
  Execution execution_;
};

struct PoolTask {
  /// Runs in a worker. An exception ends the job as a crash does.
  std::function<void(std::size_t job, WorkerLink&)> work;
  /// The rest run in the parent, in the order of the jobs.
  std::function<void(std::size_t job, std::string_view message)> receive;
  /// `failure` is empty unless the worker was lost.
  std::function<void(std::size_t job, const std::string& failure)> finish;
  /// Optional; called often, with the jobs done and the fractions of those under way.
  std::function<void(double done)> progress;
};

/// Runs jobs `begin` to `end`. Throws Interrupted.
void run_pool(std::size_t begin, std::size_t end, const PoolLimits& limits, const PoolTask& task);

}  // namespace fuzzyfd::cli
