// Loads, counts and latencies differ between healthy peers by factors, so the
// largest lies far above the rest. Their noise then grows with their level.
#ifndef OUTSEQ_CORE_DECIDE_GROWTH_H
#define OUTSEQ_CORE_DECIDE_GROWTH_H

#include <vector>

#include "../views/view.h"

namespace outseq {

// The line of the peers' widths against their values. It stands in for the
// values' origin, so that no change of units or sign can alter an answer.
class Growth {
 public:
  Growth() = default;
  // The peers are the first `kept` in `order`.
  Growth(const std::vector<Entry>& entries, const std::vector<size_t>& order, size_t kept);

  // How many of the peers' standard deviations a value lies beyond them, on the
  // logarithm of that line. Infinite unless the line plainly rises towards it.
  double deviations(double value) const;

 private:
  double logarithm(double value) const;

  double centre_ = 0;
  double rate_ = 0;   // the share by which the width grows, per unit of value
  double least_ = 1;  // the narrowest peer's width over the mean one
  double mean_ = 0;   // of the peers' logarithms
  double sd_ = 0;
};

}  // namespace outseq

#endif
