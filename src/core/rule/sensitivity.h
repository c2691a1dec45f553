// What a test could have seen, and what else the levels of its sequences show.
#ifndef OUTSEQ_CORE_RULE_SENSITIVITY_H
#define OUTSEQ_CORE_RULE_SENSITIVITY_H

#include "../report/result.h"
#include "survey.h"

namespace outseq {

// Sets the result's blindness, visible shift, sequences left out, spread of levels and second
// population. Its verdict is set.
void describe_limits(const Survey& survey, const Comparisons& judged, const RuleMethod& request,
                     Result& result);

}  // namespace outseq

#endif
