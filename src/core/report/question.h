// What every method is asked.
#ifndef OUTSEQ_CORE_REPORT_QUESTION_H
#define OUTSEQ_CORE_REPORT_QUESTION_H

#include "../base/direction.h"
#include "../model/expectation.h"
#include "../paper/design.h"

namespace outseq {

struct Question {
  Design design;
  std::vector<Direction> wanted;  // for each variable, the one direction to report, or kNone
  Centering centering = Centering::kNever;
  double alpha = 0.05;
  std::uint64_t seed = 0;

  Direction wanted_in(size_t variable) const {
    return wanted.empty() ? Direction::kNone : wanted[variable % wanted.size()];
  }

  bool wants(Direction direction, size_t variable) const {
    return is_wanted(direction, wanted, variable);
  }
};

}  // namespace outseq

#endif
