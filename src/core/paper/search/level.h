// What is known of the sets of one size, and how much more needs to be known.
#ifndef OUTSEQ_CORE_PAPER_SEARCH_LEVEL_H
#define OUTSEQ_CORE_PAPER_SEARCH_LEVEL_H

#include <algorithm>
#include <cmath>
#include <vector>

namespace outseq {

struct Level {
  std::vector<char> kept;    // 0 marks the members of I_t
  double best = HUGE_VAL;    // its G
  double second = HUGE_VAL;  // h_t, or a value above it if the goal allowed
  bool certified = false;    // the goal was proven

  // Takes note of a set. Among tied sets the first in input order wins, and
  // that is the one whose mask sorts first.
  void offer(const std::vector<char>& candidate, double score, double tie) {
    if (score > second + tie || candidate == kept) return;
    const bool wins = score < best - tie || (score <= best + tie && candidate < kept);
    second = std::min(second, std::max(best, score));
    if (!wins) return;
    kept = candidate;
    best = score;
  }
};

// A look only asks whether h_t is below `floor`, between the two, or from
// `ceiling` up, and in the last case for I_t. An infinite `ceiling` with
// `exact` asks for h_t itself unless it is below `floor`.
struct Goal {
  double floor = -HUGE_VAL;
  double ceiling = HUGE_VAL;
  bool exact = true;

  bool reached(const Level& level) const { return level.second < floor; }

  // Sets that score above this cannot change the answer.
  double cutoff(const Level& level) const {
    if (exact) return level.second;
    return level.second < ceiling ? floor : std::max(ceiling, level.best);
  }
};

}  // namespace outseq

#endif
