#include "test.h"

#include "conclude.h"
#include "from_data.h"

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
  return result;
}

Result run_test(const Sequences& data, const Request& request, double* centered, Context& context) {
  const Design& design = request.design;
  Result result;
  result.kernel = design.kernel;
  Sequences scored = data;
  std::optional<Timeline> timeline;
  if (request.centering == Centering::kAlways) {
    result.centered = center_sequences(data, timeline.emplace(data), centered, context);
    scored = result.centered->sequences(data, centered);
  }
  const size_t length = design.schedule.first;
  if (!design.looks_once() || scored.shortest() < length) {
    test_in_turn(scored, request, result, context);
    return result;
  }
  if (length > 0) scored = scored.rows(0, length);
  if (design.given()) {
    test_once(scored, request, result, context);
  } else if (request.values_only()) {
    test_values(scored, request, result, context);
  } else {
    // The views center in their own way, so they get the same times uncentered.
    Sequences viewed = data;
    for (size_t j = 0; j < data.size() && length > 0; ++j) {
      Sequence& item = viewed.items[j];
      const double last = scored.items[j].time_at(length - 1);
      size_t rows = length;
      while (result.centered && rows < item.length && item.time_at(rows - 1) < last) ++rows;
      item.length = rows;
    }
    if (!timeline || length > 0) timeline.emplace(viewed);
    test_views(viewed, *timeline, scored, request, result, context);
  }
  return result;
}

}  // namespace outseq
