// From the evidence of all views to the names.
#ifndef OUTSEQ_CORE_DECIDE_VERDICT_H
#define OUTSEQ_CORE_DECIDE_VERDICT_H

#include <vector>

#include "survey.h"

namespace outseq {

// Sets the verdict, the reasons, the episodes, the drivers, and all of each row
// but its score and threshold. Returns the sequences that were found to differ.
std::vector<size_t> reach_verdict(const Sequences& data, const Evidence& evidence, Survey& survey,
                                  const Request& request, Result& result, Context& context);

}  // namespace outseq

#endif
