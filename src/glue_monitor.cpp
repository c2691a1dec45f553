// R's way in to a monitor's update.
#include "convert_method.h"
#include "convert_result.h"
#include "core/base/alignment.h"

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
  visit("recent", state.recent);
  visit_count("asked_at", state.asked_at);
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
  const auto read =
      outseq::read_method_as<outseq::PaperMethod>(request, rows.size(), rows.variables);
  const outseq::Schedule& schedule = read.design.schedule;
  outseq::require_valid(outseq::count(run, "n_variables") == rows.variables, "n_variables");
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
  const outseq::Result told = outseq::conclude_looks(*sums, result, used, read, context);
  return outseq::write_result(told).add("sums", outseq::write_sums(*sums)).list();
}

// The same without thresholds. `bets` is NULL at the start, and the test has not stopped.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_advance_bets(SEXP bets, SEXP data, SEXP request, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const outseq::Panel panel = outseq::read_panel(data);
  const outseq::Sequences& rows = panel.readings;
  const auto method =
      outseq::read_method_as<outseq::BettingMethod>(request, rows.size(), rows.variables);
  outseq::BettingState state(rows.size(), rows.variables);
  if (Rf_isNull(bets) == 0) {
    outseq::visit_fields(
        state,
        [&](const char* name, std::vector<double>& x) {
          // Only the recent rows can have missing values.
          x = &x == &state.recent ? outseq::numbers_with_gaps(bets, name)
                                  : outseq::numbers(bets, name);
        },
        [&](const char* name, size_t& x) { x = outseq::count(bets, name); });
  }
  outseq::require_valid(
      state.sequences() == rows.size() && state.is_consistent() && state.looks <= state.rows + 1,
      "state");
  const outseq::Result result = outseq::advance_bets(state, panel, method, context);
  outseq::Record kept;
  outseq::visit_fields(
      state, [&](const char* name, const std::vector<double>& x) { kept.add(name, x); },
      [&](const char* name, size_t x) { kept.add(name, outseq::real(x)); });
  return outseq::write_result(result).add("bets", kept.list()).list();
}

// The `rows` of each sequence in turn that make up whole moments, how many of each were `read`, and
// the `clock` to go on from. That is NULL at the start.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_align(SEXP data, SEXP clock) {
  const outseq::Sequences rows = outseq::read_sequences(data);
  outseq::Alignment state = {std::vector<double>(rows.size(), -HUGE_VAL)};
  if (Rf_isNull(clock) == 0)
    state = {outseq::numbers(clock, "latest"), outseq::number(clock, "step")};
  outseq::require_valid(rows.size() > 0 && state.latest.size() == rows.size(), "state");
  const outseq::AlignedRows aligned = outseq::align(rows, state);
  std::vector<double> places;
  for (size_t j = 0, first = 1; j < rows.size(); first += rows.items[j++].length) {
    for (const size_t row : aligned.rows[j]) places.push_back(outseq::real(first + row));
  }
  return outseq::Record()
      .add("rows", places)
      .add("read", outseq::each(aligned.read, outseq::real))
      .add("clock", outseq::Record().add("latest", state.latest).add("step", state.step).list())
      .list();
}
