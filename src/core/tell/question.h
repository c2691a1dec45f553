// What any test is asked to do.
#ifndef OUTSEQ_CORE_TELL_QUESTION_H
#define OUTSEQ_CORE_TELL_QUESTION_H

#include "../base/direction.h"
#include "../paper/design.h"
#include "../peers/expectation.h"

namespace outseq {

struct Question {
  Design design;
  std::vector<Direction> wanted;  // for each variable, the one direction to report, or kNone
  Centering centering = Centering::kNever;
  size_t most_rows = SIZE_MAX;  // that a test which looks in turn may take

  // The rest serves a design without thresholds.
  double alpha = 0.05;
  bool scores_decide = true;  // and do not merely fill the table beside the views
  bool identical = false;
  double tolerance = 0.05;
  size_t permutations = 0;  // none: the noise comes from a formula
  std::uint64_t seed = 0;
  bool proven = false;  // use many kernels or bets, and not the design's kernel
  double most_permuted_sets = 0;

  Direction wanted_in(size_t variable) const {
    return wanted.empty() ? Direction::kNone : wanted[variable % wanted.size()];
  }
};

}  // namespace outseq

#endif
