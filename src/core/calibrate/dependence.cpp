#include "dependence.h"

#include "../base/order.h"

namespace outseq {
namespace {

double median_length(const Sequences& data) {
  return median(each(data.items, [](const Sequence& item) { return real(item.length); }));
}

// NaN for constant data.
double rank_autocorrelation(const Sequences& data) {
  const size_t picked = std::min<size_t>(data.size(), 50);
  std::vector<double> values;
  std::vector<size_t> starts = {0};
  for (size_t i = 0; i < picked; ++i) {
    const Sequence& item = data.items[sampled_row(i, picked, data.size())];
    values.insert(values.end(), item.values, item.values + std::min<size_t>(item.length, 2000));
    starts.push_back(values.size());
  }
  const std::vector<size_t> order = increasing_order(values);
  std::vector<double> ranks(values.size());
  for (size_t first = 0, last = 1; first < order.size(); first = last++) {
    while (last < order.size() && values[order[last]] == values[order[first]]) ++last;
    for (size_t i = first; i < last; ++i) ranks[order[i]] = real(first + last);
  }
  double products = 0;
  double squares = 0;
  for (size_t i = 0; i < picked; ++i) {
    const double* const x = &ranks[starts[i]];
    const size_t n = starts[i + 1] - starts[i];
    const double mean = std::accumulate(x, x + n, 0.0) / real(n);
    for (size_t row = 0; row < n; ++row) {
      squares += square(x[row] - mean);
      if (row > 0) products += (x[row] - mean) * (x[row - 1] - mean);
    }
  }
  return products / squares;
}

// The readings that are worth one independent one, (1 + phi) / (1 - phi). Here phi is the lag-one
// autocorrelation of the ranks, averaged over the variables.
double rank_inflation(const Sequences& data) {
  double sum = 0;
  double count = 0;
  for (size_t v = 0; v < data.variables; ++v) {
    const double phi = rank_autocorrelation(data.variable(v));
    if (!std::isfinite(phi)) continue;
    sum += phi;
    ++count;
  }
  const double phi = std::clamp(sum / std::max(count, 1.0), 0.0, 0.999);
  return (1 + phi) / (1 - phi);
}

}  // namespace

size_t dependent_block(const Sequences& data) {
  return static_cast<size_t>(
      std::max(1.0, std::min(6 * rank_inflation(data), median_length(data) / 10)));
}

}  // namespace outseq
