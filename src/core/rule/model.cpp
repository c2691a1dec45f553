#include "model.h"

#include "../peers/incidents.h"

namespace outseq {
namespace {

// Pasts at times of their own, as from each unit's commissioning, are laid side by side.
Sequences side_by_side(Sequences past) {
  if (past.size() == 0 || !past.timed) return past;
  const auto known = static_cast<size_t>(std::count_if(
      past.items.begin(), past.items.end(), [](const Sequence& item) { return item.length > 0; }));
  const size_t fewest = std::min(kFewestPeers, known - 1);
  if (past.observations() >= fewest * Timeline(past).moments()) return past;
  for (Sequence& item : past.items) item.time = nullptr;
  past.timed = false;
  return past;
}

}  // namespace

Model::Model(const Study& given, Context& context)
    : study(given),
      past(side_by_side(given.past)),
      from_covariates(given.data.variables),
      past_from_covariates(given.data.variables) {
  const bool has_past = past.size() > 0;
  if (study.design.size() > 0) {
    context.for_each(study.data.variables, true, [&](size_t v, size_t /*worker*/) {
      std::vector<Observed> parts = {{study.data.variable(v), study.design}};
      if (has_past) parts.push_back({past.variable(v), study.past_design});
      std::vector<Expectation> fitted = expect_from_covariates(parts, study.rates, context);
      from_covariates[v] = std::move(fitted.front());
      if (has_past) past_from_covariates[v] = std::move(fitted.back());
    });
  }
  for (size_t v = 0; has_past && v < study.data.variables; ++v) {
    leave_out_incidents(v, context);
    own_past.push_back(learn_own_past({past.variable(v), past_from_covariates[v]},
                                      {study.data.variable(v), from_covariates[v]}, context));
  }
}

// Only a past of twice the present's length would have shown a routine again, and what lasts to
// its end may be a new normal state.
void Model::leave_out_incidents(size_t variable, Context& context) {
  Expectation& known = past_from_covariates[variable];
  const bool long_enough = past.longest() >= 2 * study.data.longest();
  for (const Incident& incident : find_incidents(past.variable(variable), known, context)) {
    const bool settled = long_enough && incident.end < past.items[incident.sequence].length;
    (settled ? incidents : doubtful_pasts).insert(incident.sequence);
    if (!settled) continue;
    known.make_explicit(past);
    std::fill_n(known.noise[incident.sequence].data() + incident.first,
                incident.end - incident.first, 0);
  }
}

Expectation Model::known(size_t variable, bool with_past) const {
  if (!with_past) return from_covariates[variable];
  return own_past[variable].expect(study.data, from_covariates[variable]);
}

Expectation Model::known_of_past(size_t variable) const {
  return own_past[variable].expect(past, past_from_covariates[variable]);
}

}  // namespace outseq
