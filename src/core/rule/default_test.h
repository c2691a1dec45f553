// The default test: expect, judge, tell.
#ifndef OUTSEQ_CORE_RULE_DEFAULT_TEST_H
#define OUTSEQ_CORE_RULE_DEFAULT_TEST_H

#include "../tell/result.h"
#include "request.h"

namespace outseq {

// `scored` is the data as the paper's test is to see it, for the scores in the result.
void test_by_views(const Study& study, const Sequences& scored, const Request& request,
                   Result& result, Context& context);

}  // namespace outseq

#endif
