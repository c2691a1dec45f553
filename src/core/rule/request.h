// What a test is asked to do, and what it is given.
#ifndef OUTSEQ_CORE_RULE_REQUEST_H
#define OUTSEQ_CORE_RULE_REQUEST_H

#include "../mmd/paper/design.h"
#include "../peers/covariates.h"
#include "comparison.h"

namespace outseq {

struct Request : PaperRequest {
  std::array<bool, kViews.size()> views = {true};
  Prior level_prior;             // from a fleet
  std::vector<char> means_only;  // for each variable: it says only whether something happened
  bool adjusted = false;         // for covariates

  bool paper_only() const {
    return design.given() || (identical && std::count(views.begin() + 1, views.end(), true) == 0);
  }
};

// The sequences of the past are those of the data, and may be empty. So may both designs.
struct Study {
  Sequences data;
  ModelMatrix design = {};
  Sequences past = {};
  ModelMatrix past_design = {};
};

}  // namespace outseq

#endif
