#include "test.h"

#include <list>

#include "base/random.h"
#include "peers/thinning.h"
#include "rule/default_test.h"
#include "rule/figures.h"
#include "rule/scores/from_data.h"
#include "tell/conclude.h"
#include "tell/exact_findings.h"

namespace outseq {
namespace {

void test_once(const Sequences& data, const Request& request, Result& result, Context& context) {
  PaperResult paper;
  paper.kernel = resolve_kernel(request.design.kernel, data, context);
  const auto sums = make_sums(paper.kernel, data.size(), data.variables);
  sums->append(data, context);
  look_once(request.design, *sums, paper, context);
  conclude(*sums, paper, data, request, result, context);
}

// All sequences advance together, so the shortest says how far the test gets.
void test_in_turn(const Sequences& data, const Request& request, Result& result, Context& context) {
  const Design& design = request.design;
  const size_t rows = std::min(data.shortest(), request.most_rows);
  result.rows.resize(data.size());
  // Without a threshold, this is a fixed design that the data is too short for.
  if (!design.given()) return;
  PaperResult paper;
  paper.kernel =
      resolve_kernel(design.kernel, data.rows(0, std::min(rows, design.schedule.first)), context);
  const auto sums = make_sums(paper.kernel, data.size(), data.variables);
  look_in_turn(design, data.rows(0, rows), *sums, paper, context);
  conclude(*sums, paper, data.rows(0, paper.progress.length), request, result, context);
}

ExactRequest exact_request(const Question& question, size_t sequences) {
  const SearchSettings sizes = question.design.settings(sequences);
  return {sizes.smallest,        sizes.largest, question.alpha,
          question.permutations, question.seed, question.most_permuted_sets};
}

// The paper's scores fill the table, beside a threshold from a formula.
void test_many_kernels(const Study& study, const Request& request, Result& result,
                       Context& context) {
  // The last column of the design numbers the blocks.
  std::vector<std::uint32_t> blocks;
  for (const Sequence& item : study.design.items) {
    const double* const numbers = item.values + (study.design.variables - 1) * item.stride;
    for (size_t i = 0; i < item.length; ++i)
      blocks.push_back(static_cast<std::uint32_t>(std::fmin(std::fmax(numbers[i], 0), 1e9)));
  }
  const ExactResult exact =
      closed_test(study.data, blocks, exact_request(request, study.data.size()), context);
  Question for_scores = request;
  for_scores.identical = for_scores.scores_decide = false;
  for_scores.tolerance = 0;
  for_scores.permutations = 0;
  const auto paper = look_beside_views(study.data, 1, {}, for_scores, result, context);
  conclude_exact(exact, study.data, blocks, request, result, context);
  fill_scores(paper.get(), study.data, result, context);
  // So few rows could not show even sequences that share no value: one deal in `deals` is as clear.
  double deals = 1 / real(study.data.size());
  for (size_t i = 1; i <= study.data.longest() && deals < 1 / request.alpha; ++i)
    deals *= real(study.data.longest() * (study.data.size() / 2) + i) / real(i);
  if (result.verdict == Verdict::kNone && deals < 1 / request.alpha)
    result.blindness = Blindness::kNoise;
}

void test_by_betting(const Sequences& data, const Request& request, Result& result,
                     Context& context) {
  BettingState state(data.size(), data.variables);
  BettingTest test(request.design, request.alpha, state, true);
  test.advance(data, context);
  conclude_betting(test, state, request, true, result);
  for (const Finding& reason : result.reasons) {
    const Sequence& item = data.items[reason.sequence];
    result.episodes.push_back({reason.sequence, item.time_at(0), item.time_at(state.rows - 1)});
  }
}

// The user's readings behind the first `length` of each scored sequence. Centering may have
// left some of them out.
Sequences rows_used(Sequences data, const Sequences& scored, size_t length) {
  for (size_t j = 0; j < data.size(); ++j) {
    Sequence& item = data.items[j];
    size_t rows = length;
    while (rows > 0 && rows < item.length &&
           item.time_at(rows - 1) < scored.items[j].time_at(length - 1))
      ++rows;
    item.length = rows;
  }
  return data;
}

// A study whose rows have no order, put in one that does not depend on how they came.
class CanonicalStudy {
 public:
  explicit CanonicalStudy(Study given) : study(std::move(given)) {
    if (study.data.ordered) return;
    reorder(study.data, study.design);
    reorder(study.past, study.past_design);
  }

  Study study;

 private:
  void reorder(Sequences& data, ModelMatrix& design) {
    const auto rows = rows_by_value_alone(data, design);
    for (Sequences* table : {&data, &design}) {
      table->ordered = false;
      if (table->size() > 0) *table = copies_.emplace_back(*table, rows).data;
    }
  }

  std::list<RowSubset> copies_;
};

}  // namespace

Result test_sums(Sums& sums, const Sequences& data, const Request& request, Context& context) {
  PaperResult paper;
  paper.kernel = request.design.kernel;
  look_once(request.design, sums, paper, context);
  if (sums.state().length.min() < real(request.design.schedule.first)) {
    paper.progress.look = {};
    paper.evidence = kUnknown;
  }
  Result result;
  conclude(sums, paper, data, request, result, context);
  add_figures(data, result, context);
  return result;
}

std::vector<Run> simulate_proven(const Experiment& experiment, const Question& question,
                                 Context& context) {
  const Design& design = question.design;
  const auto test = [&](size_t run, Worker& worker) {
    Progress progress;
    if (!design.looks_once()) {
      BettingState state(experiment.sequences, experiment.variables);
      BettingTest(design, question.alpha, state, false).advance(worker.data, context);
      progress = {state.rows, state.looks, {state.verdict, state.outliers()}};
    } else if (worker.data.shortest() >= design.schedule.first) {
      ExactRequest request = exact_request(question, experiment.sequences);
      request.seed = Random(request.seed, run).next();
      const ExactResult exact =
          closed_test(worker.data.rows(0, design.schedule.first), {}, request, context);
      progress = {design.schedule.first,
                  1,
                  {exact.outliers.empty() ? Verdict::kNone : Verdict::kOutliers, exact.outliers}};
    }
    return progress;
  };
  return simulate(experiment, test, true, context);
}

void add_figures(const Sequences& data, Result& result, Context& context) {
  if (data.size() == 0) return;
  Figures figures(data, result.rows, context);
  for (Finding& reason : result.reasons) figures.fill(reason, {}, {});
}

Result run_test(const Study& given, const Request& request, double* centered, Context& context) {
  const CanonicalStudy canonical(given);
  const Study& study = canonical.study;
  const Design& design = request.design;
  Result result;
  result.kernel = design.kernel;
  if (request.proven && !design.looks_once()) {
    test_by_betting(study.data, request, result, context);
    return result;
  }
  Sequences scored = study.data;
  if (request.centering == Centering::kAlways) {
    result.centered = center_sequences(study.data, Timeline(study.data), centered, context);
    scored = result.centered->sequences(study.data, centered);
  }
  const size_t length = design.schedule.first;
  if (!design.looks_once() || scored.shortest() < length) {
    test_in_turn(scored, request, result, context);
    add_figures(rows_used(study.data, scored, result.progress.length), result, context);
    return result;
  }
  Study used = study;
  if (length > 0) {
    used.data = rows_used(study.data, scored, length);
    for (size_t j = 0; j < used.design.size(); ++j)
      used.design.items[j].length = used.data.items[j].length;
    scored = scored.rows(0, length);
  }
  if (request.proven) {
    test_many_kernels(used, request, result, context);
    return result;
  }
  if (!request.paper_only()) {
    test_by_views(used, scored, request, result, context);
    return result;
  }
  if (design.given()) {
    test_once(scored, request, result, context);
  } else {
    test_identical(scored, request, result, context);
  }
  add_figures(used.data, result, context);
  return result;
}

}  // namespace outseq
