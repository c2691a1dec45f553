// The Laplace kernel in one variable, summed exactly by sorting.
#ifndef OUTSEQ_CORE_MMD_LAPLACE_H
#define OUTSEQ_CORE_MMD_LAPLACE_H

#include <vector>

#include "../base/context.h"
#include "../base/linalg.h"
#include "../base/sequences.h"

namespace outseq {

// The table of sums over all ordered pairs. Part p of the data belongs to
// sequence owners[p].
arma::mat laplace_table(const Sequences& parts, const std::vector<size_t>& owners, size_t sequences,
                        double bandwidth, Context& context);

}  // namespace outseq

#endif
