#include "kernel.h"

namespace outseq {

void Kernel::add_column_sums(const simd::Points& rows, const simd::Points& columns,
                             double* sums) const {
  if (kind == KernelKind::kGaussian) {
    return simd::routines().gaussian_sums(rows, columns, 0.5 / (bandwidth * bandwidth), sums);
  }
  if (kind == KernelKind::kLaplace) {
    return simd::routines().laplace_sums(rows, columns, 1 / bandwidth, sums);
  }
  std::vector<double> values(rows.count * columns.count);
  custom(rows, columns, values.data());
  for (size_t j = 0; j < columns.count; ++j) {
    for (size_t i = 0; i < rows.count; ++i) sums[j] += values[i + j * rows.count];
  }
}

double Kernel::diagonal_sum(const simd::Points& points) const {
  if (kind != KernelKind::kCustom) return static_cast<double>(points.count);
  std::vector<double> values(points.count * points.count);
  custom(points, points, values.data());
  double total = 0;
  for (size_t i = 0; i < points.count; ++i) total += values[i * (points.count + 1)];
  return total;
}

}  // namespace outseq
