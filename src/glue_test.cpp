// R's way in to a test: of one group or many, of a sketch, or of a monitor's update.
#include <optional>
#include <string>
#include <utility>

#include "convert.h"
#include "core/base/problem.h"
#include "core/mmd/paper/conclude.h"
#include "core/rule/bands.h"
#include "core/rule/test.h"
#include "core/rule/views/view.h"

namespace outseq {
namespace {

using Rcpp::IntegerVector;
using Rcpp::LogicalVector;
using Rcpp::NumericVector;

Centering read_centering(SEXP center) {
  if (Rf_isNull(center) != 0) return Centering::kIfShared;
  return Rf_asLogical(center) == 1 ? Centering::kAlways : Centering::kNever;
}

Request read_request(SEXP list, size_t sequences, size_t variables) {
  Request request;
  request.design = read_design(field(list, "design"), sequences, variables);
  request.wanted = read_alternative(list);
  request.centering = read_centering(field(list, "center"));
  if (Rf_isNull(field(list, "most_rows")) == 0) request.most_rows = count(list, "most_rows");
  if (request.design.given()) return request;
  request.alpha = number(list, "alpha");
  request.identical = flag(list, "identical");
  request.tolerance = number(list, "tolerance");
  request.permutations = count(list, "permutations");
  request.seed = count(list, "seed");
  request.views.clear();
  for (const size_t view : counts(list, "views")) {
    require_valid(view >= 1 && view <= views().size(), "views");
    request.views.push_back(view - 1);
  }
  require_valid(!request.views.empty(), "views");
  request.scores_decide = request.views.front() == 0;
  if (const std::vector<double> prior = numbers(list, "level_prior"); !prior.empty()) {
    request.level_prior = {prior.at(0), prior.at(1)};
  }
  for (const size_t category : counts(list, "categories"))
    request.categories.push_back(category > 0 ? 1 : 0);
  request.tells_rates = flag(list, "tells_rates");
  if (Rf_isNull(field(list, "period")) == 0) request.period = number(list, "period");
  return request;
}

// The model matrix has the rows of `data`.
ModelMatrix read_design_of(SEXP data, const Sequences& readings) {
  SEXP matrix = field(data, "design");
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
  require_valid(study.data.size() >= 3 && study.data.shortest() >= (study.rates ? 1 : 2), "lengths");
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

template <typename Item>
NumericVector numbers_of(const std::vector<Item>& items, double Item::*member) {
  return column<NumericVector>(items,
                               [member](const Item& item) { return or_missing(item.*member); });
}

template <typename Item>
IntegerVector indices_of(const std::vector<Item>& items, size_t Item::*member) {
  return column<IntegerVector>(items,
                               [member](const Item& item) { return to_r_index(item.*member); });
}

template <typename Item>
LogicalVector flags_of(const std::vector<Item>& items, bool Item::*member) {
  return column<LogicalVector>(items, [member](const Item& item) { return item.*member ? 1 : 0; });
}

template <typename Item>
IntegerVector directions_of(const std::vector<Item>& items) {
  return column<IntegerVector>(items, [](const Item& item) {
    return item.direction == Direction::kNone ? NA_INTEGER : static_cast<int>(item.direction);
  });
}

void add_explanations(const Result& result, Record& record) {
  if (const std::vector<Finding>& found = result.reasons; !found.empty()) {
    record.add("reasons", Record()
                              .add("sequence", indices_of(found, &Finding::sequence))
                              .add("variable", indices_of(found, &Finding::variable))
                              .add("other_variable", indices_of(found, &Finding::other_variable))
                              .add("view", indices_of(found, &Finding::view))
                              .add("direction", directions_of(found))
                              .add("value", numbers_of(found, &Finding::value))
                              .add("peers", numbers_of(found, &Finding::peers))
                              .add("strength", numbers_of(found, &Finding::strength))
                              .add("measure", column<IntegerVector>(
                                                  found,
                                                  [](const Finding& one) {
                                                    return one.measure == Measure::kNone
                                                               ? NA_INTEGER
                                                               : static_cast<int>(one.measure);
                                                  }))
                              .add("expected", numbers_of(found, &Finding::expected))
                              .add("past", numbers_of(found, &Finding::past))
                              .add("limit", numbers_of(found, &Finding::limit))
                              .add("margin", numbers_of(found, &Finding::margin))
                              .add("against_past", flags_of(found, &Finding::against_past))
                              .add("centered", flags_of(found, &Finding::centered))
                              .list());
  }
  if (const std::vector<Episode>& found = result.episodes; !found.empty()) {
    record.add("episodes", Record()
                               .add("sequence", indices_of(found, &Episode::sequence))
                               .add("start", numbers_of(found, &Episode::start))
                               .add("end", numbers_of(found, &Episode::end))
                               .add("from_first", flags_of(found, &Episode::from_first))
                               .add("to_last", flags_of(found, &Episode::to_last))
.add("nested", flags_of(found, &Episode::nested))
                               .list());
  }
  if (const std::vector<Driver>& found = result.drivers; !found.empty()) {
    record.add("drivers", Record()
                              .add("sequence", indices_of(found, &Driver::sequence))
                              .add("variable", indices_of(found, &Driver::variable))
                              .add("mmd2", numbers_of(found, &Driver::mmd2))
                              .add("share", numbers_of(found, &Driver::share))
                              .add("direction", directions_of(found))
                              .list());
  }
}

const char* decision_of(Verdict verdict) {
  if (verdict == Verdict::kGoOn) return "undecided";
  return verdict == Verdict::kNone ? "none" : "outliers";
}

// A fleet keeps one of these for each group, so small parts share a vector.
Record write_result(const Result& result) {
  Record record;
  record.add("decision", decision_of(result.verdict))
      .add("certified", result.certified)
      .add("evidence", or_missing(result.evidence))
      .add("threshold", or_missing(result.threshold))
      .add("p_value", or_missing(result.p_value))
      .add("bandwidth", result.kernel.bandwidth)
      .add("n", numbers_of(result.rows, &Row::length))
      .add("score", numbers_of(result.rows, &Row::score))
      .add("thresholds", numbers_of(result.rows, &Row::threshold))
      .add("strength", numbers_of(result.rows, &Row::strength))
      .add("p_values", numbers_of(result.rows, &Row::p_value))
      .add("outlier", flags_of(result.rows, &Row::named))
      .add("direction", directions_of(result.rows))
      .add("view", indices_of(result.rows, &Row::view))
      .add("views", to_r_indices(result.views_used))
      .add("blindness", static_cast<int>(result.blindness))
      .add("visible_shift", or_missing(result.visible_shift))
      .add("level_spread", or_missing(result.level_spread));
  if (!result.kernel.scale.empty()) record.add("scale", result.kernel.scale);
  if (result.runner_up) record.add("runner_up", to_r_index(*result.runner_up));
  if (result.visible_variable > 0)
    record.add("visible_variable", to_r_index(result.visible_variable));
  if (result.second_population > 0) record.add("second_population", real(result.second_population));
  if (!result.left_out.empty()) record.add("left_out", to_r_indices(result.left_out));
  if (!result.excused.empty()) record.add("excused", to_r_indices(result.excused));
  if (!result.tolerated.empty()) record.add("tolerated", to_r_indices(result.tolerated));
  if (!result.incidents.empty()) record.add("incidents", to_r_indices(result.incidents));
  if (!result.doubtful_pasts.empty()) record.add("doubtful_pasts", to_r_indices(result.doubtful_pasts));
  if (result.covariates_idle) record.add("covariates_idle", true);
  if (!result.counters.empty()) record.add("counters", to_r_indices(result.counters));
  if (!result.summaries.empty()) record.add("summaries", result.summaries);
  if (result.shared_curve) record.add("shared_curve", true);
  if (result.came_sorted) record.add("came_sorted", true);
  if (const std::optional<Chance>& chance = result.chance) {
    record.add("chance", NumericVector{chance->noise, chance->tolerance, chance->spread,
                                       chance->allowance.rate, chance->allowance.from});
  }
  if (result.progress.length > 0) {
    record.add("looks", real(result.progress.looks))
        .add("history", Record()
                            .add("look", result.history.look)
                            .add("evidence", result.history.evidence)
                            .add("stride", real(result.history.stride))
                            .list());
  }
  add_explanations(result, record);
  return record;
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

void read_progress(SEXP run, const Sums& sums, const Schedule& schedule, Result& result) {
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

}  // namespace
}  // namespace outseq

using outseq::field;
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
  outseq::Result result;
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
  outseq::look_in_turn(rows.rows(from, std::max(from, std::min(rows.shortest(), read.most_rows))),
                       *sums, read, result, context);
  const outseq::Sequences used =
      keeps_data ? rows.rows(0, result.progress.length) : outseq::Sequences{};
  outseq::conclude(*sums, result.progress.look, used, read, result, context);
  outseq::add_figures(used, result, context);
  return outseq::write_result(result).add("sums", outseq::write_sums(*sums)).list();
}
