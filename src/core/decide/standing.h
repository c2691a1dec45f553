// The one rule: which entries of a summary stand apart from their peers.
// help("outseq-rule") explains it for a statistician.
#ifndef OUTSEQ_CORE_DECIDE_STANDING_H
#define OUTSEQ_CORE_DECIDE_STANDING_H

#include <vector>

#include "../views/view.h"
#include "multiples.h"

namespace outseq {

struct Criteria {
  double level = 0.05;      // the chance of a false name that may be spent here
  double tolerance = 1;     // a factor on the summary's
  size_t fewest_named = 1;  // if any are
  size_t most_named = 1;
  Prior prior;
  Constants constants;
  bool wants_level = true;  // of the standing, which takes most of the time
};

struct Standing {
  std::vector<double> strength;  // of each entry: above 1 where it is named
  std::vector<char> above;       // its value is on the high side
  double peers = 0;              // the median that the healthy entries show
  double level = 1;              // the lowest at which any would be named
  double spread = 0;             // of all entries
  double reach = 0;              // what a typical entry must pass for the peers' spread
  double noise = 0;              // and for chance
};

// The summary has at least three entries.
Standing judge(const Summary& summary, const Criteria& criteria);

}  // namespace outseq

#endif
