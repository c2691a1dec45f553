// A given kernel as features: the columns of a Cholesky factor of its matrix over all rows. Each
// pivot is drawn in proportion to what the earlier ones leave (Chen, Epperly, Tropp and Webber's
// randomly pivoted Cholesky), which treats all rows alike, and so keeps the test exact.
#include "../base/order.h"
#include "../base/random.h"
#include "../base/simd/simd.h"
#include "kernels.h"

namespace outseq {
namespace {

// Pivots are added until this share of the matrix's trace is left, or up to this many.
constexpr double kLeftOfTrace = 1e-4;
constexpr size_t kMostPivots = 96;

}  // namespace

KernelFeatures features_of(Kernel kernel, const ScoredPanel& scored, std::uint64_t seed,
                           Context& context) {
  Random random(seed, SIZE_MAX);
  const size_t variables = scored.variables.size();
  std::vector<size_t> rows;
  for (size_t row = 0; row < scored.rows; ++row) {
    if (scored.is_whole(row)) rows.push_back(row);
  }
  // A bandwidth comes from some of the rows, which must not depend on their sequences.
  random.shuffle(rows.data(), rows.size());
  const size_t count = rows.size();
  std::vector<double> table(count * variables + simd::kPadding, 0);
  for (size_t i = 0; i < count * variables; ++i)
    table[i] = scored.values[i / count * scored.rows + rows[i % count]];
  kernel = resolve_kernel(kernel, {{{table.data(), count, count}}, variables}, context);
  for (size_t i = 0; i < count * kernel.scale.size(); ++i) table[i] /= kernel.scale[i / count];
  const auto points = [&](size_t first, size_t length) {
    return simd::Points{table.data(), count, variables, first, length};
  };
  std::vector<double> left(count);
  for (size_t i = 0; i < count; ++i) left[i] = std::max(0.0, kernel.diagonal_sum(points(i, 1)));
  const double trace = sum_of(left.data(), count);
  auto columns = std::make_shared<PerReading>();
  for (double rest = trace; rest > kLeftOfTrace * trace && columns->size() < kMostPivots;
       rest = sum_of(left.data(), count)) {
    size_t pivot = 0;
    for (double due = random.uniform() * rest; pivot + 1 < count && (due -= left[pivot]) >= 0;)
      ++pivot;
    if (!(left[pivot] > 0)) break;
    std::vector<double> column(count + simd::kPadding, 0);
    kernel.add_column_sums(points(pivot, 1), points(0, count), column.data());
    for (const std::vector<double>& earlier : *columns)
      simd::routines().add_scaled(earlier.data(), -earlier[pivot], count, column.data());
    const double size = std::sqrt(left[pivot]);
    for (size_t i = 0; i < count; ++i) left[i] = std::max(0.0, left[i] - square(column[i] /= size));
    columns->push_back(std::move(column));
    context.poll();
  }
  std::vector<size_t> places(scored.rows);
  for (size_t i = 0; i < count; ++i) places[rows[i]] = i;
  return {{{0, columns->size(), 1}},
          std::max<size_t>(1, columns->size()),
          [columns, places](size_t row, double* sums) {
            for (const std::vector<double>& column : *columns) *sums++ += column[places[row]];
          }};
}

}  // namespace outseq
