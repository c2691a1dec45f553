#include "laplace.h"

#include "../base/simd/simd.h"
#include "../base/sort.h"

namespace outseq {

// Walking up the sorted values, behind[l] is the kernel summed over the values
// of sequence l already passed. One factor moves all of these to the next value.
arma::mat laplace_table(const Sequences& parts, const std::vector<size_t>& owners, size_t sequences,
                        double bandwidth, Context& context) {
  const simd::Routines& routines = simd::routines();
  arma::mat earlier(sequences, sequences, arma::fill::zeros);
  arma::vec behind(sequences, arma::fill::zeros);
  std::vector<double> factors;
  double previous = -HUGE_VAL;
  visit_sorted(parts, context, [&](const SortedRun& run) {
    factors.assign(run.count + simd::kPadding, 0.0);
    for (size_t i = 0; i < run.count; ++i) {
      factors[i] = (previous - run.values[i]) / bandwidth;
      previous = run.values[i];
    }
    routines.exponentiate(factors.data(), run.count);
    for (size_t i = 0; i < run.count; ++i) {
      const size_t owner = owners[run.sources[i]];
      routines.decay_and_add(factors[i], sequences, behind.memptr(), earlier.colptr(owner));
      behind[owner] += 1;
    }
    behind.clean(1e-200);  // subnormal numbers are slow
  });
  arma::mat table = earlier + earlier.t();
  for (size_t p = 0; p < parts.size(); ++p) {
    table.at(owners[p], owners[p]) += static_cast<double>(parts.items[p].length);
  }
  return table;
}

}  // namespace outseq
