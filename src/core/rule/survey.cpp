#include "survey.h"

#include "../peers/noise.h"

namespace outseq {

Survey::Survey(const Sequences& data, const Timeline& timeline, std::vector<Expectation> known,
               const Request& request, Context& context)
    : variables(data.variables), request_(request) {
  known.resize(data.variables);
  if (auto rows = thinned_rows(data, timeline); !rows.empty()) {
    sample_timeline_.emplace(sample_.emplace(data, std::move(rows)).data);
    for (Expectation& own : known) own = sample_->of(own);
  }
  const Sequences& seen = sample_ ? sample_->data : data;
  std::vector<Comparisons> found(data.variables);
  context.for_each(
      data.variables, seen.observations() > kManyReadings, [&](size_t v, size_t /*worker*/) {
        Variable& variable =
            variables[v].emplace(seen.variable(v), sample_timeline_ ? *sample_timeline_ : timeline,
                                 std::move(known[v]), request.centering, context);
        variable.means_only = v < request.means_only.size() && request.means_only[v] != 0;
        if (variable.usable()) found[v] = look_at(variable);
      });
  for (size_t v = 0; v < found.size(); ++v) {
    for (Comparison& comparison : found[v]) {
      comparison.variable = v;
      comparison.weight /= real(data.variables);
      for (Entry& entry : comparison.entries) entry.variable = v;
      add(std::move(comparison));
    }
  }
  if (data.variables > 1) {
    pool_over_variables(kLevel);
    pool_over_variables(kShape);
  }
  for (const View view : {kLink, kCurves}) {
    if (!request.views[view]) continue;
    for (Comparison& comparison : (view == kLink ? view_link : view_curves)(variables, context))
      add(std::move(comparison));
  }
}

Comparisons Survey::look_at(const Variable& variable) const {
  Comparisons found;
  const auto wanted = [&](View view) {
    return request_.views[view] && (!variable.means_only || view == kLevel || view == kStretch ||
                                    (view == kRare && !request_.adjusted));
  };
  const auto look = [&](View view, Comparison (*of)(const Residuals&), const Residuals& residuals,
                        double weight, size_t part) {
    if (!wanted(view)) return;
    Comparison& comparison = found.emplace_back(of(residuals));
    comparison.weight = weight;
    comparison.part = part;
    comparison.centered = residuals.shared_curve;
  };
  const Residuals& left = variable.residuals();
  const Residuals* const second = variable.second_look();
  for (const auto& [view, of] :
       {std::pair(kLevel, &view_level), std::pair(kSpread, &view_spread)}) {
    look(view, of, left, second != nullptr ? 1.0 / 2 : 1, 0);
    if (second != nullptr) look(view, of, *second, 1.0 / 2, 1);
  }
  look(kShape, view_shape, variable.own_course(), 1, 0);
  look(kTails, view_tails, variable.own_course(), 1, 0);
  look(kRare, view_rare, left, 1, 0);
  // A sequence that is read more often takes smaller steps.
  if (variable.timeline.same_rate()) look(kSteps, view_steps, variable.own_course(), 1, 0);
  if (wanted(kStuck)) found.push_back(view_stuck(variable));
  for (Comparison& comparison : wanted(kStretch) ? view_stretch(variable) : Comparisons{}) {
    comparison.centered = left.shared_curve;
    found.push_back(std::move(comparison));
  }
  return found;
}

// The root mean square over variables of each sequence's gap from the median.
void Survey::pool_over_variables(size_t view) {
  std::vector<Entry> totals(variables.front()->readings.size());
  std::vector<double> counts(totals.size(), 0);
  std::vector<double> largest(totals.size(), -1);
  for (const Comparison& comparison : comparisons) {
    if (comparison.view != view || comparison.part != 0) continue;
    const double middle =
        comparison.distances
            ? 0
            : median(each(comparison.entries, [](const Entry& one) { return one.value; }));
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
  Comparison pooled = {view, {}, Direction::kNone, true, 1.0 / 2, 0, 0, true};
  for (size_t j = 0; j < totals.size(); ++j) {
    if (counts[j] == 0) continue;
    pooled.entries.push_back(
        {j, std::sqrt(totals[j].value / counts[j]), std::sqrt(totals[j].error / counts[j]),
         totals[j].effective_n / counts[j], totals[j].above, totals[j].variable});
  }
  add(std::move(pooled));
}

void Survey::add(Comparison comparison) {
  if (comparison.entries.size() < kFewestPeers) return;
  const ViewConstants& view = kViews[comparison.view];
  comparison.weight *= view.share;
  comparison.tolerance = view.tolerance * std::sqrt(request_.tolerance / kDefaultTolerance);
  // What a curve leaves depends on each peer's gain and timing, which can differ at will.
  if (!comparison.centered) comparison.prior = {view.tolerance, view.prior_df};
  if (comparison.view == kLevel) comparison.prior = request_.level_prior;
  // A shift changes a histogram too, by about half of its size in standard deviations.
  if (comparison.view == kShape && request_.level_prior.df > 0)
    comparison.tolerance = std::hypot(comparison.tolerance, request_.level_prior.sd / 2);
  const auto df_of = [](const std::optional<Variable>& variable) { return variable->most_df; };
  const double df = comparison.pooled || comparison.view == kLink
                        ? typical_positive(each(variables, df_of))
                        : df_of(variables[comparison.variable]);
  if (df > 0) comparison.most_df = df;
  comparisons.push_back(std::move(comparison));
}

}  // namespace outseq
