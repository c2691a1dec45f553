// The kernels whose MMD is permuted, each given by its features.
#ifndef OUTSEQ_CORE_EXACT_KERNELS_H
#define OUTSEQ_CORE_EXACT_KERNELS_H

#include "../mmd/kernel.h"
#include "scored_panel.h"

namespace outseq {

// k(x, y) = the sum of phi_f(x) phi_f(y) over the features f from `first` to before `end`.
struct FeatureKernel {
  size_t first = 0;
  size_t end = 0;
  double weight = 0;
};

struct KernelFeatures {
  std::vector<FeatureKernel> kernels;
  size_t count = 0;
  // sums += the features of a row that has every variable.
  std::function<void(size_t row, double* sums)> add;
};

// They act on the normal scores, so there is no bandwidth to choose.
KernelFeatures many_kernels(const ScoredPanel& scored);

KernelFeatures features_of(Kernel kernel, const ScoredPanel& scored, std::uint64_t seed,
                           Context& context);

}  // namespace outseq

#endif
