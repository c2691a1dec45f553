// The fixed-length test for identical peers.
#ifndef OUTSEQ_CORE_METHOD_EXACT_METHOD_H
#define OUTSEQ_CORE_METHOD_EXACT_METHOD_H

#include "../report/result.h"

namespace outseq {

struct ExactMethod : Question {
  size_t permutations = 0;  // of each set; none if the sets are too many
  bool may_draw_more = false;
  bool own_kernel = false;  // that of the design takes the place of many
};

Result test_exactly(const Panel& given, const ExactMethod& method, Context& context);

}  // namespace outseq

#endif
