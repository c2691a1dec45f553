// Tests whose thresholds come from the data.
#ifndef OUTSEQ_CORE_DECIDE_FROM_DATA_H
#define OUTSEQ_CORE_DECIDE_FROM_DATA_H

#include "result.h"

namespace outseq {

// The paper's MMD alone.
void test_values(const Sequences& data, const Request& request, Result& result, Context& context);

// All views that were asked for. `scored` is what the MMD gets of the data.
void test_views(const Sequences& data, const Timeline& timeline, const Sequences& scored,
                const Request& request, Result& result, Context& context);

}  // namespace outseq

#endif
