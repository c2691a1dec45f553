// What a test finds, as R holds it.
#ifndef OUTSEQ_CONVERT_RESULT_H
#define OUTSEQ_CONVERT_RESULT_H

#include "convert.h"

namespace outseq {

Record write_result(const Result& result);

// By variable and then by sequence.
Rcpp::List write_sizes(const std::vector<std::vector<Size>>& sizes);

}  // namespace outseq

#endif
