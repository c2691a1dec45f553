// R's way in to the kernel sums.
#include "convert.h"
#include "core/sums/gaussian_grid.h"

using outseq::field;
using std::size_t;

// [[Rcpp::export(rng = false)]]
bool cpp_all_finite(SEXP values) {
  outseq::require_valid(TYPEOF(values) == REALSXP, "values");
  return outseq::simd::routines().all_finite(REAL_RO(values),
                                             static_cast<size_t>(Rf_xlength(values)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_capabilities(SEXP work) {
  const outseq::Context context = outseq::read_context(work);
  return Rcpp::List::create(Rcpp::Named("simd") = outseq::simd::routines().name,
                            Rcpp::Named("threads") = static_cast<int>(context.workers()));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_bandwidth(SEXP data, SEXP kernel, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const outseq::Sequences sequences = outseq::read_sequences(data);
  outseq::require_valid(sequences.observations() > 0, "values");
  const outseq::Kernel resolved =
      outseq::resolve_kernel(outseq::read_kernel(kernel, sequences.variables), sequences, context);
  return Rcpp::List::create(Rcpp::Named("bandwidth") = resolved.bandwidth,
                            Rcpp::Named("scale") = resolved.scale);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_sums(SEXP data, SEXP kernel, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const outseq::Sequences sequences = outseq::read_sequences(data);
  const auto sums = outseq::make_sums(outseq::read_resolved_kernel(kernel, sequences.variables),
                                      sequences.size(), sequences.variables);
  sums->append(sequences, context);
  return outseq::write_sums(*sums);
}

// The estimate between every sequence (rows) and those in `columns`, and the
// kernel's mean within each sequence.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_pairwise(SEXP summed, const Rcpp::IntegerVector& columns, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const size_t variables = outseq::count(summed, "n_variables");
  const outseq::Kernel kernel = outseq::read_resolved_kernel(field(summed, "kernel"), variables);
  const auto sums = outseq::read_sums(field(summed, "sums"), kernel, variables, R_NilValue);
  const outseq::Gram& gram = sums->gram(context);
  Rcpp::NumericMatrix result(static_cast<int>(gram.size()), static_cast<int>(columns.size()));
  double* out = result.begin();
  for (const int column : columns) {
    outseq::require_valid(column >= 1 && static_cast<size_t>(column) <= gram.size(), "columns");
    const arma::vec values = outseq::pairwise_mmd2(gram, static_cast<size_t>(column) - 1);
    out = std::copy(values.begin(), values.end(), out);
  }
  return Rcpp::List::create(Rcpp::Named("mmd2") = result,
                            Rcpp::Named("within") = outseq::to_r(gram.mean_within()));
}

// Adds up features: sequence j of a part goes to sequence part$to[j] of the sum.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_merge_features(const Rcpp::List& parts, int sequences) {
  std::vector<outseq::Features> merged(static_cast<size_t>(sequences));
  for (SEXP part : parts) {
    const std::vector<size_t> to = outseq::counts(part, "to");
    const auto features = outseq::read_features(field(part, "features"), to.size());
    for (size_t j = 0; j < to.size(); ++j) {
      outseq::require_valid(to[j] >= 1 && to[j] <= merged.size(), "names");
      merged[to[j] - 1].add(features[j]);
    }
  }
  return outseq::write_features(merged);
}

// A column for each sequence: quantiles of the histogram that its features
// amount to, at increasing probabilities.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_feature_quantiles(SEXP summed, Rcpp::NumericVector probabilities) {
  const outseq::GaussianGrid grid(
      outseq::read_resolved_kernel(field(summed, "kernel"), 1).bandwidth);
  SEXP sums = field(summed, "sums");
  const auto features =
      outseq::read_features(field(sums, "features"), outseq::counts(sums, "lengths").size());
  const std::vector<double> levels(probabilities.begin(), probabilities.end());
  Rcpp::NumericMatrix result(static_cast<int>(levels.size()), static_cast<int>(features.size()));
  double* out = result.begin();
  for (const outseq::Features& one : features) {
    const std::vector<double> quantiles = grid.quantiles(one, levels);
    out = std::copy(quantiles.begin(), quantiles.end(), out);
  }
  return result;
}

// The kernel's mean between each point of the first sequence and the second.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_kernel_means(SEXP data, SEXP kernel) {
  const outseq::Sequences pair = outseq::read_sequences(data);
  outseq::require_valid(pair.size() == 2 && pair.variables == 1, "values");
  const size_t points = pair.items[0].length;
  const size_t sample = pair.items[1].length;
  std::vector<double> padded(pair.items[0].values, pair.items[0].values + points + sample);
  padded.resize(padded.size() + outseq::simd::kPadding);
  arma::vec sums(points + outseq::simd::kPadding, arma::fill::zeros);
  outseq::read_resolved_kernel(kernel, 1).add_column_sums(
      {padded.data(), padded.size(), 1, points, sample},
      {padded.data(), padded.size(), 1, 0, points}, sums.memptr());
  return outseq::to_r(sums.head(points) / static_cast<double>(sample));
}
