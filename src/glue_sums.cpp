// R's way in to the kernel sums.
#include <numeric>

#include "convert.h"
#include "core/mmd/gaussian_grid.h"
#include "core/report/describe.h"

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

// [[Rcpp::export(rng = false)]]
double cpp_grid_width(double bandwidth) { return outseq::GaussianGrid(bandwidth).width(); }

// The values of each sequence increase.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_weighted_features(const std::vector<double>& values,
                                 const std::vector<double>& weights,
                                 const std::vector<size_t>& lengths, double bandwidth) {
  outseq::require_valid(
      weights.size() == values.size() &&
          std::accumulate(lengths.begin(), lengths.end(), size_t{0}) == values.size(),
      "weights");
  const outseq::GaussianGrid grid(bandwidth);
  std::vector<outseq::Features> features(lengths.size());
  for (size_t j = 0, first = 0; j < lengths.size(); first += lengths[j++])
    grid.add_sorted(values.data() + first, weights.data() + first, lengths[j], features[j]);
  return outseq::write_features(features);
}

// `lengths` counts the cells of each sequence, which increase.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_cell_features(const std::vector<double>& cells, const std::vector<double>& moments,
                             const std::vector<size_t>& lengths, double bandwidth) {
  constexpr size_t kMoments = outseq::simd::kMoments;
  outseq::require_valid(
      moments.size() == kMoments * cells.size() &&
          std::accumulate(lengths.begin(), lengths.end(), size_t{0}) == cells.size(),
      "sums");
  const outseq::GaussianGrid grid(bandwidth);
  std::vector<outseq::Features> features(lengths.size());
  for (size_t j = 0, i = 0; j < lengths.size(); ++j) {
    for (const size_t end = i + lengths[j]; i < end; ++i)
      grid.add_cell(static_cast<std::int64_t>(cells[i]), &moments[i * kMoments], features[j]);
  }
  return outseq::write_features(features);
}

// The quantiles of each sequence that its features amount to, one after the other.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_feature_quantiles(SEXP summed) {
  std::vector<double> values;
  outseq::blurred_sequences(outseq::read_summed(summed, R_NilValue)->state().features,
                            outseq::number(field(summed, "kernel"), "bandwidth"), values);
  return values;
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
