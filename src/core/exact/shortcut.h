// Closed testing at polynomial cost. A set S is rejected if, for some member and contrast, |S|
// times the p-value is within the contrast's share of alpha. That holds the level for the healthy
// set, by Bonferroni's inequality. A sequence is named if it does this itself in every set that
// holds it.
#ifndef OUTSEQ_CORE_EXACT_SHORTCUT_H
#define OUTSEQ_CORE_EXACT_SHORTCUT_H

#include "contrasts.h"

namespace outseq {

class Shortcut {
 public:
  Shortcut(const ScoredPanel& scored, std::uint64_t seed, Context& context);

  // For each sequence, over the sets in play of at least `smallest`. It is 1 for the others.
  std::vector<double> p_values(const InPlay& in_play, size_t smallest) const;

  // The same over all sets. A named sequence then leaves them, as the healthy set holds none until
  // the first false name.
  std::vector<double> stepped_down(size_t smallest) const;

  // Each sequence's largest departure from the others in play, in standard errors.
  std::vector<double> departures(const InPlay& in_play) const;

  // What tells sequence j best from those in play, and whether it is raised in that.
  std::pair<Subject, bool> telling(size_t j, InPlay in_play) const;

 private:
  Contrasts contrasts_;
  size_t sequences_;
  Context& context_;
};

}  // namespace outseq

#endif
