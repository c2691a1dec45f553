// From the paper's look to a result: scores, directions, and who came closest.
#ifndef OUTSEQ_CORE_REPORT_PAPER_FINDINGS_H
#define OUTSEQ_CORE_REPORT_PAPER_FINDINGS_H

#include <vector>

#include "../paper/run.h"
#include "result.h"

namespace outseq {

// `data` may be empty where the sums have features.
void conclude(Sums& sums, const PaperResult& paper, const Sequences& data, const Question& request,
              Result& result, Context& context);

}  // namespace outseq

#endif
