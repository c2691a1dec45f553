// R's way in to the search and the looks.
#include "convert.h"

using outseq::field;
using std::size_t;

namespace {

std::unique_ptr<outseq::Sums> read_summed(SEXP summed, SEXP seen) {
  const size_t variables = outseq::count(summed, "n_variables");
  const outseq::Kernel kernel = outseq::read_resolved_kernel(field(summed, "kernel"), variables);
  return outseq::read_sums(field(summed, "sums"), kernel, variables, seen);
}

std::unique_ptr<outseq::Sums> read_scorable(SEXP summed) {
  auto sums = read_summed(summed, R_NilValue);
  outseq::require_valid(sums->state().length.min() >= 2, "lengths");
  return sums;
}

// Constant data scores 0, not 1e-16.
double without_rounding(double score, double bound) {
  return std::abs(score) < outseq::kTie * bound / 10 ? 0 : score;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_look(SEXP summed, SEXP thresholds, SEXP settings, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const auto sums = read_scorable(summed);
  const outseq::Gram& gram = sums->gram(context);
  outseq::Search search(outseq::read_settings(settings, gram.size()), context);
  const outseq::Thresholds limits = {outseq::read_rule(thresholds),
                                     outseq::number(thresholds, "upper"),
                                     outseq::number(thresholds, "lower")};
  const outseq::Look look = outseq::take_look(gram, limits, search);
  Rcpp::List result = outseq::write_look(look);
  result["evidence"] =
      without_rounding(outseq::evidence(look, limits, search), search.settings().bound);
  return result;
}

// Each sequence against the pool of the others that are not `removed`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_sequence_scores(SEXP summed, const Rcpp::IntegerVector& removed,
                                        SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const auto sums = read_scorable(summed);
  const outseq::Gram& gram = sums->gram(context);
  outseq::require_valid(static_cast<size_t>(removed.size()) + 2 <= gram.size(), "outliers");
  std::vector<char> kept(gram.size(), 1);
  for (const int j : removed) kept.at(static_cast<size_t>(j) - 1) = 0;
  outseq::Pool pool;
  pool.reset(gram, {});
  pool.keep_only(kept);
  arma::vec scores = pool.scores();
  const double bound = outseq::number(field(summed, "kernel"), "bound");
  for (double& score : scores) score = without_rounding(score, bound);
  return outseq::to_r(scores);
}

// I_t, its score and h_t for every size. Each size may spend half of the budget
// that is left, so that a hard one does not starve the rest.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_levels(SEXP summed, SEXP settings, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const auto sums = read_scorable(summed);
  const outseq::Gram& gram = sums->gram(context);
  outseq::Search search(outseq::read_settings(settings, gram.size()), context);
  const outseq::SearchSettings& asked = search.settings();
  search.start(gram);
  std::vector<double> best;
  std::vector<double> second;
  std::vector<bool> certified;
  Rcpp::List sets(asked.largest - asked.smallest + 1);
  double left = asked.budget;
  for (size_t t = asked.smallest; t <= asked.largest; ++t) {
    const double share = std::floor(left / 2);
    search.set_budget(share);
    const outseq::Level& level = search.solve(t, {});
    left -= share - search.budget();
    std::vector<size_t> set;
    for (size_t j = 0; j < gram.size(); ++j) {
      if (level.kept[j] == 0) set.push_back(j);
    }
    sets[static_cast<R_xlen_t>(best.size())] = outseq::to_r_indices(set);
    best.push_back(without_rounding(level.best, asked.bound));
    second.push_back(without_rounding(level.second, asked.bound));
    certified.push_back(level.certified);
    context.poll();
  }
  return Rcpp::List::create(Rcpp::Named("set") = sets, Rcpp::Named("score") = best,
                            Rcpp::Named("h") = second, Rcpp::Named("certified") = certified);
}

// Carries a running test forward by `rows`. `run` holds its kernel, sums, number
// of looks and history; its sums are NULL at the start.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_advance(SEXP run, SEXP seen, SEXP rows, SEXP schedule, SEXP settings, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const outseq::Sequences more = outseq::read_sequences(rows);
  const outseq::Schedule plan = outseq::read_schedule(schedule);
  outseq::Search search(outseq::read_settings(settings, more.size()), context);
  outseq::require_valid(outseq::count(run, "n_variables") == more.variables, "n_variables");
  const auto sums =
      Rf_isNull(field(run, "sums")) != 0
          ? outseq::make_sums(outseq::read_resolved_kernel(field(run, "kernel"), more.variables),
                              more.size(), more.variables)
          : read_summed(run, seen);
  const arma::vec& length = sums->state().length;
  outseq::require_valid(length.n_elem == more.size() && length.min() == length.max(), "lengths");

  outseq::Progress progress;
  progress.length = static_cast<size_t>(length[0]);
  progress.looks = outseq::count(run, "looks");
  outseq::require_valid(
      progress.looks <= progress.length + 1 &&
          (!plan.has(progress.looks) || plan.length_at(progress.looks) >= progress.length),
      "looks");
  SEXP past = field(run, "history");
  outseq::History history;
  for (const size_t look : outseq::counts(past, "look"))
    history.look.push_back(static_cast<double>(look));
  history.evidence = outseq::numbers(past, "evidence");
  history.stride = outseq::count(past, "stride");
  outseq::require_valid(history.stride > 0 && history.look.size() == history.evidence.size(),
                        "history");

  outseq::advance(plan, more, *sums, search, progress, &history, context);
  for (double& value : history.evidence) value = without_rounding(value, search.settings().bound);
  return Rcpp::List::create(
      Rcpp::Named("sums") = outseq::write_sums(*sums),
      Rcpp::Named("looks") = static_cast<double>(progress.looks),
      Rcpp::Named("history") = Rcpp::List::create(
          Rcpp::Named("look") = history.look, Rcpp::Named("evidence") = history.evidence,
          Rcpp::Named("stride") = static_cast<double>(history.stride)),
      Rcpp::Named("look") = outseq::write_look(progress.look));
}
