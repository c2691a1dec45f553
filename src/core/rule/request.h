// What a test is asked to do, and what it is given.
#ifndef OUTSEQ_CORE_RULE_REQUEST_H
#define OUTSEQ_CORE_RULE_REQUEST_H

#include "../peers/covariates.h"
#include "../tell/question.h"
#include "comparison.h"

namespace outseq {

struct Request : Question {
  std::vector<size_t> views = {0};  // places in views(), in increasing order
  Prior level_prior;                // from a fleet
  std::vector<char> categories;     // for each variable: it says only whether something happened
  bool tells_rates = false;         // figures are events over their exposure
  double period = 0;                // of routines, such as a day, in the units of the times

  bool paper_only() const { return design.given() || (identical && views.back() == 0); }
};

// The sequences of the past are those of the data, and may be empty. So may both designs.
struct Study {
  Sequences data;
  ModelMatrix design = {};
  Sequences past = {};
  ModelMatrix past_design = {};
  bool rates = false;  // the first column of the designs is an exposure
};

}  // namespace outseq

#endif
