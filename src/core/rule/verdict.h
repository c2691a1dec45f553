// From comparisons to a p-value for each sequence, and from those to names.
#ifndef OUTSEQ_CORE_RULE_VERDICT_H
#define OUTSEQ_CORE_RULE_VERDICT_H

#include "../mmd/paper/result.h"
#include "request.h"
#include "views/views.h"

namespace outseq {

// What one comparison holds against one sequence.
struct Evidence {
  Finding finding;
  double p = 0;                       // over the comparison's weight
  double z = 0;                       // its gap, over the noise and the tolerance
  double tests = 0;                   // the entries, over the weight
  Direction side = Direction::kNone;  // higher or lower, if that is what it comes to
};

// The variables that a comparison looked at.
struct Looks {
  const Variables& at_peers;
  const Variables& at_past;

  const Variable& of(const Finding& finding) const {
    return *(finding.against_past ? at_past : at_peers)[finding.variable];
  }
};

// For each sequence. The weights are scaled to add up to 1.
using Cases = std::vector<std::vector<Evidence>>;
Cases weigh(const Comparisons& comparisons, const Looks& looks, size_t sequences, Context& context);

// Only what the request's `alternative` asks for.
Cases in_wanted_directions(Cases cases, const Request& request);

// Each sequence's p-value, which does not depend on alpha. It can pass 1.
std::vector<double> p_values(const Cases& cases, const SearchSettings& sizes);

}  // namespace outseq

#endif
