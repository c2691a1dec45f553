// Runs the views on every variable.
#ifndef OUTSEQ_CORE_RULE_SURVEY_H
#define OUTSEQ_CORE_RULE_SURVEY_H

#include "../peers/thinning.h"
#include "request.h"
#include "views/view.h"

namespace outseq {

class Survey {
 public:
  // `known` has an expectation for each variable, or none.
  Survey(const Sequences& data, const Timeline& timeline, std::vector<Expectation> known,
         const Request& request, Context& context);
  Survey(const Survey&) = delete;
  Survey& operator=(const Survey&) = delete;

  // Of long data, these hold a sample.
  Variables variables;

  // Those that have three entries or more. Their weights are shares of alpha, but do not yet
  // add up to 1.
  Comparisons comparisons;

  bool thinned() const { return sample_.has_value(); }

  // Gives a comparison its tolerance, prior and weight, and keeps it.
  void add(size_t view, Comparison comparison);

 private:
  void pool_over_variables(size_t view);

  const Request& request_;
  std::optional<RowSubset> sample_;
  std::optional<Timeline> sample_timeline_;
};

}  // namespace outseq

#endif
