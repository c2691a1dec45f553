// Threads, progress and interrupts for one call into the core.
#ifndef OUTSEQ_CORE_BASE_CONTEXT_H
#define OUTSEQ_CORE_BASE_CONTEXT_H

#include <atomic>
#include <chrono>
#include <cstddef>
#include <functional>
#include <thread>

#include "platform.h"

namespace outseq {

class Context {
 public:
  // Gets the share of the work that is done, or -1 if that is unknown. It runs
  // only on the thread that made the context, and throws to stop the work.
  using Heartbeat = std::function<void(double)>;
  using Task = std::function<void(std::size_t index, std::size_t worker)>;

  Context(int threads, Heartbeat heartbeat);

  // Task::worker stays below this number.
  std::size_t workers() const { return workers_; }

  // Long loops call this, from any thread, at least every tenth of a second.
  void poll();

  // Runs task(0 .. count - 1) and rethrows the first exception. Nested loops,
  // and loops that are not `worth_threads`, run in order as worker 0.
  void for_each(std::size_t count, bool worth_threads, const Task& task);

  // Progress of a serial outer loop; loops inside it then report none.
  void report(double share);

 private:
  bool on_main_thread() const;
  void run_on_threads(std::size_t count, bool reports, const Task& task);

  std::size_t workers_;
  Heartbeat heartbeat_;
  std::thread::id main_thread_;
  std::chrono::steady_clock::time_point last_beat_;
  std::atomic<bool> cancelled_{false};
  std::atomic<bool> threaded_{false};
  bool progress_owned_ = false;
  double share_done_ = -1;
};

}  // namespace outseq

#endif
