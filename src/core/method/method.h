// The methods. Each is a type with its own settings, and run_test() is the way in.
#ifndef OUTSEQ_CORE_METHOD_METHOD_H
#define OUTSEQ_CORE_METHOD_METHOD_H

#include <variant>

#include "../paper/simulate.h"
#include "betting_method.h"
#include "exact_method.h"
#include "paper_method.h"

namespace outseq {

using Method = std::variant<PaperMethod, ExactMethod, BettingMethod, RuleMethod>;

const Question& question_of(const Method& method);

// `centered` has room for all the values if the method subtracts the medians.
Result run_test(const Panel& panel, const Method& method, double* centered, Context& context);

// Many runs. A fixed design has a length.
std::vector<Run> simulate(const Experiment& experiment, const Method& method, Context& context);

}  // namespace outseq

#endif
