// The views. Each sums up how every sequence departs from what was expected, as an entry
// that healthy peers have in common whatever their length. help("outseq-rule") has the formulas.
#ifndef OUTSEQ_CORE_RULE_VIEWS_VIEWS_H
#define OUTSEQ_CORE_RULE_VIEWS_VIEWS_H

#include "../comparison.h"
#include "../variable.h"

namespace outseq {

using Variables = std::vector<std::optional<Variable>>;

// The residuals are usable.
Comparison view_level(const Residuals& residuals);
Comparison view_spread(const Residuals& residuals);
Comparison view_shape(const Residuals& residuals);
Comparison view_tails(const Residuals& residuals);
Comparison view_rare(const Residuals& residuals);
Comparison view_steps(const Residuals& residuals);
Comparison view_stuck(const Variable& variable);
Comparisons view_stretch(const Variable& variable);

// These look at all variables together.
Comparisons view_link(const Variables& variables, Context& context);
Comparisons view_curves(const Variables& variables, Context& context);

// The standard deviation in which a level is measured.
double level_unit(const Residuals& residuals);

// The distance from its median beyond which a reading of the sequence is an event.
double event_fence(const Residuals& residuals, const SequenceStats& own);

// How much one reading moves the logarithm of a spread: sqrt(kurtosis - 1) / 2.
double sway(const SequenceStats& own);

// A ratio to the peers' figure, with one more reading that is like theirs.
inline double shrunk_ratio(double ratio, const SequenceStats& own) {
  return std::sqrt(((own.size() - 1) * square(ratio) + 1) / own.size());
}

// The logarithm of a ratio, which levels off below `least`.
inline double soft_log(double ratio, double least) {
  return std::log(square(ratio) + square(least)) / 2;
}

// The typical value of a member of the sequences' summaries.
inline double typical(const Residuals& residuals, double SequenceStats::*member) {
  return residuals.typical([member](const SequenceStats& own) { return own.*member; });
}

}  // namespace outseq

#endif
