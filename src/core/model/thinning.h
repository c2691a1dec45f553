// An even sample of long data, so that the rule's time is bounded.
#ifndef OUTSEQ_CORE_MODEL_THINNING_H
#define OUTSEQ_CORE_MODEL_THINNING_H

#include "../base/panel.h"
#include "peaks.h"

namespace outseq {

// The rows at the moments of evenly spread blocks, so that peers are sampled at the same
// times, and every sequence keeps at least kMostRows. Empty where none is longer.
RowNumbers thinned_rows(const Sequences& data, const Timeline& timeline,
                        const std::vector<Peaks>& peaks);

}  // namespace outseq

#endif
