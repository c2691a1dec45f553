// R's way in to a test: of one group or many, or of a sketch.
#include <optional>
#include <string>
#include <utility>

#include "convert_method.h"
#include "convert_result.h"
#include "core/base/problem.h"
#include "core/model/bands.h"
#include "core/model/covariates.h"
#include "core/report/sizes.h"
#include "core/rule/views/view.h"

namespace outseq {
namespace {

using Rcpp::NumericVector;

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
  Panel panel;
  Method method;
  NumericVector centered;
  double* centered_values = nullptr;
  Result result;
  std::string problem;
  std::optional<size_t> culprit;
  bool past_limit = false;

  void run(Context& context) {
    try {
      result = run_test(panel, method, centered_values, context);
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
      record.add("centered", write_centered(*left, centered, panel.readings.variables));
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
    bool thread_safe = true;
    for (size_t i = 0; i < jobs.size(); ++i) {
      const R_xlen_t group = first + static_cast<R_xlen_t>(i);
      outseq::Job& job = jobs[i];
      job.panel = outseq::read_panel(groups[group]);
      const outseq::Sequences& data = job.panel.readings;
      job.method = outseq::read_method(requests[group], data.size(), data.variables);
      const outseq::Question& question = outseq::question_of(job.method);
      thread_safe = thread_safe && question.design.kernel.thread_safe();
      if (!question.design.given() || question.centering != outseq::Centering::kAlways) continue;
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

// For each sequence and variable, whether covariates beyond the peers' could explain its readings.
// [[Rcpp::export(rng = false)]]
Rcpp::LogicalMatrix cpp_may_be_explained(SEXP group, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const outseq::Panel panel = outseq::read_panel(group);
  outseq::require_valid(panel.covariates.size() > 0, "covariates");
  const std::vector<outseq::Series> variables = panel.variables();
  Rcpp::LogicalMatrix found(static_cast<int>(panel.size()), static_cast<int>(variables.size()));
  auto* next = found.begin();
  for (const outseq::Series& series : variables) {
    const std::vector<char> own = outseq::may_be_explained(series, context);
    next = std::copy(own.begin(), own.end(), next);
  }
  return found;
}

// What is expected of each reading of a panel's one variable, and the band about it.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_bands(SEXP group, SEXP center, const Rcpp::LogicalVector& odd, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const outseq::Panel panel = outseq::read_panel(group);
  outseq::require_valid(static_cast<size_t>(odd.size()) == panel.size(), "sequences");
  const outseq::Models models(panel, context);
  const outseq::Model& model = models[0];
  const auto band_with = [&](bool past) {
    return outseq::expected_band(model, outseq::read_centering(center), {odd.begin(), odd.end()},
                                 past, context);
  };
  const outseq::Band of_peers = band_with(false);
  const outseq::Band own = model.past ? band_with(true) : outseq::Band{};
  const auto line = [&](outseq::PerReading outseq::Band::*which) {
    std::vector<double> all(panel.readings.observations(), NA_REAL);
    for (size_t j = 0, first = 0; j < panel.size(); first += panel.readings.items[j++].length) {
      const std::vector<double>& values = ((model.has_past(j) ? own : of_peers).*which)[j];
      for (size_t i = 0; i < values.size(); ++i)
        all[first + model.given.origin_of(j, i)] = outseq::or_missing(values[i]);
    }
    return all;
  };
  return outseq::Record()
      .add("expected", line(&outseq::Band::expected))
      .add("lower", line(&outseq::Band::lower))
      .add("upper", line(&outseq::Band::upper))
      .list();
}

// The sizes of a result that came without them.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_sizes(SEXP group, bool shared_curve, const Rcpp::LogicalVector& odd, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const outseq::Panel panel = outseq::read_panel(group);
  outseq::require_valid(static_cast<size_t>(odd.size()) == panel.size(), "sequences");
  std::vector<outseq::Row> rows(panel.size());
  for (size_t j = 0; j < rows.size(); ++j) rows[j].found = odd[static_cast<R_xlen_t>(j)] == TRUE;
  const outseq::Models models(panel, context);
  std::vector<std::vector<outseq::Size>> sizes(models.size());
  for (size_t v = 0; v < sizes.size(); ++v)
    sizes[v] = outseq::sizes_of(models[v], shared_curve, rows);
  return outseq::write_sizes(sizes);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_test_sums(SEXP summed, SEXP request, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const auto sums = outseq::read_summed(summed, R_NilValue);
  const arma::vec& lengths = sums->state().length;
  const auto method = outseq::read_method_as<outseq::PaperMethod>(
      request, lengths.n_elem, outseq::count(summed, "n_variables"));
  outseq::require_valid(lengths.min() >= 2 && !sums->state().features.empty(), "lengths");
  return outseq::write_result(outseq::test_sums(*sums, method, context)).list();
}
