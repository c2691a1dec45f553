// The largest p-value of one sequence over all sets of peers, without listing the sets.
//
// It needs a statistic that is a sum X over the peers, and whose null law depends on them only
// through the sum N of their sizes. For each N, no set has a more adverse X than the peers taken
// in the order of their X / N, the last in part. So one sort serves all sets.
#ifndef OUTSEQ_CORE_EXACT_WORST_SET_H
#define OUTSEQ_CORE_EXACT_WORST_SET_H

#include <cstddef>
#include <functional>
#include <vector>

namespace outseq {

struct Peer {
  double size = 0;
  double sum = 0;  // a whole number
};

struct SetSearch {
  std::size_t fewest = 1;  // peers in a set
  // The tail rises with X and falls with N. Otherwise it is the other way round.
  bool high_is_adverse = true;
  // Each set's p-value is multiplied by its members, any of which could have been the extreme one.
  bool times_members = true;
  double enough = 1;  // a p-value at which the search may stop and give 1
};

// At least the largest of tail(X, N) over all such sets.
double worst_p(std::vector<Peer> peers, const SetSearch& search,
               const std::function<double(double sum, double size)>& tail);

}  // namespace outseq

#endif
