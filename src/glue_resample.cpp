// R's way in to permutation, simulation and calibration.
#include <algorithm>
#include <utility>

#include "convert.h"
#include "core/resample/calibrate.h"
#include "core/resample/permutation.h"

using outseq::count;
using outseq::field;
using std::size_t;

namespace {

outseq::Experiment read_experiment(SEXP setting, size_t variables) {
  outseq::Experiment experiment;
  experiment.runs = count(setting, "runs");
  experiment.sequences = count(setting, "sequences");
  experiment.outliers = count(setting, "outliers");
  experiment.variables = variables;
  outseq::require_valid(experiment.outliers < experiment.sequences, "outliers");
  return experiment;
}

outseq::Pilot read_pilot(SEXP pilot) {
  outseq::Pilot result = {outseq::read_sequences(field(pilot, "data")), count(pilot, "block"),
                          outseq::numbers(pilot, "shift"), count(pilot, "seed")};
  outseq::require_valid(TYPEOF(field(field(pilot, "data"), "values")) == REALSXP &&
                            result.data.shortest() > 0 &&
                            result.shift.size() == result.data.variables,
                        "pilot");
  return result;
}

Rcpp::List write_runs(const std::vector<outseq::Run>& runs) {
  std::vector<int> outcome;
  std::vector<double> length;
  std::vector<bool> certified;
  std::vector<double> seconds;
  for (const outseq::Run& run : runs) {
    outcome.push_back(static_cast<int>(run.outcome));
    length.push_back(static_cast<double>(run.length));
    certified.push_back(run.certified);
    seconds.push_back(run.seconds);
  }
  return Rcpp::List::create(Rcpp::Named("outcome") = outcome, Rcpp::Named("n") = length,
                            Rcpp::Named("certified") = certified, Rcpp::Named("seconds") = seconds);
}

Rcpp::List simulate_test(const outseq::Experiment& experiment, SEXP test,
                         outseq::Context& context) {
  return write_runs(outseq::simulate(
      experiment, outseq::read_kernel(field(test, "kernel"), experiment.variables),
      outseq::read_schedule(field(test, "schedule")),
      outseq::read_settings(field(test, "settings"), experiment.sequences), context));
}

}  // namespace

// The largest h_t of each permutation. With `noise`, the relative noise of each
// sequence's score, a first round of permutations sets the allowances.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_permute(SEXP pieces, SEXP kernel, SEXP settings, SEXP request, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  outseq::Pieces cut = {outseq::read_sequences(pieces), {0}, {}};
  for (const size_t n : outseq::counts(pieces, "per_sequence"))
    cut.starts.push_back(cut.starts.back() + n);
  for (const size_t stratum : outseq::counts(pieces, "stratum"))
    cut.stratum.push_back(static_cast<std::uint32_t>(stratum));
  outseq::require_valid(
      cut.starts.back() == cut.data.size() && cut.stratum.size() == cut.data.size(), "pieces");
  const size_t sequences = cut.starts.size() - 1;
  outseq::SearchSettings search = outseq::read_settings(settings, sequences);
  const outseq::Kernel resolved = outseq::read_resolved_kernel(kernel, cut.data.variables);
  outseq::Permutations permutations(std::move(cut), resolved, context);

  const size_t deals = count(request, "permutations");
  const std::uint64_t seed = count(request, "seed");
  const arma::vec noise(outseq::numbers(request, "noise"));
  double rate = 0;
  if (!noise.is_empty()) {
    outseq::require_valid(noise.n_elem == sequences, "noise");
    const arma::vec largest =
        arma::sort(arma::vec(permutations.largest_scaled_score(noise, deals, ~seed)));
    rate = std::max(0.0, largest(count(request, "rank") - 1));
    search.allowance = rate * (noise - noise.min());
  }
  return Rcpp::List::create(Rcpp::Named("h") = permutations.largest_h(search, deals, seed),
                            Rcpp::Named("rate") = rate);
}

// `draws` holds the anomalous and the nominal values: each is one sequence, cut
// into `length` observations for each simulated sequence of each run.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_simulate(SEXP draws, SEXP setting, SEXP test, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const outseq::Sequences anomalous = outseq::read_sequences(field(draws, "anomalous"));
  const outseq::Sequences nominal = outseq::read_sequences(field(draws, "nominal"));
  const size_t length = count(draws, "length");
  outseq::Experiment experiment = read_experiment(setting, nominal.variables);
  const size_t odd = experiment.outliers;
  const size_t usual = experiment.sequences - odd;
  outseq::require_valid(nominal.size() == 1 && anomalous.size() == 1 &&
                            anomalous.variables == nominal.variables &&
                            nominal.observations() == experiment.runs * usual * length &&
                            anomalous.observations() == experiment.runs * odd * length,
                        "draws");
  experiment.draw = [&](size_t run, std::vector<double>& /*buffer*/, outseq::Sequences& data) {
    data.variables = nominal.variables;
    data.items.clear();
    for (size_t j = 0; j < odd + usual; ++j) {
      const outseq::Sequence& all = (j < odd ? anomalous : nominal).items.front();
      const size_t place = j < odd ? run * odd + j : run * usual + j - odd;
      data.items.push_back({all.values + place * length, length, all.stride});
    }
  };
  return simulate_test(experiment, test, context);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_simulate_pilot(SEXP pilot, SEXP setting, SEXP test, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const outseq::Pilot source = read_pilot(pilot);
  outseq::Experiment experiment = read_experiment(setting, source.data.variables);
  outseq::draw_from_pilot(source, count(setting, "length"), experiment);
  return simulate_test(experiment, test, context);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_record_paths(SEXP pilot, SEXP setting, SEXP test, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const outseq::Pilot source = read_pilot(pilot);
  outseq::Experiment experiment = read_experiment(setting, source.data.variables);
  const std::vector<size_t> lengths = outseq::counts(setting, "lengths");
  outseq::require_valid(
      !lengths.empty() && lengths.front() >= 2 && std::is_sorted(lengths.begin(), lengths.end()),
      "lengths");
  outseq::draw_from_pilot(source, lengths.back(), experiment);
  const outseq::SearchSettings settings =
      outseq::read_settings(field(test, "settings"), experiment.sequences);
  const size_t sizes = settings.largest - settings.smallest + 1;
  Rcpp::NumericVector h(sizes * lengths.size() * experiment.runs);
  Rcpp::IntegerVector right(lengths.size() * experiment.runs);
  outseq::record_paths(experiment,
                       outseq::read_resolved_kernel(field(test, "kernel"), experiment.variables),
                       settings, lengths,
                       {sizes, lengths.size(), experiment.runs, h.begin(), right.begin()}, context);
  return Rcpp::List::create(Rcpp::Named("h") = h, Rcpp::Named("right") = right,
                            Rcpp::Named("lengths") = field(setting, "lengths"));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_replay(SEXP paths, const std::vector<double>& upper,
                               const std::vector<double>& lower) {
  Rcpp::NumericVector h(field(paths, "h"));
  Rcpp::IntegerVector right(field(paths, "right"));
  const std::vector<double> lengths = outseq::numbers(paths, "lengths");
  const auto cells = static_cast<size_t>(right.size());
  outseq::require_valid(cells > 0 && !lengths.empty() && upper.size() == lengths.size() &&
                            lower.size() == lengths.size(),
                        "paths");
  const outseq::Replay result =
      outseq::replay({static_cast<size_t>(h.size()) / cells, lengths.size(), cells / lengths.size(),
                      h.begin(), right.begin()},
                     lengths, upper, lower);
  return Rcpp::NumericVector::create(Rcpp::Named("named") = result.named,
                                     Rcpp::Named("correct") = result.correct,
                                     Rcpp::Named("mean_n") = result.mean_length);
}
