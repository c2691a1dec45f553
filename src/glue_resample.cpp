// R's way in to simulation and calibration.
#include <algorithm>
#include <utility>

#include "convert_method.h"
#include "core/calibrate/alternative.h"
#include "core/calibrate/calibrate.h"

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

Rcpp::NumericVector write_rates(const outseq::Calibration& found) {
  return {found.none.named, found.outlier.correct, found.none.mean_length,
          found.outlier.mean_length};
}

}  // namespace

// `draws` holds the anomalous and the nominal values: each is one sequence, cut
// into `length` observations for each simulated sequence of each run.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_simulate(SEXP draws, SEXP setting, SEXP request, SEXP work) {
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
  const outseq::Method method =
      outseq::read_method(request, experiment.sequences, experiment.variables);
  return write_runs(outseq::simulate(experiment, method, context));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_calibrate(SEXP pilot, SEXP asked, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const outseq::Sequences data = outseq::read_sequences(pilot);
  outseq::CalibrationRequest request;
  request.sequences = count(asked, "n_sequences");
  request.design = outseq::read_design(field(asked, "design"), request.sequences, data.variables);
  request.aims = {outseq::number(asked, "alpha"), outseq::number(asked, "power"),
                  outseq::number(asked, "tolerance") * request.design.kernel.bound};
  request.shift = outseq::numbers(asked, "shift");
  request.both_ways = outseq::flag(asked, "both_ways");
  request.altered = outseq::numbers(asked, "altered");
  outseq::require_valid(
      request.altered.empty() || request.altered.size() == data.observations() * data.variables,
      "shift");
  request.identical = outseq::flag(asked, "identical");
  request.runs = count(asked, "runs");
  request.longest = count(asked, "longest");
  request.seed = count(asked, "seed");
  outseq::require_valid(data.shortest() >= 2 && request.shift.size() == data.variables, "pilot");
  const outseq::Calibration found = outseq::calibrate(data, request, context);
  return outseq::Record()
      .add("bandwidth", found.kernel.bandwidth)
      .add("scale", found.kernel.scale)
      .add("first", outseq::real(found.schedule.first))
      .add("upper", found.schedule.upper)
      .add("lower", found.schedule.lower)
      .add("measured", write_rates(found))
      .add("met", found.met)
      .add("needed_shift", found.needed_shift)
      .add("needed_length", outseq::real(found.needed_length))
      .list();
}

// Whether each variable holds real numbers, counts, or 0 and 1, as a number from 0.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_supports(SEXP pilot) {
  const outseq::Sequences data = outseq::read_sequences(pilot);
  outseq::require_valid(data.observations() > 0, "pilot");
  Rcpp::IntegerVector supports;
  for (size_t v = 0; v < data.variables; ++v)
    supports.push_back(static_cast<int>(outseq::support_of(data.variable(v))));
  return supports;
}
