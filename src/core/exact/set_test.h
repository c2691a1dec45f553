// The permutation test that some sequences are alike, by the MMD of many kernels.
#ifndef OUTSEQ_CORE_EXACT_SET_TEST_H
#define OUTSEQ_CORE_EXACT_SET_TEST_H

#include "../base/simd/aligned.h"
#include "kernels.h"

namespace outseq {

// Sequences in increasing order.
using Members = std::vector<size_t>;

// The features of the data, summed over parcels of rows. A permutation deals out whole parcels, and
// only among those of one block and size, which form a stratum. Long sequences have large parcels,
// so a permutation costs the same at any length.
class Parcels {
 public:
  Parcels(const Sequences& data, const std::vector<std::uint32_t>& blocks, std::uint64_t seed,
          Context& context);

  // One sequence's parcels [first, end) of one stratum.
  struct Cell {
    size_t stratum;
    size_t first;
    size_t end;
  };

  KernelFamily family;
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

// Under the hypothesis that the members are alike, every deal of their parcels is equally likely.
class SetTest {
 public:
  SetTest(const Parcels& parcels, Members members);

  // For the member at `place`, and each kernel: its weight over its approximate p-value.
  std::vector<double> kernel_evidence(size_t place) const;
  // That member's feature sums less their means.
  std::vector<double> departure(size_t place) const;

  // The logarithm of the members' mean evidence.
  double statistic() const;
  // The same for each of `count` random deals, in increasing order.
  std::vector<double> permuted(size_t count, std::uint64_t seed, Context& context) const;

 private:
  template <typename Visit>
  void visit_kernels(size_t place, const double* sums, Visit visit) const;
  double evidence(size_t place, const double* sums) const;

  const Parcels& parcels_;
  Members members_;
  std::vector<double> observed_;  // a row for each member
  std::vector<double> expected_;
  std::vector<double> per_variance_;  // for each member and kernel
};

// (1 + the permuted statistics that are as large) / (1 + their number).
double permutation_p(const std::vector<double>& permuted, double statistic);

}  // namespace outseq

#endif
