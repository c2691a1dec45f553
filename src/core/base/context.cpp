#include "context.h"

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <utility>
#include <vector>

namespace outseq {
namespace {

using Clock = std::chrono::steady_clock;
constexpr std::chrono::milliseconds kBeatInterval(50);

// Unwinds the other workers once one of them has failed.
struct Cancelled : std::exception {};

std::size_t usable_threads(int requested) {
  static const unsigned cores = std::max(1U, std::thread::hardware_concurrency());
  return std::min(static_cast<unsigned>(std::max(1, requested)), cores);
}

}  // namespace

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
  if (threaded_.load(std::memory_order_relaxed)) return;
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

// Threads live for one loop only, so a fork never inherits any.
void Context::run_on_threads(std::size_t count, bool reports, const Task& task) {
  std::atomic<std::size_t> next_index{0};
  std::atomic<std::size_t> finished{0};
  std::exception_ptr failure;
  const auto guarded = [&](const auto& action) {
    try {
      action();
    } catch (...) {
      if (!cancelled_.exchange(true)) failure = std::current_exception();
    }
  };
  const auto work = [&](std::size_t worker) {
    guarded([&] {
      for (std::size_t index = next_index++; index < count; index = next_index++) {
        task(index, worker);
        const auto done = static_cast<double>(++finished);
        if (reports && worker == 0) share_done_ = done / static_cast<double>(count);
        poll();
      }
    });
  };

  std::mutex mutex;
  std::condition_variable helper_ended;
  std::size_t ended = 0;
  std::vector<std::thread> helpers;
  helpers.reserve(workers_);
  threaded_ = true;
  try {
    for (std::size_t worker = 1; worker < std::min(workers_, count); ++worker) {
      helpers.emplace_back([&, worker] {
        work(worker);
        const std::lock_guard<std::mutex> lock(mutex);
        ++ended;
        helper_ended.notify_one();
      });
    }
  } catch (const std::system_error&) {
    // The system has no more threads to give; those that started share the work.
  }
  work(0);
  // The main thread keeps listening for Ctrl-C while the others finish.
  const auto all_ended = [&] {
    std::unique_lock<std::mutex> lock(mutex);
    return helper_ended.wait_for(lock, kBeatInterval, [&] { return ended == helpers.size(); });
  };
  guarded([&] {
    while (!all_ended()) poll();
  });
  for (std::thread& helper : helpers) helper.join();
  threaded_ = false;
  if (failure) std::rethrow_exception(failure);
}

}  // namespace outseq
