#include "convert_test.h"

#include "core/rule/views/view.h"

namespace outseq {
namespace {

using Rcpp::IntegerVector;
using Rcpp::LogicalVector;
using Rcpp::NumericVector;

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
    record.add(
        "reasons",
        Record()
            .add("sequence", indices_of(found, &Finding::sequence))
            .add("variable", indices_of(found, &Finding::variable))
            .add("other_variable", indices_of(found, &Finding::other_variable))
            .add("view", indices_of(found, &Finding::view))
            .add("direction", directions_of(found))
            .add("value", numbers_of(found, &Finding::value))
            .add("peers", numbers_of(found, &Finding::peers))
            .add("strength", numbers_of(found, &Finding::strength))
            .add("measure", column<IntegerVector>(found,
                                                  [](const Finding& one) {
                                                    return one.measure == Measure::kNone
                                                               ? NA_INTEGER
                                                               : static_cast<int>(one.measure);
                                                  }))
            .add("expected", numbers_of(found, &Finding::expected))
            .add("past", numbers_of(found, &Finding::past))
            .add("limit", numbers_of(found, &Finding::limit))
            .add("margin", numbers_of(found, &Finding::margin))
            .add("from", column<NumericVector>(
                             found, [](const Finding& one) { return or_missing(one.range[0]); }))
            .add("to", column<NumericVector>(
                           found, [](const Finding& one) { return or_missing(one.range[1]); }))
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

void add_proof(const Result& result, const Proof& proof, Record& record) {
  record.add("proof", Record()
                          .add("every_set", proof.every_set)
                          .add("p_all_alike", or_missing(proof.p_all_alike))
                          .add("log_evidence", proof.log_evidence)
                          .add("shows_memory", proof.shows_memory)
                          .add("path", proof.path)
                          .add("looks", real(proof.looks))
                          .add("estimate", numbers_of(result.rows, &Row::estimate))
                          .add("margin", numbers_of(result.rows, &Row::margin))
                          .list());
}

}  // namespace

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
  request.proven = flag(list, "proven");
  if (request.proven) request.most_permuted_sets = number(list, "most_permuted_sets");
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
  if (!result.doubtful_pasts.empty())
    record.add("doubtful_pasts", to_r_indices(result.doubtful_pasts));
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
  if (result.proof) add_proof(result, *result.proof, record);
  add_explanations(result, record);
  return record;
}

}  // namespace outseq
