// From comparisons to a p-value for each sequence, and from those to names.
#ifndef OUTSEQ_CORE_RULE_VERDICT_H
#define OUTSEQ_CORE_RULE_VERDICT_H

#include "../report/result.h"
#include "request.h"
#include "views/view.h"

namespace outseq {

// The variables that a comparison looked at.
struct Looks {
  const Variables& at_peers;
  const Variables& at_past;

  const Variable& of(const Finding& finding) const {
    return *(finding.against_past ? at_past : at_peers)[finding.variable];
  }
};

// For each sequence. Each comparison's share of alpha is its weight over the `total`.
using Cases = std::vector<std::vector<Evidence>>;
Cases weigh(const Comparisons& comparisons, double total, const Looks& looks, size_t sequences,
            Context& context);

// Only what the request's `alternative` asks for.
Cases in_wanted_directions(Cases cases, const RuleMethod& request);

// Each sequence's p-value, which does not depend on alpha. It can pass 1.
std::vector<double> p_values(const Cases& cases, const SearchSettings& sizes);

}  // namespace outseq

#endif
