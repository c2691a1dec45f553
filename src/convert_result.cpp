#include "convert_result.h"

#include "core/report/measures.h"
#include "core/rule/views/view.h"

namespace outseq {
namespace {

using Rcpp::IntegerVector;
using Rcpp::LogicalVector;
using Rcpp::NumericVector;

template <typename Item, typename Of>
NumericVector numbers_of(const std::vector<Item>& items, Of of) {
  return column<NumericVector>(items,
                               [&](const Item& item) { return or_missing(std::invoke(of, item)); });
}

// A null word is missing.
template <typename Item, typename Of>
Rcpp::CharacterVector words_of(const std::vector<Item>& items, Of of) {
  Rcpp::CharacterVector words(static_cast<R_xlen_t>(items.size()));
  for (R_xlen_t i = 0; i < words.size(); ++i) {
    const char* const word = of(items[static_cast<size_t>(i)]);
    SET_STRING_ELT(words, i, word == nullptr ? NA_STRING : Rf_mkChar(word));
  }
  return words;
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

constexpr auto kDirectionWord = [](const auto& item) { return name_of(item.direction); };
constexpr auto kMeasureWord = [](const auto& item) { return row_of(item.measure).name; };
constexpr auto kViewWord = [](const auto& item) {
  return item.view == kNoView ? "values" : views()[item.view]->name;
};

Rcpp::List write_findings(const std::vector<Finding>& found) {
  return Record()
      .add("sequence", indices_of(found, &Finding::sequence))
      .add("variable", indices_of(found, &Finding::variable))
      .add("other_variable", indices_of(found, &Finding::other_variable))
      .add("view", words_of(found, kViewWord))
      .add("direction", words_of(found, kDirectionWord))
      .add("value", numbers_of(found, &Finding::value))
      .add("peers", numbers_of(found, &Finding::peers))
      .add("strength", numbers_of(found, &Finding::strength))
      .add("measure", words_of(found, kMeasureWord))
      .add("expected", numbers_of(found, &Finding::expected))
      .add("past", numbers_of(found, &Finding::past))
      .add("limit", numbers_of(found, &Finding::limit))
      .add("from", numbers_of(found, [](const Finding& one) { return one.range[0]; }))
      .add("to", numbers_of(found, [](const Finding& one) { return one.range[1]; }))
      .add("against_past", flags_of(found, &Finding::against_past))
      .add("centered", flags_of(found, &Finding::centered))
      .list();
}

// The columns of tidy(). A sequence's size is that of its main finding, if it has one.
Rcpp::List write_rows(const Result& result) {
  const std::vector<Row>& rows = result.rows;
  std::vector<Size> sizes(rows.size());
  for (size_t j = 0; j < rows.size() && !result.sizes.empty(); ++j)
    sizes[j] = result.sizes[rows[j].variable][j];
  for (auto one = result.reasons.rbegin(); one != result.reasons.rend() && result.sizes.empty();
       ++one)
    sizes[one->sequence] = {0, one->measure, one->value, one->reference(), one->margin};
  return Record()
      .add("n", numbers_of(rows, &Row::length))
      .add("score", numbers_of(rows, &Row::score))
      .add("threshold", numbers_of(rows, &Row::threshold))
      .add("outlier", flags_of(rows, &Row::named))
      .add("direction", words_of(rows, kDirectionWord))
      .add("strength", numbers_of(rows, &Row::strength))
      .add("view", words_of(rows, kViewWord))
      .add("p_value", numbers_of(rows, [](const Row& row) { return std::min(row.p_value, 1.0); }))
      .add("measure", words_of(sizes, kMeasureWord))
      .add("estimate", numbers_of(sizes, &Size::gap))
      .add("conf.low", numbers_of(sizes, [](const Size& one) { return one.gap() - one.margin; }))
      .add("conf.high", numbers_of(sizes, [](const Size& one) { return one.gap() + one.margin; }))
      .add("variable", indices_of(rows, &Row::variable))
      .list();
}

// What the notes are made of. A field is there only if it has something to say.
Record write_remarks(const Result& result) {
  constexpr std::array<const char*, 6> kBlindness = {nullptr,     "noise",     "far_peers",
                                                     "tolerance", "few_peers", "left_out"};
  Record remarks;
  if (result.blindness != Blindness::kNone) {
    remarks.add("blindness", kBlindness[static_cast<size_t>(result.blindness)])
        .add("visible_shift", or_missing(result.visible_shift))
        .add("visible_variable", to_r_index(result.visible_variable));
  }
  const auto add_sequences = [&](const char* name, const std::vector<size_t>& sequences) {
    if (!sequences.empty()) remarks.add(name, to_r_indices(sequences));
  };
  add_sequences("left_out", result.left_out);
  add_sequences("excused", result.excused);
  add_sequences("tolerated", result.tolerated);
  add_sequences("incidents", result.incidents);
  add_sequences("doubtful_pasts", result.doubtful_pasts);
  if (result.second_population > 0)
    remarks.add("second_population", real(result.second_population));
  if (std::any_of(result.wild.begin(), result.wild.end(),
                  [](WildValues one) { return one.count > 0; })) {
    remarks.add("wild_counts", numbers_of(result.wild, &WildValues::count))
        .add("wild_examples", numbers_of(result.wild, &WildValues::example));
  }
  if (result.covariates_idle) remarks.add("covariates_idle", true);
  if (result.came_sorted) remarks.add("came_sorted", true);
  return remarks;
}

void add_explanations(const Result& result, Record& record) {
  if (!result.reasons.empty()) record.add("reasons", write_findings(result.reasons));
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
                              .add("direction", words_of(found, kDirectionWord))
                              .list());
  }
}

const char* decision_of(Verdict verdict) {
  if (verdict == Verdict::kGoOn) return "undecided";
  return verdict == Verdict::kNone ? "none" : "outliers";
}

Rcpp::List write_proof(const Proof& proof) {
  return Record()
      .add("p_all_alike", or_missing(proof.p_all_alike))
      .add("p_rest_alike", or_missing(proof.p_rest_alike))
      .add("lacks_majority", proof.lacks_majority)
      .add("shows_dependence", proof.shows_dependence)
      .add("path", proof.path)
      .add("looks", real(proof.looks))
      .list();
}

}  // namespace

Rcpp::List write_sizes(const std::vector<std::vector<Size>>& sizes) {
  std::vector<Size> all;
  for (const std::vector<Size>& own : sizes) all.insert(all.end(), own.begin(), own.end());
  return Record()
      .add("n", numbers_of(all, &Size::readings))
      .add("measure", words_of(all, kMeasureWord))
      .add("value", numbers_of(all, &Size::value))
      .add("peers", numbers_of(all, &Size::reference))
      .add("margin", numbers_of(all, &Size::margin))
      .add("z", numbers_of(all, &Size::z))
      .add("sd", numbers_of(all, &Size::sd))
      .add("peers_sd", numbers_of(all, &Size::peers_sd))
      .list();
}

Record write_result(const Result& result) {
  Record record;
  record.add("decision", decision_of(result.verdict))
      .add("evidence", or_missing(result.evidence))
      .add("threshold", or_missing(result.threshold))
      .add("p_value", or_missing(result.p_value))
      .add("rows", write_rows(result))
      .add("remarks", write_remarks(result).list());
  if (result.certified) {
    record.add("certified", *result.certified).add("bandwidth", result.kernel.bandwidth);
    if (!result.kernel.scale.empty()) record.add("scale", result.kernel.scale);
  } else {
    // A fleet pools p-values that can pass 1.
    record.add("pooling", Record()
                              .add("p_values", numbers_of(result.rows, &Row::p_value))
                              .add("summaries", result.summaries)
                              .add("level_spread", or_missing(result.level_spread))
                              .list());
  }
  if (!result.sizes.empty()) record.add("sizes", write_sizes(result.sizes));
  if (result.runner_up) record.add("runner_up", to_r_index(*result.runner_up));
  if (!result.views_used.empty())
    record.add("views",
               words_of(result.views_used, [](size_t view) { return views()[view]->name; }));
  if (result.shared_curve) record.add("shared_curve", true);
  if (result.progress.length > 0) {
    record.add("looks", real(result.progress.looks))
        .add("history", Record()
                            .add("look", result.history.look)
                            .add("evidence", result.history.evidence)
                            .add("stride", real(result.history.stride))
                            .list());
  }
  if (result.proof) record.add("proof", write_proof(*result.proof));
  add_explanations(result, record);
  return record;
}

}  // namespace outseq
