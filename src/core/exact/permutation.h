// The scores that chance gives, from dealing pieces of the data out again.
#ifndef OUTSEQ_CORE_EXACT_PERMUTATION_H
#define OUTSEQ_CORE_EXACT_PERMUTATION_H

#include <cstdint>
#include <vector>

#include "../mmd/sums.h"
#include "../paper/search/search.h"
#include "pieces.h"

namespace outseq {

class Permutations {
 public:
  Permutations(Pieces pieces, const Kernel& kernel, Context& context);

  // The largest h_t of each of `count` deals.
  std::vector<double> largest_h(const SearchSettings& settings, size_t count, std::uint64_t seed);

  // Each deal's largest score of one sequence against the rest, after dividing
  // the scores by `scale`.
  std::vector<double> largest_scaled_score(const arma::vec& scale, size_t count,
                                           std::uint64_t seed);

 private:
  using Statistic = std::function<double(const Gram&, size_t worker)>;
  std::vector<double> deal(size_t count, std::uint64_t seed, const Statistic& statistic);

  Pieces pieces_;
  Context& context_;
  std::unique_ptr<Sums> sums_;
  std::vector<std::uint32_t> by_stratum_;
  std::vector<size_t> stratum_ends_;
};

}  // namespace outseq

#endif
