// The paper's MMD as a view.
#ifndef OUTSEQ_CORE_RULE_VIEWS_VALUES_H
#define OUTSEQ_CORE_RULE_VIEWS_VALUES_H

#include "../scores/from_data.h"
#include "view.h"

namespace outseq {

// The roots of the paper's scores are distances like any other. `inflation` is the readings that
// are worth one independent one, and `bound` is the kernel's.
Comparison compare_scores(const PaperLook& paper, const Variables& variables, double inflation,
                          double bound);

}  // namespace outseq

#endif
