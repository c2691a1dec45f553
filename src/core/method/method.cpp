#include "method.h"

#include "../base/random.h"
#include "../report/sizes.h"

namespace outseq {
namespace {

// A method that looks once takes the first `n` rows of its design, and is undecided without them.
template <typename Test>
Result look_once_at(const Panel& panel, const Design& design, Test test) {
  const size_t length = design.schedule.first;
  if (panel.readings.shortest() >= length) return test(length > 0 ? panel.head(length) : panel);
  Result undecided;
  undecided.rows.resize(panel.size());
  return undecided;
}

Result run(const PaperMethod& method, const Panel& panel, double* centered, Context& context) {
  return test_by_thresholds(panel, method, centered, context);
}

Result run(const ExactMethod& method, const Panel& panel, double* /*centered*/, Context& context) {
  return look_once_at(panel, method.design,
                      [&](const Panel& used) { return test_exactly(used, method, context); });
}

Result run(const BettingMethod& method, const Panel& panel, double* /*centered*/,
           Context& context) {
  return test_by_betting(panel, method, context);
}

Result run(const RuleMethod& method, const Panel& panel, double* /*centered*/, Context& context) {
  return look_once_at(panel, method.design,
                      [&](const Panel& used) { return test_by_rule(used, method, context); });
}

Progress progress_of(const Result& result) {
  Progress progress = {static_cast<size_t>(result.rows.front().length), 1, {result.verdict, {}}};
  for (size_t j = 0; j < result.rows.size(); ++j) {
    if (result.rows[j].named) progress.look.outliers.push_back(j);
  }
  return progress;
}

}  // namespace

const Question& question_of(const Method& method) {
  return std::visit([](const Question& question) -> const Question& { return question; }, method);
}

Result run_test(const Panel& panel, const Method& method, double* centered, Context& context) {
  const Panel sorted = panel.in_canonical_order();
  Result result =
      std::visit([&](const auto& one) { return run(one, sorted, centered, context); }, method);
  settle_sizes(result);
  return result;
}

std::vector<Run> simulate(const Experiment& experiment, const Method& method, Context& context) {
  const Design& design = question_of(method).design;
  // The paper's tests keep their sums and their search from run to run, which is much faster.
  if (std::holds_alternative<PaperMethod>(method)) {
    return simulate(experiment, design.kernel, design.schedule,
                    design.settings(experiment.sequences), context);
  }
  const auto test = [&](size_t index, Worker& worker) {
    Method own = method;
    std::visit([&](Question& one) { one.seed = Random(one.seed, index).next(); }, own);
    return progress_of(run_test({worker.data}, own, nullptr, context));
  };
  return simulate(experiment, test, design.kernel.thread_safe(), context);
}

}  // namespace outseq
