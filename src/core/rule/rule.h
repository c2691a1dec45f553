// The default rule: expect, judge, report.
#ifndef OUTSEQ_CORE_RULE_RULE_H
#define OUTSEQ_CORE_RULE_RULE_H

#include "../report/result.h"
#include "request.h"

namespace outseq {

Result test_by_rule(const Panel& panel, const RuleMethod& request, Context& context);

}  // namespace outseq

#endif
