#include "simulate.h"

#include <chrono>
#include <memory>

namespace outseq {
namespace {

constexpr size_t kRunsPerTask = 16;

Outcome judge(const Look& look, size_t outliers) {
  if (look.verdict == Verdict::kGoOn) return Outcome::kUndecided;
  if (look.verdict == Verdict::kNone) {
    return outliers == 0 ? Outcome::kCorrect : Outcome::kNoneNamed;
  }
  const bool right = look.outliers.size() == outliers && look.outliers.back() == outliers - 1;
  return right ? Outcome::kCorrect : Outcome::kWrongSet;
}

}  // namespace

std::vector<Run> simulate(const Experiment& experiment, const Kernel& kernel,
                          const Schedule& schedule, const SearchSettings& settings,
                          Context& context) {
  std::vector<Worker> workers(context.workers());
  std::vector<Run> runs(experiment.runs);
  const auto run_one = [&](size_t index, Worker& worker) {
    experiment.draw(index, worker.buffer, worker.data);
    if (worker.data.shortest() < schedule.first) return;
    const auto started = std::chrono::steady_clock::now();
    if (!worker.search) worker.search = std::make_unique<Search>(settings, context);
    if (worker.sums && kernel.resolved()) {
      worker.sums->clear();
    } else {
      worker.sums =
          experiment.sums(resolve_kernel(kernel, worker.data.rows(0, schedule.first), context));
    }
    Progress progress;
    advance(schedule, worker.data, *worker.sums, *worker.search, progress, nullptr, context);
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - started;
    runs[index] = {judge(progress.look, experiment.outliers), progress.length,
                   progress.look.certified, took.count()};
  };
  const size_t tasks = (runs.size() + kRunsPerTask - 1) / kRunsPerTask;
  context.for_each(tasks, kernel.thread_safe(), [&](size_t task, size_t worker) {
    const size_t end = std::min(runs.size(), (task + 1) * kRunsPerTask);
    for (size_t index = task * kRunsPerTask; index < end; ++index) {
      run_one(index, workers[worker]);
      context.poll();
    }
  });
  return runs;
}

}  // namespace outseq
