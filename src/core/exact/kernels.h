// Many kernels at once, each given by its features. They act on normal scores, so there is no
// bandwidth to choose.
#ifndef OUTSEQ_CORE_EXACT_KERNELS_H
#define OUTSEQ_CORE_EXACT_KERNELS_H

#include <cstdint>
#include <vector>

#include "../base/context.h"
#include "../base/sequences.h"

namespace outseq {

enum class Sensitive : std::uint8_t { kToShift, kToScale, kToShape, kToLink };

// k(x, y) = the sum of phi_f(x) phi_f(y) over the features f from `first` to before `end`.
struct FeatureKernel {
  Sensitive sensitive = Sensitive::kToShift;
  size_t first = 0;
  size_t end = 0;
  double weight = 0;
  size_t variable = 0;
  size_t other_variable = 0;  // for a link
  bool joint = false;         // over all variables or pairs
};

class KernelFamily {
 public:
  // Long sequences get finer kernels too.
  KernelFamily(size_t variables, double typical_length);

  const std::vector<FeatureKernel>& kernels() const { return kernels_; }
  size_t features() const { return features_; }

  // sums += the features of a row, whose normal scores are `stride` apart.
  void add_features(const double* scores, size_t stride, double* sums) const;

 private:
  size_t variables_;
  size_t resolutions_;
  bool linked_;
  size_t features_ = 0;
  std::vector<FeatureKernel> kernels_;
};

// The normal score of each observation among all of its block, with a column for each variable.
// Ties share their mean rank. `blocks` numbers the observations' blocks, or is empty.
std::vector<double> normal_scores(const Sequences& data, const std::vector<std::uint32_t>& blocks,
                                  Context& context);

}  // namespace outseq

#endif
