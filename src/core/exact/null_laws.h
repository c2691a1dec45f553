// The exact tails of the statistics that compare one sequence with a set of peers. Each function
// may return more than the tail, and never less.
#ifndef OUTSEQ_CORE_EXACT_NULL_LAWS_H
#define OUTSEQ_CORE_EXACT_NULL_LAWS_H

#include <vector>

namespace outseq {

// `count` blocks, in each of which `own` readings stand among `peers` others.
struct RankBlocks {
  double own = 0;
  double peers = 0;
  double count = 1;
};

// P(U <= u), where U is the sum over the blocks of Mann and Whitney's statistic.
double rank_sum_tail(double u, const std::vector<RankBlocks>& blocks);

// Of own + peers events, the chance that at least `own` are the sequence's, if it has the share
// own_size / (own_size + peers_size) of all. With `trials` they are drawn without replacement.
struct Split {
  double own = 0;
  double peers = 0;
  double own_size = 0;
  double peers_size = 0;
};
double count_tail(const Split& events, bool trials);

// The same with `trials`, exactly, on either side of the mean.
double hypergeometric_tail(const Split& events);

// Fisher's combination: the chance that `count` independent p-values have this sum of logs or less.
double product_tail(double sum_of_logs, double count);

}  // namespace outseq

#endif
