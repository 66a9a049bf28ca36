#pragma once

// Running the library without the GIL, and still hearing Ctrl-C and the interpreter's end.

#include <nanobind/nanobind.h>

#include <atomic>
#include <chrono>
#include <exception>
#include <thread>

#include "fuzzyfd/error.hpp"
#include "fuzzyfd/execution.hpp"

namespace fuzzyfd::python {

namespace nb = nanobind;

/// Once it is finalising, Python ends any thread that asks for the GIL, and unwinding a C++ call in
/// that way aborts the process. So before then the calls of other threads are stopped.
class RunningCall {
 public:
  /// With the GIL, like the destructor.
  RunningCall() {
    if (must_stop()) leave();
    ++count_;
  }
  RunningCall(const RunningCall&) = delete;
  RunningCall& operator=(const RunningCall&) = delete;
  ~RunningCall() { --count_; }

  static bool must_stop() {
    const std::thread::id ender = ender_;
    return ender != std::thread::id() && ender != std::this_thread::get_id();
  }

  /// Ends the thread without a traceback.
  [[noreturn]] static void leave() {
    PyErr_SetNone(PyExc_SystemExit);
    throw nb::python_error();
  }

  /// For `atexit`. It gives up on a call that waits for something else.
  static void stop_all() {
    ender_ = std::this_thread::get_id();
    const auto limit = std::chrono::steady_clock::now() + std::chrono::seconds(30);
    while (count_ > 0 && std::chrono::steady_clock::now() < limit) {
      const nb::gil_scoped_release released;
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
  }

 private:
  static inline std::atomic<int> count_ = 0;
  static inline std::atomic<std::thread::id> ender_;
};

/// Returns `work(execution)`. Now and then the calling thread takes the GIL back, to run signal
/// handlers and `progress` (None or a callable); what they raise stops the work and is raised here.
template <class Work>
auto run_released(int threads, nb::handle progress, const Work& work) {
  using Clock = std::chrono::steady_clock;
  // Taking the GIL from a busy Python thread costs 5 ms, so it must be rare.
  constexpr std::chrono::milliseconds interval(50);
  auto due = progress.is_none() ? Clock::now() + interval : Clock::now();
  std::exception_ptr raised;
  const auto report = [&](double done) {
    if (RunningCall::must_stop()) return false;
    if (Clock::now() < due) return true;
    const nb::gil_scoped_acquire held;
    try {
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      if (!progress.is_none()) progress(done);
    } catch (const nb::python_error&) {
      raised = std::current_exception();
    }
    due = Clock::now() + interval;
    return !raised;
  };
  const RunningCall running;
  try {
    const nb::gil_scoped_release released;
    return work(Execution{threads, report});
  } catch (const Cancelled&) {
    if (raised) std::rethrow_exception(raised);
    if (RunningCall::must_stop()) RunningCall::leave();
    throw;
  }
}

}  // namespace fuzzyfd::python
