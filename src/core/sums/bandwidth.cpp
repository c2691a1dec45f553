// The default bandwidth. It uses no random numbers, and neither the order of
// the sequences nor their units affect it beyond the obvious factor.
#include <algorithm>
#include <cmath>
#include <cstring>
#include <stdexcept>

#include "kernel.h"
#include "sort.h"

namespace outseq {
namespace {

constexpr size_t kMostValues = 8192;  // order statistics of one variable
constexpr size_t kMostRows = 1000;    // rows of several variables

// All values of one variable in order, or evenly spaced ones from the smallest
// to the largest.
std::vector<double> order_statistics(Sequences data, size_t variable, Context& context) {
  for (Sequence& item : data.items) item.values += variable * item.stride;
  const size_t total = data.observations();
  const size_t wanted = std::min(total, kMostValues);
  std::vector<double> picked;
  size_t seen = 0;
  visit_sorted(data, context, [&](const SortedRun& run) {
    while (picked.size() < wanted) {
      const size_t rank =
          (picked.size() * (total - 1) + (wanted - 1) / 2) / std::max<size_t>(wanted - 1, 1);
      if (rank >= seen + run.count) break;
      picked.push_back(run.values[rank - seen]);
    }
    seen += run.count;
  });
  return picked;
}

// The number of pairs at most `distance` apart, and the nearest distances that
// occur on either side of it.
struct Split {
  size_t pairs = 0;
  double below = 0;
  double above = HUGE_VAL;
};

Split split_at(const std::vector<double>& sorted, double distance) {
  Split split;
  for (size_t low = 0, high = 0; high < sorted.size(); ++high) {
    while (sorted[high] - sorted[low] > distance) ++low;
    split.pairs += high - low;
    split.below = std::max(split.below, sorted[high] - sorted[low]);
    if (low > 0) split.above = std::min(split.above, sorted[high] - sorted[low - 1]);
  }
  return split;
}

// The median distance between unequal values; 0 if there are none. Leaving out
// ties keeps it positive when most values are the same.
double median_gap(const std::vector<double>& sorted) {
  const size_t pairs = sorted.size() * (sorted.size() - 1) / 2;
  const Split ties = split_at(sorted, 0);
  if (ties.pairs == pairs) return 0;
  const size_t lower_rank = ties.pairs + (pairs - ties.pairs + 1) / 2;
  const size_t upper_rank = ties.pairs + (pairs - ties.pairs) / 2 + 1;
  double low = ties.above;
  double high = sorted.back() - sorted.front();
  while (low < high) {
    const double largest = std::min(high, 1e308);
    const double middle =
        std::clamp(std::sqrt(low) * std::sqrt(largest), low, std::nextafter(high, 0.0));
    const Split split = split_at(sorted, middle);
    if (split.pairs >= lower_rank) {
      high = split.below;
    } else {
      low = split.above;
    }
  }
  const Split split = split_at(sorted, low);
  return split.pairs >= upper_rank ? low : low / 2 + split.above / 2;
}

// Evenly spaced rows of each sequence, scaled, one after the other.
std::vector<double> sample_rows(const Sequences& data, const std::vector<double>& scale) {
  const size_t total = std::max<size_t>(data.observations(), 1);
  std::vector<double> rows;
  for (const Sequence& item : data.items) {
    const size_t count = std::min(item.length, (item.length * kMostRows + total - 1) / total);
    for (size_t k = 0; k < count; ++k) {
      const size_t row = (2 * k + 1) * item.length / (2 * count);
      for (size_t v = 0; v < data.variables; ++v) {
        rows.push_back(item.values[row + v * item.stride] / scale[v]);
      }
    }
  }
  return rows;
}

double median_distance(const std::vector<double>& rows, size_t variables, bool euclidean,
                       Context& context) {
  std::vector<double> distances;
  for (size_t a = 0; a < rows.size(); a += variables) {
    for (size_t b = 0; b < a; b += variables) {
      double distance = 0;
      for (size_t v = 0; v < variables; ++v) {
        const double gap = rows[a + v] - rows[b + v];
        distance += euclidean ? gap * gap : std::abs(gap);
      }
      if (distance > 0) distances.push_back(euclidean ? std::sqrt(distance) : distance);
    }
    context.poll();
  }
  if (distances.empty()) return 0;
  const auto upper = distances.begin() + static_cast<std::ptrdiff_t>(distances.size() / 2);
  std::nth_element(distances.begin(), upper, distances.end());
  if (distances.size() % 2 == 1) return *upper;
  return *upper / 2 + *std::max_element(distances.begin(), upper) / 2;
}

// Any bandwidth gives constant data the score 0.
double usable(double distance) {
  if (distance == 0) return 1;
  if (distance >= 1e-150 && distance <= 1e150) return distance;
  throw std::domain_error(
      "The typical distance between values is outside the limits 1e-150 to "
      "1e150. Change the units of the data.");
}

}  // namespace

Kernel resolve_kernel(Kernel kernel, const Sequences& data, Context& context) {
  if (kernel.resolved()) return kernel;
  std::vector<double> scale;
  for (size_t v = 0; v < data.variables; ++v) {
    scale.push_back(usable(median_gap(order_statistics(data, v, context))));
  }
  if (data.variables == 1) {
    kernel.bandwidth = scale.front();
    return kernel;
  }
  kernel.bandwidth = usable(median_distance(sample_rows(data, scale), data.variables,
                                            kernel.kind == KernelKind::kGaussian, context));
  kernel.scale = scale;
  return kernel;
}

}  // namespace outseq
