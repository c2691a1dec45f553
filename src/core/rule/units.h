// Pools the evidence against each unit over the periods of a fleet, by the one rule.
#ifndef OUTSEQ_CORE_RULE_UNITS_H
#define OUTSEQ_CORE_RULE_UNITS_H

#include "comparison.h"

namespace outseq {

// What a test keeps for this: for each of its comparisons of level and of spread, the view, the
// variable and whether a low value counts, and then each sequence's gap and error, or NaN.
std::vector<double> summarise_for_units(const Comparisons& comparisons, size_t sequences);

struct Period {
  std::vector<size_t> units;  // of its sequences
  std::vector<double> p_values;
  std::vector<Direction> directions;  // of those that it named
  std::vector<double> summaries;
  std::vector<double> variables;  // the number of each of its variables among those of all periods
};

struct UnitVerdict {
  double p_value = 1;  // it can pass 1
  Direction direction = Direction::kNone;
};

// The periods may be `in_order` of time, and the units are peers of each other. `wanted` is as in a
// request.
std::vector<UnitVerdict> judge_units(const std::vector<Period>& periods, size_t units,
                                     double tolerance, const std::vector<Direction>& wanted,
                                     bool in_order);

}  // namespace outseq

#endif
