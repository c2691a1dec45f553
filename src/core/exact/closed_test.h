// The fixed-length test for identical peers, with no kernel to choose.
//
// By closed testing (Marcus, Peritz and Gabriel, 1976), a sequence is named only if every set of
// sequences that holds it and could be the healthy ones is rejected as not alike. The healthy set
// is one of those, so the chance of naming any of its members is at most alpha.
#ifndef OUTSEQ_CORE_EXACT_CLOSED_TEST_H
#define OUTSEQ_CORE_EXACT_CLOSED_TEST_H

#include "set_test.h"

namespace outseq {

struct ExactRequest {
  size_t fewest_outliers = 1;  // if there are any
  size_t most_outliers = 1;
  double alpha = 0;
  size_t permutations = 0;
  std::uint64_t seed = 0;
  // Up to this many sets are all permuted. Among more, only each sequence's most alike set is.
  double most_permuted_sets = 0;
};

struct ExactResult {
  std::vector<double> p_values;      // adjusted
  std::vector<double> log_evidence;  // of each sequence against all the others
  double p_all_alike = 1;
  bool every_set = false;  // the p-values up to alpha are those of permuting every set
  std::vector<size_t> outliers;
  std::vector<FeatureKernel> telling;  // for each outlier, the kernel that shows it best
  std::vector<char> raised;            // and whether its first feature is higher there
};

ExactResult closed_test(const Sequences& data, const std::vector<std::uint32_t>& blocks,
                        const ExactRequest& request, Context& context);

}  // namespace outseq

#endif
