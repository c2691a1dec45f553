#include "simulate.h"

#include <chrono>
#include <memory>

namespace outseq {
namespace {

constexpr size_t kRunsPerTask = 16;

Outcome outcome_of(const Look& look, size_t outliers) {
  if (look.verdict == Verdict::kGoOn) return Outcome::kUndecided;
  if (look.verdict == Verdict::kNone) {
    return outliers == 0 ? Outcome::kCorrect : Outcome::kNoneNamed;
  }
  const bool right = look.outliers.size() == outliers && look.outliers.back() == outliers - 1;
  return right ? Outcome::kCorrect : Outcome::kWrongSet;
}

}  // namespace

std::vector<Run> simulate(const Experiment& experiment, const RunTest& test, bool thread_safe,
                          Context& context) {
  std::vector<Worker> workers(context.workers());
  std::vector<Run> runs(experiment.runs);
  const size_t tasks = (runs.size() + kRunsPerTask - 1) / kRunsPerTask;
  context.for_each(tasks, thread_safe, [&](size_t task, size_t thread) {
    Worker& worker = workers[thread];
    const size_t end = std::min(runs.size(), (task + 1) * kRunsPerTask);
    for (size_t index = task * kRunsPerTask; index < end; ++index) {
      experiment.draw(index, worker.buffer, worker.data);
      const auto started = std::chrono::steady_clock::now();
      const Progress progress = test(index, worker);
      const std::chrono::duration<double> took = std::chrono::steady_clock::now() - started;
      runs[index] = {outcome_of(progress.look, experiment.outliers), progress.length,
                     progress.look.certified, took.count()};
      context.poll();
    }
  });
  return runs;
}

std::vector<Run> simulate(const Experiment& experiment, const Kernel& kernel,
                          const Schedule& schedule, const SearchSettings& settings,
                          Context& context) {
  const auto test = [&](size_t /*run*/, Worker& worker) {
    Progress progress;
    if (worker.data.shortest() < schedule.first) return progress;
    if (!worker.search) worker.search = std::make_unique<Search>(settings, context);
    if (worker.sums && kernel.resolved()) {
      worker.sums->clear();
    } else {
      worker.sums =
          experiment.sums(resolve_kernel(kernel, worker.data.rows(0, schedule.first), context));
    }
    advance(schedule, worker.data, *worker.sums, *worker.search, progress, nullptr, context);
    return progress;
  };
  return simulate(experiment, test, kernel.thread_safe(), context);
}

}  // namespace outseq
