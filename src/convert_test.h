// A test's request from R, and its result for R.
#ifndef OUTSEQ_CONVERT_TEST_H
#define OUTSEQ_CONVERT_TEST_H

#include "convert.h"
#include "core/rule/request.h"

namespace outseq {

Centering read_centering(SEXP center);
Request read_request(SEXP list, size_t sequences, size_t variables);
Record write_result(const Result& result);

}  // namespace outseq

#endif
