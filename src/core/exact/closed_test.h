// The fixed-length test for identical peers.
//
// By closed testing (Marcus, Peritz and Gabriel, 1976), a sequence is named only if every set of
// sequences that holds it and could be the healthy ones is rejected as not alike. The healthy set
// is one of those, so the chance of naming any of its members is at most alpha.
//
// The shortcut does this for any number of sets. Where they are few, most of alpha goes to
// permuting each of them, which is more powerful. A given kernel has only that.
#ifndef OUTSEQ_CORE_EXACT_CLOSED_TEST_H
#define OUTSEQ_CORE_EXACT_CLOSED_TEST_H

#include "../mmd/kernel.h"
#include "shortcut.h"

namespace outseq {

struct ExactRequest {
  size_t fewest_outliers = 1;  // if there are any
  size_t most_outliers = 1;
  double alpha = 0;
  size_t permutations = 0;     // of each set; none if the sets are too many
  bool may_draw_more = false;  // where a set's p-value is near alpha
  std::uint64_t seed = 0;
  std::optional<Kernel> kernel = {};
};

struct ExactResult {
  std::vector<double> p_values;    // adjusted
  std::vector<double> departures;  // of each sequence from all the others
  double p_all_alike = 1;
  double p_rest_alike = 1;      // that those which are not named are
  bool lacks_majority = false;  // no set that could be the healthy ones seems alike
  std::vector<size_t> outliers;
  std::vector<std::pair<Subject, bool>> telling;  // for each outlier; see Shortcut
};

ExactResult closed_test(const ScoredPanel& scored, const ExactRequest& request, Context& context);

}  // namespace outseq

#endif
