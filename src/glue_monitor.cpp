// R's way in to a monitor's update.
#include "convert_test.h"
#include "core/tell/conclude.h"
#include "core/tell/exact_findings.h"
#include "core/test.h"

namespace outseq {
namespace {

void read_progress(SEXP run, const Sums& sums, const Schedule& schedule, PaperResult& result) {
  const arma::vec& length = sums.state().length;
  Progress& progress = result.progress;
  progress.length = static_cast<size_t>(length[0]);
  progress.looks = count(run, "looks");
  progress.look.certified = flag(field(run, "look"), "certified");
  require_valid(length.min() == length.max(), "lengths");
  require_valid(
      progress.looks <= progress.length + 1 &&
          (!schedule.has(progress.looks) || schedule.length_at(progress.looks) >= progress.length),
      "looks");
  SEXP past = field(run, "history");
  History& history = result.history;
  history.look = each(counts(past, "look"), real);
  history.evidence = numbers(past, "evidence");
  history.stride = count(past, "stride");
  require_valid(history.stride > 0 && history.look.size() == history.evidence.size(), "history");
}

// Calls visit(name, field) for the vectors of a state, and then for its counts.
template <typename State, typename Visit, typename VisitCount>
void visit_fields(State& state, Visit visit, VisitCount visit_count) {
  visit("memory", state.memory);
  visit("gains", state.gains);
  visit("shares", state.shares);
  visit("against_all", state.against_all);
  visit("evidence", state.evidence);
  visit("named_at", state.named_at);
  visit("moments", state.moments);
  visit("path", state.path);
  visit_count("rows", state.rows);
  visit_count("looks", state.looks);
  visit_count("stride", state.stride);
}

}  // namespace
}  // namespace outseq

using outseq::field;
using std::size_t;

// Carries a monitor's run forward. `data` has the rows that it has `seen`, if it
// keeps them, and then the new ones. Its sums are NULL at the start.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_advance(SEXP run, SEXP seen, SEXP data, SEXP request, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const outseq::Sequences rows = outseq::read_sequences(data);
  const outseq::Request read = outseq::read_request(request, rows.size(), rows.variables);
  const outseq::Schedule& schedule = read.design.schedule;
  outseq::require_valid(read.design.given() && outseq::count(run, "n_variables") == rows.variables,
                        "n_variables");
  outseq::PaperResult result;
  result.kernel = outseq::resolve_kernel(
      read.design.kernel, rows.rows(0, std::min(rows.shortest(), schedule.first)), context);
  const auto sums = Rf_isNull(field(run, "sums")) != 0
                        ? outseq::make_sums(result.kernel, rows.size(), rows.variables)
                        : outseq::read_summed(run, seen);
  const bool keeps_data = !result.kernel.has_features(rows.variables);
  outseq::require_valid(
      sums->state().length.n_elem == rows.size() && keeps_data == sums->state().features.empty(),
      "lengths");
  outseq::read_progress(run, *sums, schedule, result);
  const size_t from = keeps_data ? result.progress.length : 0;
  outseq::require_valid(from <= rows.shortest(), "data");
  outseq::look_in_turn(read.design,
                       rows.rows(from, std::max(from, std::min(rows.shortest(), read.most_rows))),
                       *sums, result, context);
  const outseq::Sequences used =
      keeps_data ? rows.rows(0, result.progress.length) : outseq::Sequences{};
  outseq::Result told;
  outseq::conclude(*sums, result, used, read, told, context);
  outseq::add_figures(used, told, context);
  return outseq::write_result(told).add("sums", outseq::write_sums(*sums)).list();
}

// The same without thresholds. `bets` is NULL at the start, and the test has not stopped.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_advance_bets(SEXP bets, SEXP data, SEXP request, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const outseq::Sequences rows = outseq::read_sequences(data);
  const outseq::Request read = outseq::read_request(request, rows.size(), rows.variables);
  outseq::BettingState state(rows.size(), rows.variables);
  if (Rf_isNull(bets) == 0) {
    outseq::visit_fields(
        state, [&](const char* name, std::vector<double>& x) { x = outseq::numbers(bets, name); },
        [&](const char* name, size_t& x) { x = outseq::count(bets, name); });
  }
  outseq::require_valid(
      state.sequences() == rows.size() && state.is_consistent() && state.looks <= state.rows + 1,
      "state");
  outseq::BettingTest test(read.design, read.alpha, state, true);
  test.advance(rows, context);
  outseq::Result result;
  outseq::conclude_betting(test, state, read, false, result);
  outseq::Record kept;
  outseq::visit_fields(
      state, [&](const char* name, const std::vector<double>& x) { kept.add(name, x); },
      [&](const char* name, size_t x) { kept.add(name, outseq::real(x)); });
  return outseq::write_result(result).add("bets", kept.list()).list();
}
