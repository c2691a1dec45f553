// R's way in to the scores.
#include "convert.h"
#include "core/paper/run.h"

using outseq::field;
using outseq::without_rounding;
using std::size_t;

namespace {

std::unique_ptr<outseq::Sums> read_scorable(SEXP summed) {
  auto sums = outseq::read_summed(summed, R_NilValue);
  outseq::require_valid(sums->state().length.min() >= 2, "lengths");
  return sums;
}

}  // namespace

// Each sequence against the pool of the others that are not `removed`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_sequence_scores(SEXP summed, const Rcpp::IntegerVector& removed,
                                        SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const auto sums = read_scorable(summed);
  std::vector<size_t> indices;
  for (const int j : removed) indices.push_back(static_cast<size_t>(j) - 1);
  return outseq::to_r(outseq::scores_without(sums->gram(context), indices,
                                             outseq::number(field(summed, "kernel"), "bound")));
}

// I_t, its score and h_t for every size. Each size may spend half of the budget
// that is left, so that a hard one does not starve the rest.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_levels(SEXP summed, SEXP design, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const auto sums = read_scorable(summed);
  const outseq::Gram& gram = sums->gram(context);
  outseq::Search search(
      outseq::read_design(design, gram.size(), outseq::count(summed, "n_variables"))
          .settings(gram.size()),
      context);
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
