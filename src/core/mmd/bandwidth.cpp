// The default bandwidth. It uses no random numbers, and neither the order of
// the sequences nor their units affect it beyond the obvious factor.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "../base/order.h"
#include "../base/sort.h"
#include "kernel.h"

namespace outseq {
namespace {

constexpr size_t kMostValues = 8192;      // order statistics of one variable
constexpr size_t kMostPairedRows = 1000;  // rows of several variables

// Of `wanted` evenly spaced order statistics, from the smallest to the largest.
size_t spaced_rank(size_t index, size_t wanted, size_t total) {
  const std::uint64_t steps = std::max<size_t>(wanted - 1, 1);
  return static_cast<size_t>((std::uint64_t{index} * (total - 1) + (wanted - 1) / 2) / steps);
}

std::vector<double> order_statistics(const Sequences& data, Context& context) {
  const size_t total = data.observations();
  const size_t wanted = std::min(total, kMostValues);
  std::vector<double> picked;
  size_t seen = 0;
  visit_sorted(data, context, [&](const SortedRun& run) {
    while (picked.size() < wanted) {
      const size_t rank = spaced_rank(picked.size(), wanted, total);
      if (rank >= seen + run.count) break;
      picked.push_back(run.values[rank - seen]);
    }
    seen += run.count;
  });
  return picked;
}

// The pairs at most `distance` apart: each value pairs with those from its `first`.
struct Split {
  double distance = 0;
  size_t pairs = 0;
  std::vector<std::uint32_t> first;
};

Split split_at(const std::vector<double>& sorted, double distance) {
  const size_t n = sorted.size();
  Split split = {distance, 0, std::vector<std::uint32_t>(n)};
  // Merges without branches, which would be mispredicted half of the time. Each
  // step waits for the one before, so several parts advance together.
  constexpr size_t kParts = 4;
  std::array<size_t, kParts> low{};
  std::array<size_t, kParts> high{};
  std::array<size_t, kParts> end{};
  for (size_t part = 0; part < kParts; ++part) {
    high[part] = part * n / kParts;
    end[part] = (part + 1) * n / kParts;
    const auto too_far = [&](double x) { return sorted[high[part]] - x > distance; };
    low[part] = static_cast<size_t>(
        std::partition_point(sorted.data(), &sorted[high[part]], too_far) - sorted.data());
  }
  const auto step = [&](size_t part) {
    const auto too_far = static_cast<size_t>(sorted[high[part]] - sorted[low[part]] > distance);
    split.first[high[part]] = static_cast<std::uint32_t>(low[part]);
    low[part] += too_far;
    high[part] += 1 - too_far;
  };
  while (high[0] < end[0] && high[1] < end[1] && high[2] < end[2] && high[3] < end[3]) {
#pragma GCC unroll 4
    for (size_t part = 0; part < kParts; ++part) step(part);
  }
#pragma GCC unroll 4
  for (size_t part = 0; part < kParts; ++part) {
    while (high[part] < end[part]) step(part);
  }
  for (size_t i = 0; i < n; ++i) split.pairs += i - split.first[i];
  return split;
}

// The smallest distance above a split's, and the largest within it.
double next_distance(const std::vector<double>& sorted, const Split& split) {
  double next = HUGE_VAL;
  for (size_t high = 0; high < sorted.size(); ++high) {
    if (split.first[high] > 0) next = std::min(next, sorted[high] - sorted[split.first[high] - 1]);
  }
  return next;
}

double last_distance(const std::vector<double>& sorted, const Split& split) {
  double last = 0;
  for (size_t high = 0; high < sorted.size(); ++high) {
    last = std::max(last, sorted[high] - sorted[split.first[high]]);
  }
  return last;
}

// The mean of the distances of two neighbouring ranks, which lie past `below`.
// Secants narrow the range until its pairs are few enough to list.
double distance_of_ranks(const std::vector<double>& sorted, Split below, size_t lower_rank,
                         size_t upper_rank) {
  const size_t n = sorted.size();
  Split above = {sorted.back() - sorted.front(), n * (n - 1) / 2, std::vector<std::uint32_t>(n)};
  double guess = 0.7 * (sorted[3 * n / 4] - sorted[n / 4]);
  double last_tried = 0;
  double last_pairs = real(below.pairs);
  for (size_t step = 0; above.pairs - below.pairs > n; ++step) {
    const double low = next_distance(sorted, below);
    const double high = last_distance(sorted, above);
    if (low == high) break;
    if (!(guess >= low && guess < high) || (step > 5 && step % 2 == 0)) {
      guess = std::clamp(std::sqrt(low) * std::sqrt(std::min(high, 1e308)), low,
                         std::nextafter(high, 0.0));
    }
    Split split = split_at(sorted, guess);
    const double pairs = real(split.pairs);
    const bool too_few = split.pairs < lower_rank;
    (too_few ? below : above) = std::move(split);
    const double aim = real(lower_rank) + (too_few ? 0.3 : -0.3) * real(n);
    const double secant = guess + (aim - pairs) * (guess - last_tried) / (pairs - last_pairs);
    last_tried = std::exchange(guess, secant);
    last_pairs = pairs;
  }
  const auto of_rank = [&](size_t rank) {
    if (rank > above.pairs) return next_distance(sorted, above);
    if (above.pairs - below.pairs > n) return last_distance(sorted, above);
    std::vector<double> listed;
    for (size_t high = 0; high < n; ++high) {
      for (size_t low = above.first[high]; low < below.first[high]; ++low) {
        listed.push_back(sorted[high] - sorted[low]);
      }
    }
    double* const place = listed.data() + (rank - below.pairs - 1);
    std::nth_element(listed.data(), place, listed.data() + listed.size());
    return *place;
  };
  const double lower = of_rank(lower_rank);
  return lower_rank == upper_rank ? lower : lower / 2 + of_rank(upper_rank) / 2;
}

// The median distance between unequal values; 0 if there are none. Leaving out
// ties keeps it positive when most values are the same.
double median_gap(const std::vector<double>& sorted) {
  const size_t pairs = sorted.size() * (sorted.size() - 1) / 2;
  Split ties = split_at(sorted, 0);
  const size_t tied = ties.pairs;
  if (tied == pairs) return 0;
  return distance_of_ranks(sorted, std::move(ties), tied + (pairs - tied + 1) / 2,
                           tied + (pairs - tied) / 2 + 1);
}

// Evenly spaced rows of each sequence, scaled, one after the other.
std::vector<double> sample_rows(const Sequences& data, const std::vector<double>& scale,
                                size_t most) {
  const size_t total = std::max<size_t>(data.observations(), 1);
  std::vector<double> rows;
  for (const Sequence& item : data.items) {
    const std::uint64_t length = item.length;
    const std::uint64_t count = std::min(length, (length * most + total - 1) / total);
    for (std::uint64_t k = 0; k < count; ++k) {
      const auto row = static_cast<size_t>((2 * k + 1) * length / (2 * count));
      for (size_t v = 0; v < data.variables; ++v) {
        rows.push_back(item.values[row + v * item.stride] / scale[v]);
      }
    }
  }
  return rows;
}

double median_distance(const std::vector<double>& rows, size_t variables, bool euclidean,
                       Context& context) {
  const size_t count = rows.size() / variables;
  std::vector<double> distances(count * (count - 1) / 2);
  context.for_each(count, distances.size() * variables > 500000, [&](size_t a, size_t /*worker*/) {
    for (size_t b = 0; b < a; ++b) {
      double distance = 0;
      for (size_t v = 0; v < variables; ++v) {
        const double gap = rows[a * variables + v] - rows[b * variables + v];
        distance += euclidean ? gap * gap : std::abs(gap);
      }
      distances[a * (a - 1) / 2 + b] = euclidean ? std::sqrt(distance) : distance;
    }
  });
  distances.erase(std::remove(distances.begin(), distances.end(), 0.0), distances.end());
  return distances.empty() ? 0 : median_in_place(distances.data(), distances.size());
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
  std::vector<double> scale(data.variables);
  context.for_each(scale.size(), data.observations() > 2000, [&](size_t v, size_t /*worker*/) {
    scale[v] = usable(median_gap(order_statistics(data.variable(v), context)));
  });
  if (data.variables == 1) {
    kernel.bandwidth = scale.front();
    return kernel;
  }
  kernel.bandwidth =
      usable(median_distance(sample_rows(data, scale, kMostPairedRows), data.variables,
                             kernel.kind == KernelKind::kGaussian, context));
  kernel.scale = scale;
  return kernel;
}

}  // namespace outseq
