// What the default rule is asked.
#ifndef OUTSEQ_CORE_RULE_REQUEST_H
#define OUTSEQ_CORE_RULE_REQUEST_H

#include "../base/negligible.h"
#include "../report/question.h"
#include "comparison.h"
#include "constants.h"

namespace outseq {

struct RuleMethod : Question {
  double tolerance = kDefaultTolerance;
  std::vector<size_t> views;  // places in views(), in increasing order
  Prior level_prior;          // from a fleet
  Negligible negligible = {};
};

}  // namespace outseq

#endif
