// A whole test: data and a request in, a result out.
#ifndef OUTSEQ_CORE_RULE_TEST_H
#define OUTSEQ_CORE_RULE_TEST_H

#include "../mmd/paper/result.h"
#include "../mmd/sums/sums.h"
#include "request.h"

namespace outseq {

// `centered` has room for all the values if the request always centers.
Result run_test(const Study& study, const Request& request, double* centered, Context& context);

// Gives the paper's reasons their figures, from the readings that the test used.
void add_figures(const Sequences& data, Result& result, Context& context);

// One look at given thresholds. `data` may be empty where the sums have features.
Result test_sums(Sums& sums, const Sequences& data, const Request& request, Context& context);

// Feeds `rows` to a test that looks in turn. The result holds its kernel, and
// its progress and history so far.
void look_in_turn(const Sequences& rows, Sums& sums, const Request& request, Result& result,
                  Context& context);

}  // namespace outseq

#endif
