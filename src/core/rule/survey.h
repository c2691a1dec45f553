// Runs the views on every variable.
#ifndef OUTSEQ_CORE_RULE_SURVEY_H
#define OUTSEQ_CORE_RULE_SURVEY_H

#include "request.h"
#include "views/view.h"

namespace outseq {

// One variable's readings, and what covariates or the past lead one to expect of them.
struct Observed {
  Series series;
  Expectation known;
  RowNumbers sample = {};  // the rows that the views see; all if it is empty

  Observed at(const RowNumbers& rows) const { return {series.subset(rows), known.at(rows)}; }
};

class Survey {
 public:
  Survey(std::vector<Observed> observed, const RuleMethod& request, Context& context);
  Survey(const Survey&) = delete;
  Survey& operator=(const Survey&) = delete;

  // Of long data, these hold a sample.
  Variables variables;

  // Those that have three entries or more. Their weights are shares of alpha, but do not yet
  // add up to 1.
  Comparisons comparisons;

 private:
  // Gives a comparison its tolerance, prior and weight, and keeps it.
  void add(size_t view, Comparison comparison);
  void pool_over_variables(size_t view);

  const RuleMethod& request_;
};

}  // namespace outseq

#endif
