// R's way in to a test: of one group or many, or of a sketch.
#include <optional>
#include <string>
#include <utility>

#include "convert_test.h"
#include "core/base/problem.h"
#include "core/rule/bands.h"
#include "core/rule/views/view.h"
#include "core/tell/conclude.h"
#include "core/test.h"

namespace outseq {
namespace {

using Rcpp::NumericVector;

// The model matrix has the rows of `data`.
ModelMatrix read_design_of(SEXP data, const Sequences& readings, const char* name = "design") {
  SEXP matrix = field(data, name);
  if (Rf_isNull(matrix) != 0) return {};
  const size_t rows = readings.observations();
  const auto cells = static_cast<size_t>(Rf_xlength(matrix));
  require_valid(
      TYPEOF(matrix) == REALSXP && (rows == 0 || (cells % rows == 0 && cells / rows >= 2)),
      "design");
  ModelMatrix design = readings;
  design.variables = static_cast<size_t>(Rf_ncols(matrix));
  const double* first = REAL_RO(matrix);
  for (Sequence& item : design.items) {
    item.values = std::exchange(first, first + item.length);
    item.stride = rows;
  }
  return design;
}

Study read_study(SEXP group) {
  Study study = {read_sequences(group)};
  study.design = read_design_of(group, study.data);
  study.rates = flag(group, "rates") && study.design.size() > 0;
  require_valid(study.data.size() >= 3 && study.data.shortest() >= (study.rates ? 1 : 2),
                "lengths");
  SEXP past = field(group, "past");
  if (Rf_isNull(past) != 0) return study;
  study.past = read_sequences(past);
  study.past_design = read_design_of(past, study.past);
  require_valid(study.past.size() == study.data.size() &&
                    study.past.variables == study.data.variables && study.past.longest() > 0 &&
                    study.past_design.size() == study.design.size() &&
                    study.past_design.variables == study.design.variables,
                "past");
  return study;
}

Rcpp::List write_centered(const Centered& left, NumericVector values, size_t variables) {
  if (!left.time.empty())
    values = NumericVector(values.begin(), values.begin() + left.rows * variables);
  return Record()
      .add("values", values)
      .add("lengths", each(left.lengths, real))
      .add("time", left.time)
      .add("alone", real(left.alone))
      .add("idle", real(left.idle))
      .list();
}

Record write_problem(const std::string& text, std::optional<size_t> culprit, bool past_limit) {
  Record record;
  if (culprit) record.add("culprit", to_r_index(*culprit));
  return record.add("problem", text).add("past_limit", past_limit);
}

struct Job {
  Study study;
  const Request* request = nullptr;
  NumericVector centered;
  double* centered_values = nullptr;
  Result result;
  std::string problem;
  std::optional<size_t> culprit;
  bool past_limit = false;

  void run(Context& context) {
    try {
      result = run_test(study, *request, centered_values, context);
    } catch (const SequenceProblem& error) {
      problem = error.what();
      culprit = error.sequence;
    } catch (const std::domain_error& error) {
      problem = error.what();
    } catch (const std::length_error& error) {
      problem = error.what();
      past_limit = true;
    }
  }

  Rcpp::List write() const {
    if (!problem.empty()) return write_problem(problem, culprit, past_limit).list();
    Record record = write_result(result);
    if (const std::optional<Centered>& left = result.centered) {
      record.add("centered", write_centered(*left, centered, study.data.variables));
    }
    return record.list();
  }
};

}  // namespace
}  // namespace outseq

using std::size_t;

// [[Rcpp::export(rng = false)]]
Rcpp::CharacterVector cpp_view_names() {
  Rcpp::CharacterVector names;
  for (const outseq::View* view : outseq::views()) names.push_back(view->name);
  return names;
}

// Tests each group with its request. Many groups share the threads, a batch at a
// time, so that few results wait to be written.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_test(const Rcpp::List& groups, const Rcpp::List& requests, SEXP work) {
  constexpr R_xlen_t kBatch = 256;
  outseq::Context context = outseq::read_context(work);
  Rcpp::List answers(groups.size());
  for (R_xlen_t first = 0; first < groups.size(); first += kBatch) {
    std::vector<outseq::Job> jobs(static_cast<size_t>(std::min(kBatch, groups.size() - first)));
    std::vector<outseq::Request> read;
    read.reserve(jobs.size());
    bool thread_safe = true;
    for (size_t i = 0; i < jobs.size(); ++i) {
      const R_xlen_t group = first + static_cast<R_xlen_t>(i);
      outseq::Job& job = jobs[i];
      job.study = outseq::read_study(groups[group]);
      const outseq::Sequences& data = job.study.data;
      read.push_back(outseq::read_request(requests[group], data.size(), data.variables));
      job.request = &read.back();
      if (job.request->proven)
        job.study.design = outseq::read_design_of(groups[group], data, "blocks");
      thread_safe = thread_safe && job.request->design.kernel.thread_safe();
      if (job.request->centering != outseq::Centering::kAlways) continue;
      job.centered = outseq::large_vector(data.observations() * data.variables);
      job.centered_values = job.centered.begin();
    }
    if (groups.size() > kBatch)
      context.report(static_cast<double>(first) / static_cast<double>(groups.size()));
    context.for_each(jobs.size(), thread_safe,
                     [&](size_t i, size_t /*worker*/) { jobs[i].run(context); });
    for (size_t i = 0; i < jobs.size(); ++i)
      answers[first + static_cast<R_xlen_t>(i)] = jobs[i].write();
  }
  return answers;
}

// The `centered` part of a test's answer alone, or its problem.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_center(SEXP group, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const outseq::Sequences data = outseq::read_sequences(group);
  Rcpp::NumericVector values = outseq::large_vector(data.observations() * data.variables);
  try {
    const outseq::Centered left =
        outseq::center_sequences(data, outseq::Timeline(data), values.begin(), context);
    return outseq::Record()
        .add("centered", outseq::write_centered(left, values, data.variables))
        .list();
  } catch (const outseq::SequenceProblem& error) {
    return outseq::write_problem(error.what(), error.sequence, false).list();
  }
}

// What is expected of each reading of each variable, and the band about it.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_bands(SEXP group, SEXP center, const Rcpp::LogicalVector& odd, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const outseq::Study study = outseq::read_study(group);
  outseq::require_valid(static_cast<size_t>(odd.size()) == study.data.size(), "sequences");
  const outseq::Model model(study, context);
  const outseq::Timeline timeline(study.data);
  std::array<std::vector<double>, 3> lines;
  for (size_t v = 0; v < study.data.variables; ++v) {
    const auto band_with = [&](bool past) {
      return outseq::expected_band(model, v, timeline, outseq::read_centering(center),
                                   {odd.begin(), odd.end()}, past, context);
    };
    const outseq::Band of_peers = band_with(false);
    const outseq::Band own = model.own_past.empty() ? outseq::Band{} : band_with(true);
    for (size_t j = 0; j < study.data.size(); ++j) {
      const outseq::Band& band =
          !model.own_past.empty() && model.own_past[v].scale[j] > 0 ? own : of_peers;
      for (const double x : band.expected[j]) lines[0].push_back(outseq::or_missing(x));
      for (const double x : band.lower[j]) lines[1].push_back(outseq::or_missing(x));
      for (const double x : band.upper[j]) lines[2].push_back(outseq::or_missing(x));
    }
  }
  return outseq::Record()
      .add("expected", lines[0])
      .add("lower", lines[1])
      .add("upper", lines[2])
      .list();
}

// `data` has the observations behind the sums, and may be NULL for a sketch's.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_test_sums(SEXP summed, SEXP data, SEXP request, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const auto sums = outseq::read_summed(summed, R_NilValue);
  const arma::vec& lengths = sums->state().length;
  const outseq::Request read =
      outseq::read_request(request, lengths.n_elem, outseq::count(summed, "n_variables"));
  const outseq::Sequences known =
      Rf_isNull(data) != 0 ? outseq::Sequences{} : outseq::read_sequences(data);
  outseq::require_valid(lengths.min() >= 2 && read.design.given() &&
                            (known.size() == lengths.n_elem || !sums->state().features.empty()),
                        "lengths");
  return outseq::write_result(outseq::test_sums(*sums, known, read, context)).list();
}
