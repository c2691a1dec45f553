// The sizes that oht_units() reports, for one period.
#ifndef OUTSEQ_CORE_RULE_UNIT_FIGURES_H
#define OUTSEQ_CORE_RULE_UNIT_FIGURES_H

#include <vector>

#include "../base/sequences.h"

namespace outseq {

// NaN for a sequence without readings. The peers' are those of a typical one, and its mean is that
// at the sequence's own times.
struct UnitFigures {
  double mean;
  double peers_mean;
  double sd;
  double peers_sd;
};

// For each sequence. `exposure` is null, or has a number for each row of each sequence in turn, and
// the figures are then those of the rates.
std::vector<UnitFigures> unit_figures(const Sequences& data, size_t variable,
                                      const double* exposure);

}  // namespace outseq

#endif
