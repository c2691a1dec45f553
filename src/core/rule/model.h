// What is expected of a study's readings before the peers at each moment are consulted.
#ifndef OUTSEQ_CORE_RULE_MODEL_H
#define OUTSEQ_CORE_RULE_MODEL_H

#include <set>

#include "../peers/own_past.h"
#include "request.h"

namespace outseq {

// Each list has an expectation for each variable.
class Model {
 public:
  Model(const Study& given, Context& context);

  const Study& study;
  Sequences past;  // that of the study, by row number if its sequences were not read together
  std::vector<Expectation> from_covariates;
  std::vector<Expectation> past_from_covariates;
  std::vector<OwnPast> own_past;  // empty without a past
  // The sequences whose past has an incident, which was left out, or might be normal for it.
  std::set<size_t> incidents;
  std::set<size_t> doubtful_pasts;

  // Of one variable now, with or without the past.
  Expectation known(size_t variable, bool with_past) const;
  Expectation known_of_past(size_t variable) const;

 private:
  void leave_out_incidents(size_t variable, Context& context);
};

}  // namespace outseq

#endif
