#include "paper_method.h"

#include "../report/figures.h"
#include "../report/paper_findings.h"
#include "../report/sizes.h"

namespace outseq {
namespace {

// The user's readings behind the first `length` of each scored sequence. Centering may have
// left some of them out.
Sequences rows_behind(Sequences data, const Sequences& scored, size_t length) {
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

void add_figures(const Sequences& used, Result& result, Context& context) {
  if (used.size() == 0 || result.reasons.empty()) return;
  Figures figures(Panel{used}.variables(), {}, result.rows, context);
  for (Finding& reason : result.reasons)
    figures.fill(reason, measures_of_distributions(reason), {}, {});
}

}  // namespace

Result test_by_thresholds(const Panel& panel, const PaperMethod& method, double* centered,
                          Context& context) {
  const Design& design = method.design;
  Result result;
  Sequences scored = panel.readings;
  if (method.centering == Centering::kAlways) {
    result.centered = center_sequences(scored, Timeline(scored), centered, context);
    scored = result.centered->sequences(scored, centered);
  }
  const size_t first = design.schedule.first;
  const bool once = design.looks_once() && scored.shortest() >= first;
  // Otherwise all sequences advance together, so the shortest says how far the test gets.
  if (!once) scored = scored.rows(0, std::min(scored.shortest(), method.most_rows));
  const Sequences at_first_look =
      first > 0 ? scored.rows(0, std::min(scored.shortest(), first)) : scored;
  PaperResult paper;
  paper.kernel = resolve_kernel(design.kernel, at_first_look, context);
  const auto sums = make_sums(paper.kernel, scored.size(), scored.variables);
  if (once) {
    sums->append(at_first_look, context);
    look_once(design, *sums, paper, context);
  } else {
    look_in_turn(design, scored, *sums, paper, context);
  }
  const size_t length = once ? first : paper.progress.length;
  const bool whole = once && first == 0;
  conclude(*sums, paper, whole ? scored : scored.rows(0, length), method, result, context);
  add_figures(whole ? panel.readings : rows_behind(panel.readings, scored, length), result,
              context);
  return result;
}

Result conclude_looks(Sums& sums, const PaperResult& paper, const Sequences& used,
                      const PaperMethod& method, Context& context) {
  Result result;
  conclude(sums, paper, used, method, result, context);
  add_figures(used, result, context);
  settle_sizes(result);
  return result;
}

Result test_sums(Sums& sums, const PaperMethod& method, Context& context) {
  PaperResult paper;
  paper.kernel = method.design.kernel;
  look_once(method.design, sums, paper, context);
  if (sums.state().length.min() < real(method.design.schedule.first)) {
    paper.progress.look = {};
    paper.evidence = kUnknown;
  }
  return conclude_looks(sums, paper, {}, method, context);
}

}  // namespace outseq
