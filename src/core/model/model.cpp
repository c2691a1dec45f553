#include "model.h"

#include "covariates.h"
#include "incidents.h"
#include "thinning.h"

namespace outseq {
namespace {

// Pasts at times of their own, as from each unit's commissioning, are laid side by side.
Panel side_by_side(Panel panel) {
  Sequences& past = panel.readings;
  if (!past.timed) return panel;
  const auto known = static_cast<size_t>(std::count_if(
      past.items.begin(), past.items.end(), [](const Sequence& item) { return item.length > 0; }));
  const size_t fewest = std::min(kFewestPeers, known - 1);
  if (past.observations() >= fewest * Timeline(past).moments()) return panel;
  for (Sequence& item : past.items) item.time = nullptr;
  past.timed = false;
  return panel;
}

// The dispersion phi of Var(y) = phi E(y). Neighbouring rates y / n differ with the variance
// phi r (1 / n + 1 / n'), which no lasting fault or slow load inflates. One row each shows none.
double event_size_of(const Series& totals) {
  std::vector<double> dispersions;
  for (size_t j = 0; j < totals.readings.size(); ++j) {
    const Sequence& item = totals.readings.items[j];
    const double* const y = item.values;
    const double* const n = totals.exposure.items[j].values;
    const double rate =
        std::accumulate(y, y + item.length, 0.0) / std::accumulate(n, n + item.length, 0.0);
    double squares = 0;
    for (size_t i = 1; i < item.length; ++i)
      squares += square(y[i] / n[i] - y[i - 1] / n[i - 1]) / (1 / n[i] + 1 / n[i - 1]);
    if (squares > 0) dispersions.push_back(squares / rate / real(item.length - 1));
  }
  return dispersions.empty() ? 1 : median(std::move(dispersions));
}

Series in_events(Series totals, double size) {
  if (size == 1) return totals;
  PerReading events;
  for (const Sequence& item : totals.readings.items) {
    for (double& y : events.emplace_back(item.values, item.values + item.length)) y /= size;
  }
  totals.readings = with_values(totals.readings, totals.copies.keep(std::move(events)));
  return totals;
}

}  // namespace

Model::Model(Series now, std::optional<Series> before, Context& context)
    : given(std::move(now)), given_past(std::move(before)) {
  std::vector<Peaks> peaks = peaks_of(given.readings);
  wild = leave_out_wild_values(given, peaks);
  if (wild.count > 0) peaks = peaks_of(given.readings);
  sample = thinned_rows(given.readings, *given.timeline, peaks);
  if (given_past) leave_out_wild_values(*given_past, peaks_of(given_past->readings));
  if (given.exposure.size() > 0 && given.family == Family::kContinuous)
    event_size = event_size_of(given);
  present = in_events(given, event_size);
  std::vector<const Series*> parts = {&present};
  if (given_past) parts.push_back(&past.emplace(in_events(*given_past, event_size)));
  std::vector<Expectation> fitted = expect_from_covariates(parts, context);
  from_covariates = std::move(fitted.front());
  if (!past) return;
  past_from_covariates = std::move(fitted.back());
  leave_out_incidents(context);
  own_past = learn_own_past({past->readings, past_from_covariates},
                            {present.readings, from_covariates}, sample, context);
}

// Only a past of twice the present's length would have shown a routine again, and what lasts to
// its end may be a new normal state.
void Model::leave_out_incidents(Context& context) {
  Expectation& known = past_from_covariates;
  const Sequences& readings = past->readings;
  const bool long_enough = readings.longest() >= 2 * present.readings.longest();
  for (const Incident& incident : find_incidents(readings, known, context)) {
    const bool settled = long_enough && incident.end < readings.items[incident.sequence].length;
    (settled ? incidents : doubtful_pasts).insert(incident.sequence);
    if (!settled) continue;
    known.make_explicit(readings);
    std::fill_n(known.noise[incident.sequence].data() + incident.first,
                incident.end - incident.first, 0);
  }
}

Expectation Model::known(bool with_past) const {
  return with_past ? own_past.expect(present.readings, from_covariates) : from_covariates;
}

Expectation Model::known_of_past() const {
  return own_past.expect(past->readings, past_from_covariates);
}

Models::Models(const Panel& panel, Context& context) : of_(panel.readings.variables) {
  if (panel.past) past = side_by_side(*panel.past);
  std::vector<Series> now = panel.variables();
  std::vector<Series> before = past ? past->variables() : std::vector<Series>{};
  const bool fits = past || panel.covariates.size() > 0;
  context.for_each(of_.size(), fits, [&](size_t v, size_t /*worker*/) {
    of_[v].emplace(std::move(now[v]), past ? std::optional(std::move(before[v])) : std::nullopt,
                   context);
  });
}

}  // namespace outseq
