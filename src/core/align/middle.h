// The median of the peers at one moment, with or without one of them.
#ifndef OUTSEQ_CORE_ALIGN_MIDDLE_H
#define OUTSEQ_CORE_ALIGN_MIDDLE_H

#include <algorithm>
#include <cstddef>

namespace outseq {

using std::size_t;

// The middle of `count` values in order: those before, at and after count / 2.
struct Middle {
  double below, at, above;
  bool odd;

  double median() const { return odd ? at : below / 2 + at / 2; }

  double median_without(double value) const {
    const double lower = value <= below ? at : below;
    return odd ? lower / 2 + (value <= at ? above : at) / 2 : lower;
  }
};

// Reorders its input.
inline Middle select_middle(double* x, size_t count) {
  double* const at = x + count / 2;
  std::nth_element(x, at, x + count);
  return {count > 1 ? *std::max_element(x, at) : *at, *at,
          count > 2 ? *std::min_element(at + 1, x + count) : *at, count % 2 == 1};
}

}  // namespace outseq

#endif
