#include "context.h"

#include <algorithm>
#include <exception>
#include <utility>

#ifdef _OPENMP
#include <omp.h>
#endif
#if defined(_OPENMP) && !defined(_WIN32)
#include <unistd.h>
#endif

namespace outseq {
namespace {

using Clock = std::chrono::steady_clock;
constexpr std::chrono::milliseconds kBeatInterval(50);

// Unwinds the other workers once one of them has failed.
struct Cancelled : std::exception {};

#if defined(_OPENMP) && !defined(_WIN32)
const pid_t kLoadingProcess = getpid();
bool in_forked_child() { return getpid() != kLoadingProcess; }
#elif defined(_OPENMP)
bool in_forked_child() { return false; }
#endif

}  // namespace

std::size_t usable_threads([[maybe_unused]] int requested) {
#ifdef _OPENMP
  // OpenMP's thread pool does not survive fork(): using it there would hang.
  if (requested <= 1 || in_forked_child()) return 1;
  static const int most = std::min(omp_get_num_procs(), omp_get_thread_limit());
  return static_cast<std::size_t>(std::max(1, std::min(requested, most)));
#else
  return 1;
#endif
}

Context::Context(int threads, Heartbeat heartbeat)
    : workers_(usable_threads(threads)),
      heartbeat_(std::move(heartbeat)),
      main_thread_(std::this_thread::get_id()),
      last_beat_(Clock::now()) {}

bool Context::on_main_thread() const { return std::this_thread::get_id() == main_thread_; }

void Context::poll() {
  if (cancelled_.load(std::memory_order_relaxed)) throw Cancelled();
  if (!on_main_thread()) return;
  const Clock::time_point now = Clock::now();
  if (now - last_beat_ < kBeatInterval) return;
  last_beat_ = now;
  heartbeat_(share_done_);
}

void Context::report(double share) {
  progress_owned_ = true;
  share_done_ = share;
}

void Context::for_each(std::size_t count, bool worth_threads, const Task& task) {
  if (count == 1) return task(0, 0);
  const bool nested = threaded_.load(std::memory_order_relaxed);
  const bool reports = !nested && !progress_owned_;
  if (reports) progress_owned_ = true;
  if (worth_threads && !nested && workers_ > 1 && count > 1) {
    run_on_threads(count, reports, task);
  } else {
    for (std::size_t index = 0; index < count; ++index) {
      if (reports) {
        share_done_ = static_cast<double>(index) / static_cast<double>(count);
      }
      task(index, 0);
      poll();
    }
  }
  if (reports) {
    progress_owned_ = false;
    share_done_ = -1;
  }
}

void Context::run_on_threads(std::size_t count, bool reports, const Task& task) {
  std::atomic<std::size_t> next_index{0};
  std::atomic<std::size_t> next_worker{0};
  std::atomic<std::size_t> finished{0};
  std::exception_ptr failure;
  threaded_ = true;
#ifdef _OPENMP
#pragma omp parallel num_threads(static_cast <int>(workers_))
#endif
  {
    try {
      const std::size_t worker = next_worker++;
      for (std::size_t index = next_index++; index < count; index = next_index++) {
        task(index, worker);
        const auto done = static_cast<double>(++finished);
        if (reports && on_main_thread()) {
          share_done_ = done / static_cast<double>(count);
        }
        poll();
      }
      // The main thread keeps listening for Ctrl-C while others finish.
      while (on_main_thread() && finished < count) {
        poll();
        std::this_thread::yield();
      }
    } catch (...) {
      if (!cancelled_.exchange(true)) failure = std::current_exception();
    }
  }
  threaded_ = false;
  if (failure) std::rethrow_exception(failure);
}

}  // namespace outseq
