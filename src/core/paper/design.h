// What the paper's test is asked to do.
#ifndef OUTSEQ_CORE_PAPER_DESIGN_H
#define OUTSEQ_CORE_PAPER_DESIGN_H

#include <cstdint>

#include "../base/order.h"
#include "looks.h"

namespace outseq {

// What a short sequence's score must exceed the threshold by.
struct LengthAllowance {
  double rate = 0;
  double from = 0;

  // Empty if there is none.
  arma::vec at(const arma::vec& lengths) const {
    if (rate == 0 && from == 0) return {};
    return rate * arma::clamp(score_noise(lengths) - from, 0, HUGE_VAL);
  }

  // How noisy each sequence's score is against the others, up to a factor.
  static arma::vec score_noise(const arma::vec& lengths) {
    return 1 / arma::sqrt(lengths % (lengths - 1)) + 1 / (arma::sum(lengths) - lengths);
  }
};

struct Design {
  Kernel kernel;
  Schedule schedule;  // `first` is 0 for all the data; no thresholds if `upper` is empty
  size_t fewest_outliers = 1;
  size_t most_outliers = 0;  // 0 for any number below half
  double budget = 0;
  double list_up_to = 64;
  LengthAllowance allowance;

  bool given() const { return !schedule.upper.empty(); }
  bool looks_once() const { return schedule.looks == 1 && schedule.last_rule != Rule::kInterim; }
  bool baseline() const { return schedule.last_rule == Rule::kBaseline; }

  SearchSettings settings(size_t sequences) const {
    SearchSettings result;
    result.smallest = fewest_outliers;
    result.largest = most_outliers > 0 ? most_outliers : (sequences - 1) / 2;
    result.bound = kernel.bound;
    result.budget = budget;
    result.list_up_to = list_up_to;
    return result;
  }
};

}  // namespace outseq

#endif
