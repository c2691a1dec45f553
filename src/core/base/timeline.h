// Which observations of different sequences belong to the same moment.
#ifndef OUTSEQ_CORE_BASE_TIMELINE_H
#define OUTSEQ_CORE_BASE_TIMELINE_H

#include <cstdint>
#include <vector>

#include "sequences.h"

namespace outseq {

// Without times, row i of each sequence is moment i. Clocks that are less than
// half a step apart count as one clock.
class Timeline {
 public:
  explicit Timeline(const Sequences& data);

  size_t moments() const { return moments_; }

  // Every sequence has one observation at every moment.
  bool regular() const { return regular_; }

  // The sequences are read at about the same rate.
  bool same_rate() const { return same_rate_; }

  size_t moment(size_t sequence, size_t row) const {
    return moment_.empty() ? row : moment_[sequence][row];
  }

  // The first row of a sequence at or after a moment.
  size_t row_from(size_t sequence, size_t moment) const;

 private:
  void place_times(const Sequences& data);

  std::vector<size_t> lengths_;
  std::vector<std::vector<std::uint32_t>> moment_;  // empty if the rows are the moments
  size_t moments_ = 0;
  bool regular_ = true;
  bool same_rate_ = true;
};

}  // namespace outseq

#endif
