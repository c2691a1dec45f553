#include "model.h"

namespace outseq {

Model::Model(const Study& given, Context& context)
    : study(given),
      from_covariates(given.data.variables),
      past_from_covariates(given.data.variables) {
  const bool has_past = study.past.size() > 0;
  if (study.design.size() > 0) {
    context.for_each(study.data.variables, true, [&](size_t v, size_t /*worker*/) {
      std::vector<Observed> parts = {{study.data.variable(v), study.design}};
      if (has_past) parts.push_back({study.past.variable(v), study.past_design});
      std::vector<Expectation> fitted = expect_from_covariates(parts, context);
      from_covariates[v] = std::move(fitted.front());
      if (has_past) past_from_covariates[v] = std::move(fitted.back());
    });
  }
  for (size_t v = 0; has_past && v < study.data.variables; ++v) {
    own_past.emplace_back(study.past.variable(v), past_from_covariates[v], context);
  }
}

Expectation Model::known(size_t variable, bool with_past) const {
  if (!with_past) return from_covariates[variable];
  return own_past[variable].expect(study.data, from_covariates[variable]);
}

Expectation Model::known_of_past(size_t variable) const {
  return own_past[variable].expect(study.past, past_from_covariates[variable]);
}

}  // namespace outseq
