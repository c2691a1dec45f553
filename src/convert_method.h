// A panel and a method, from R.
#ifndef OUTSEQ_CONVERT_METHOD_H
#define OUTSEQ_CONVERT_METHOD_H

#include "convert.h"
#include "core/method/method.h"

namespace outseq {

Panel read_panel(SEXP list);
Centering read_centering(SEXP center);
Method read_method(SEXP request, size_t sequences, size_t variables);

template <typename Kind>
Kind read_method_as(SEXP request, size_t sequences, size_t variables) {
  Method method = read_method(request, sequences, variables);
  require_valid(std::holds_alternative<Kind>(method), "design");
  return std::get<Kind>(std::move(method));
}

}  // namespace outseq

#endif
