#include "convert_method.h"

#include <string>
#include <utility>

#include "core/rule/views/view.h"

namespace outseq {
namespace {

// A matrix or a vector with a row for each of the readings. It is empty if the panel lacks it.
Sequences read_role(SEXP panel, const char* name, const Sequences& readings) {
  SEXP matrix = field(panel, name);
  if (Rf_isNull(matrix) != 0) return {};
  const size_t rows = readings.observations();
  Sequences role = readings;
  role.variables = static_cast<size_t>(Rf_ncols(matrix));
  require_valid(TYPEOF(matrix) == REALSXP && role.variables > 0 &&
                    static_cast<size_t>(Rf_xlength(matrix)) == rows * role.variables,
                name);
  const double* first = REAL_RO(matrix);
  for (Sequence& item : role.items) {
    item.values = std::exchange(first, first + item.length);
    item.stride = rows;
  }
  return role;
}

// The place of each word in `known`.
template <typename Words>
std::vector<size_t> read_words(SEXP list, const char* name, const Words& known) {
  SEXP given = field(list, name);
  require_valid(Rf_isNull(given) != 0 || TYPEOF(given) == STRSXP, name);
  std::vector<size_t> places;
  for (R_xlen_t i = 0; i < Rf_xlength(given); ++i) {
    const std::string_view word = CHAR(STRING_ELT(given, i));
    places.push_back(
        static_cast<size_t>(std::find(known.begin(), known.end(), word) - known.begin()));
    require_valid(places.back() < known.size(), name);
  }
  return places;
}

RuleMethod read_rule(SEXP request, const Question& question) {
  RuleMethod rule = {question, number(request, "tolerance"), {}, {}};
  rule.negligible = read_negligible(request);
  std::vector<std::string_view> names;
  for (const View* view : views()) names.emplace_back(view->name);
  rule.views = read_words(request, "views", names);
  require_valid(!rule.views.empty(), "views");
  if (const std::vector<double> prior = numbers(request, "level_prior"); !prior.empty())
    rule.level_prior = {prior.at(0), prior.at(1)};
  return rule;
}

}  // namespace

Panel read_panel(SEXP list) {
  constexpr std::array<std::string_view, 5> kFamilies = {"continuous", "rounded", "count",
                                                         "ordered", "category"};
  Panel panel = {read_sequences(list), flag(list, "has_gaps")};
  for (const size_t family : read_words(list, "family", kFamilies))
    panel.families.push_back(static_cast<Family>(family));
  panel.exposure = read_role(list, "exposure", panel.readings);
  for (const size_t exposed : counts(list, "exposed")) panel.exposed.push_back(exposed > 0 ? 1 : 0);
  panel.covariates = read_role(list, "model_matrix", panel.readings);
  panel.blocks = read_role(list, "blocks", panel.readings);
  if (Rf_isNull(field(list, "period")) == 0) panel.period = number(list, "period");
  require_valid(panel.size() >= 3, "lengths");
  if (Rf_isNull(field(list, "past")) != 0) return panel;
  Panel past = read_panel(field(list, "past"));
  past.families = panel.families;
  past.exposed = panel.exposed;
  require_valid(past.size() == panel.size() && past.readings.longest() > 0 &&
                    past.readings.variables == panel.readings.variables &&
                    past.exposure.size() == panel.exposure.size() &&
                    past.covariates.size() == panel.covariates.size() &&
                    past.covariates.variables == panel.covariates.variables,
                "past");
  panel.past = std::make_shared<const Panel>(std::move(past));
  return panel;
}

Centering read_centering(SEXP center) {
  if (Rf_isNull(center) != 0) return Centering::kIfShared;
  return Rf_asLogical(center) == 1 ? Centering::kAlways : Centering::kNever;
}

Method read_method(SEXP request, size_t sequences, size_t variables) {
  const Question question = {read_design(field(request, "design"), sequences, variables),
                             read_alternative(request), read_centering(field(request, "center")),
                             number(request, "alpha"), count(request, "seed")};
  const auto kind = Rcpp::as<std::string>(field(request, "kind"));
  require_valid(question.design.given() == (kind == "paper"), "design");
  if (kind == "views") return read_rule(request, question);
  if (kind == "exact") {
    return ExactMethod{question, count(request, "permutations"), flag(request, "may_draw_more"),
                       flag(request, "own_kernel")};
  }
  if (kind == "bets") {
    const bool ruled = Rf_isNull(field(request, "views")) == 0;
    return BettingMethod{question,
                         ruled ? std::optional(read_rule(request, question)) : std::nullopt,
                         flag(request, "more_may_come")};
  }
  PaperMethod paper = {question};
  if (Rf_isNull(field(request, "most_rows")) == 0) paper.most_rows = count(request, "most_rows");
  return paper;
}

}  // namespace outseq
