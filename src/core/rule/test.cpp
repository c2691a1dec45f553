#include "test.h"

#include <list>

#include "../mmd/paper/conclude.h"
#include "../mmd/paper/from_data.h"
#include "../peers/thinning.h"
#include "default_test.h"
#include "figures.h"

namespace outseq {
namespace {

Look look_with_given(Sums& sums, const Request& request, Result& result, Context& context) {
  const Design& design = request.design;
  const Gram& gram = sums.gram(context);
  SearchSettings settings = design.settings(gram.size());
  settings.allowance = design.allowance.at(gram.length);
  return look_once(gram, design.schedule.thresholds_at(0), settings, result, context);
}

void test_once(const Sequences& data, const Request& request, Result& result, Context& context) {
  result.kernel = resolve_kernel(request.design.kernel, data, context);
  const auto sums = make_sums(result.kernel, data.size(), data.variables);
  sums->append(data, context);
  conclude(*sums, look_with_given(*sums, request, result, context), data, request, result, context);
}

// All sequences advance together, so the shortest says how far the test gets.
void test_in_turn(const Sequences& data, const Request& request, Result& result, Context& context) {
  const Design& design = request.design;
  const size_t rows = std::min(data.shortest(), request.most_rows);
  result.rows.resize(data.size());
  // Without a threshold, this is a fixed design that the data is too short for.
  if (!design.given()) return;
  result.kernel =
      resolve_kernel(design.kernel, data.rows(0, std::min(rows, design.schedule.first)), context);
  const auto sums = make_sums(result.kernel, data.size(), data.variables);
  look_in_turn(data.rows(0, rows), *sums, request, result, context);
  conclude(*sums, result.progress.look, data.rows(0, result.progress.length), request, result,
           context);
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

void look_in_turn(const Sequences& rows, Sums& sums, const Request& request, Result& result,
                  Context& context) {
  const Design& design = request.design;
  SearchSettings settings = design.settings(rows.size());
  settings.allowance =
      design.allowance.at(arma::vec(rows.size()).fill(real(design.schedule.first)));
  Search search(settings, context);
  advance(design.schedule, rows, sums, search, result.progress, &result.history, context);
  if (result.history.look.empty()) return;
  result.evidence = result.history.evidence.back();
  result.threshold =
      design.schedule.thresholds_at(static_cast<size_t>(result.history.look.back())).upper;
}

Result test_sums(Sums& sums, const Sequences& data, const Request& request, Context& context) {
  Result result;
  result.kernel = request.design.kernel;
  Look look = look_with_given(sums, request, result, context);
  if (sums.state().length.min() < real(request.design.schedule.first)) {
    look = {};
    result.evidence = kUnknown;
  }
  conclude(sums, look, data, request, result, context);
  add_figures(data, result, context);
  return result;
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
