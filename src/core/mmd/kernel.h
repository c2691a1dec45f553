// The kernels, and the choice of how each is summed.
#ifndef OUTSEQ_CORE_MMD_KERNEL_H
#define OUTSEQ_CORE_MMD_KERNEL_H

#include <cstdint>
#include <functional>
#include <vector>

#include "../base/context.h"
#include "../base/sequences.h"
#include "../base/simd/simd.h"

namespace outseq {

enum class KernelKind : std::uint8_t { kGaussian, kLaplace, kCustom };

struct Kernel {
  // Fills the column-major rows.count x columns.count matrix of kernel values.
  using Function =
      std::function<void(const simd::Points& rows, const simd::Points& columns, double* values)>;

  KernelKind kind = KernelKind::kGaussian;
  double bandwidth = 0;       // 0 until it is chosen
  std::vector<double> scale;  // a divisor for each variable, or empty
  double bound = 1;
  Function custom;

  bool resolved() const { return kind == KernelKind::kCustom || bandwidth > 0; }
  bool thread_safe() const { return kind != KernelKind::kCustom; }

  bool has_features(size_t variables) const {
    return kind == KernelKind::kGaussian && variables == 1;
  }

  // sums[j] += the kernel between all rows and column j; `sums` is padded.
  void add_column_sums(const simd::Points& rows, const simd::Points& columns, double* sums) const;

  // The sum of k(x, x).
  double diagonal_sum(const simd::Points& points) const;
};

// The kernel with the median distance as its bandwidth, unless it has one.
// Several variables are first divided by their own median distances.
Kernel resolve_kernel(Kernel kernel, const Sequences& data, Context& context);

}  // namespace outseq

#endif
