// The permutation test that some sequences are alike, by the MMD of many kernels.
#ifndef OUTSEQ_CORE_EXACT_SET_TEST_H
#define OUTSEQ_CORE_EXACT_SET_TEST_H

#include "../base/simd/aligned.h"
#include "kernels.h"

namespace outseq {

// Sequences in increasing order.
using Members = std::vector<size_t>;

// The features of the data, summed over parcels of rows. A permutation moves whole parcels, and
// only among those of one block and size, which form a stratum. Long sequences have large parcels,
// so a permutation costs the same at any length.
class Parcels {
 public:
  Parcels(const ScoredPanel& scored, const KernelFeatures& features, std::uint64_t seed,
          Context& context);

  // One sequence's parcels [first, end) of one stratum.
  struct Cell {
    size_t stratum;
    size_t first;
    size_t end;
  };

  std::vector<FeatureKernel> kernels;
  size_t width;  // of a row of the tables below: the features, padded
  size_t strata = 0;
  simd::AlignedDoubles sums;  // a row for each parcel
  std::vector<Cell> cells;
  std::vector<size_t> first_cell = {0};  // of each sequence, and the end
  std::vector<double> cell_sums;         // a row for each cell
  std::vector<double> cell_squares;
  std::vector<double> df;  // of each kernel's chi-square: trace(C)^2 / trace(C^2)

 private:
  void measure_df();
};

struct Draws {
  size_t count = 0;
  double level = 0;  // a p-value near this is settled by more permutations; 0 for never
  std::uint64_t seed = 0;
};

// Under the hypothesis that the members are alike, every permutation of their parcels is equally
// likely.
class SetTest {
 public:
  SetTest(const Parcels& parcels, Members members);

  // The logarithm of the members' mean evidence.
  double statistic() const;
  double p_value(const Draws& draws, Context& context) const;

 private:
  // How many of the random permutations [first, end) give as large a statistic.
  size_t count_as_large(size_t first, size_t end, std::uint64_t seed, Context& context) const;
  double evidence(size_t place, const double* sums) const;

  const Parcels& parcels_;
  Members members_;
  std::vector<double> observed_;  // a row for each member
  std::vector<double> expected_;
  std::vector<double> per_variance_;  // for each member and kernel
};

}  // namespace outseq

#endif
