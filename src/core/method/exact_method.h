// The fixed-length test for identical peers.
#ifndef OUTSEQ_CORE_METHOD_EXACT_METHOD_H
#define OUTSEQ_CORE_METHOD_EXACT_METHOD_H

#include "../report/result.h"

namespace outseq {

struct ExactMethod : Question {
  size_t permutations = 0;
};

Result test_exactly(const Panel& panel, const ExactMethod& method, Context& context);

}  // namespace outseq

#endif
