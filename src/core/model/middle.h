// The median of the peers at one moment, with or without one of them.
#ifndef OUTSEQ_CORE_MODEL_MIDDLE_H
#define OUTSEQ_CORE_MODEL_MIDDLE_H

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "../base/order.h"

namespace outseq {

using std::size_t;

// The middle of `count` values in order: those before, at and after count / 2.
struct Middle {
  double below, at, above;
  bool odd;

  double median() const { return odd ? at : below / 2 + at / 2; }

  double median_without(double value) const {
    // An index, as a branch would be mispredicted half of the time.
    const std::array<double, 3> near = {below, at, above};
    const double lower = near[static_cast<size_t>(value <= below)];
    return odd ? lower / 2 + near[1 + static_cast<size_t>(value <= at)] / 2 : lower;
  }
};

constexpr size_t kFewToSort = 16;

// Insertion without branches, which would be mispredicted.
inline void sort_few(double* x, size_t count) {
  for (size_t i = 1; i < count; ++i) {
    const double value = x[i];
    x[i] = std::max(value, x[i - 1]);
    for (size_t k = i - 1; k > 0; --k) x[k] = std::max(x[k - 1], std::min(value, x[k]));
    x[0] = std::min(value, x[0]);
  }
}

// Reorders its input.
inline Middle select_middle(double* x, size_t count) {
  double* const at = x + count / 2;
  if (count > 2 && count <= kFewToSort) {
    sort_few(x, count);
    return {at[-1], at[0], at[1], count % 2 == 1};
  }
  select_in_place(x, count, static_cast<size_t>(at - x));
  return {count > 1 ? *std::max_element(x, at) : *at, *at,
          count > 2 ? *std::min_element(at + 1, x + count) : *at, count % 2 == 1};
}

inline double median_in_place(std::vector<double>& x) {
  return select_middle(x.data(), x.size()).median();
}

}  // namespace outseq

#endif
