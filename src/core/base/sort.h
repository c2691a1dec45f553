// Sorting of pooled values, in time that stays linear for heavy tails.
#ifndef OUTSEQ_CORE_BASE_SORT_H
#define OUTSEQ_CORE_BASE_SORT_H

#include <cstdint>
#include <functional>
#include <vector>

#include "context.h"
#include "sequences.h"

namespace outseq {

// A run of sorted values, with the index of the sequence that each came from.
struct SortedRun {
  const double* values;
  const std::uint32_t* sources;
  size_t count;
};

// Shows `visit` the first variable of all sequences in increasing order, a run
// at a time, on the calling thread.
void visit_sorted(const Sequences& data, Context& context,
                  const std::function<void(const SortedRun&)>& visit);

}  // namespace outseq

#endif
