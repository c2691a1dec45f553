#include "survey.h"

namespace outseq {
namespace {

// A gap is slight up to this many tolerances: for a level, 1.5 standard deviations.
constexpr double kSlightTolerances = 10;
// Fewer readings than this are not worth threads.
constexpr size_t kFewestForThreads = 1024;

}  // namespace

Survey::Survey(std::vector<Observed> observed, const RuleMethod& request, Context& context)
    : variables(observed.size()), request_(request) {
  std::vector<Comparisons> found(observed.size());
  const bool worth_threads = observed.front().series.readings.observations() > kFewestForThreads;
  context.for_each(observed.size(), worth_threads, [&](size_t v, size_t /*worker*/) {
    Observed own = std::move(observed[v]);
    if (!own.sample.empty()) own = own.at(own.sample);
    const Variable& variable =
        variables[v].emplace(std::move(own.series), own.known, request.centering, context);
    for (const size_t view : request.views) {
      if (!(variable.family.*views()[view]->needs)) continue;
      for (Comparison& comparison : views()[view]->compare(variable)) {
        comparison.view = view;
        found[v].push_back(std::move(comparison));
      }
    }
  });
  for (size_t v = 0; v < found.size(); ++v) {
    for (Comparison& comparison : found[v]) {
      comparison.variable = v;
      comparison.variables = real(variables.size());
      comparison.weight /= comparison.variables;
      for (Entry& entry : comparison.entries) entry.variable = v;
      const size_t view = comparison.view;
      add(view, std::move(comparison));
    }
  }
  for (const size_t view : request.views) {
    if (variables.size() > 1 && views()[view]->pools_variables()) pool_over_variables(view);
    for (Comparison& comparison : views()[view]->compare_all(variables, context))
      add(view, std::move(comparison));
  }
}

// The root mean square over variables of each sequence's gap from the median.
void Survey::pool_over_variables(size_t view) {
  std::vector<Entry> totals(variables.front()->readings.size());
  std::vector<double> counts(totals.size(), 0);
  std::vector<double> largest(totals.size(), -1);
  for (const Comparison& comparison : comparisons) {
    if (comparison.view != view || !comparison.is_main()) continue;
    const double middle = comparison.middle();
    for (const Entry& entry : comparison.entries) {
      const size_t j = entry.sequence;
      const double gap = entry.value - middle;
      totals[j].value += square(gap);
      totals[j].error += square(entry.error);
      totals[j].effective_n += entry.effective_n;
      ++counts[j];
      if (std::abs(gap) <= largest[j]) continue;
      largest[j] = std::abs(gap);
      totals[j].variable = entry.variable;
      totals[j].above = gap < 0 ? comparison.below : entry.above;
    }
  }
  Comparison pooled;
  pooled.distances = pooled.pooled = true;
  pooled.weight = 0.5;
  for (size_t j = 0; j < totals.size(); ++j) {
    if (counts[j] == 0) continue;
    pooled.entries.push_back(
        {j, std::sqrt(totals[j].value / counts[j]), std::sqrt(totals[j].error / counts[j]),
         totals[j].effective_n / counts[j], totals[j].above, totals[j].variable});
  }
  add(view, std::move(pooled));
}

void Survey::add(size_t view, Comparison comparison) {
  if (comparison.entries.size() < kFewestPeers) return;
  const View& own = *views()[view];
  comparison.view = view;
  comparison.weight *= own.share;
  const double tolerance = own.tolerance * std::sqrt(request_.tolerance / kDefaultTolerance);
  comparison.tolerance =
      std::hypot(comparison.tolerance_share * tolerance, comparison.peers_tolerance);
  // A doubled rate is never too small to matter.
  comparison.slight_gap = comparison.tolerance_share < 1 ? 0 : kSlightTolerances * tolerance;
  // What a curve leaves depends on each peer's gain and timing, which can differ at will.
  if (!comparison.centered && comparison.prior.df == 0)
    comparison.prior = {own.tolerance, own.prior_df};
  if (request_.level_prior.df > 0) own.borrow(request_.level_prior, comparison);
  const auto df_of = [](const std::optional<Variable>& variable) {
    return variable->family.most_df;
  };
  const double df = comparison.pooled || comparison.other_variable
                        ? typical_positive(each(variables, df_of))
                        : df_of(variables[comparison.variable]);
  if (df > 0 && comparison.gross_gap == 0) comparison.most_df = df;
  comparisons.push_back(std::move(comparison));
}

}  // namespace outseq
