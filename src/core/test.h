// A whole test: it chooses among the paper's test, an exact one and the default rule.
#ifndef OUTSEQ_CORE_TEST_H
#define OUTSEQ_CORE_TEST_H

#include "exact/closed_test.h"
#include "mmd/sums.h"
#include "paper/simulate.h"
#include "rule/request.h"
#include "tell/result.h"

namespace outseq {

// `centered` has room for all the values if the request always centers.
Result run_test(const Study& given, const Request& request, double* centered, Context& context);

// Gives the paper's reasons their figures, from the readings that the test used.
void add_figures(const Sequences& data, Result& result, Context& context);

// One look at given thresholds. `data` may be empty where the sums have features.
Result test_sums(Sums& sums, const Sequences& data, const Request& request, Context& context);

// Many runs of a design without thresholds. A fixed one has a length.
std::vector<Run> simulate_proven(const Experiment& experiment, const Question& question,
                                 Context& context);

}  // namespace outseq

#endif
