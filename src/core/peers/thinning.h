// An even sample of long data, so that the rule's time is bounded.
#ifndef OUTSEQ_CORE_PEERS_THINNING_H
#define OUTSEQ_CORE_PEERS_THINNING_H

#include "expectation.h"

namespace outseq {

// Some rows of each sequence, with their times and all variables.
class RowSubset {
 public:
  RowSubset(const Sequences& all, std::vector<std::vector<size_t>> chosen);
  RowSubset(const RowSubset&) = delete;
  RowSubset& operator=(const RowSubset&) = delete;

  // The same rows of numbers that belong to the readings of `all`.
  PerReading of(const PerReading& values) const;
  Expectation of(const Expectation& all) const {
    return {of(all.expected), of(all.noise), of(all.gain), of(all.exposure), all.traits};
  }

  Sequences data;
  std::vector<std::vector<size_t>> rows;

 private:
  PerReading values_;
  PerReading times_;
};

// The rows at the moments of evenly spread blocks, so that peers are sampled at the same
// times, and every sequence keeps at least kMostRows. Empty where none is longer.
std::vector<std::vector<size_t>> thinned_rows(const Sequences& data, const Timeline& timeline);

// For readings that have no order: each sequence's rows in a random order that depends on their
// values alone. `design` has further columns of the same rows, or is empty.
std::vector<std::vector<size_t>> rows_by_value_alone(const Sequences& data,
                                                     const Sequences& design);

}  // namespace outseq

#endif
