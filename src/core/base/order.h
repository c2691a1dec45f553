// Medians, quantiles and even samples of short arrays.
#ifndef OUTSEQ_CORE_BASE_ORDER_H
#define OUTSEQ_CORE_BASE_ORDER_H

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

namespace outseq {

using std::size_t;

inline double square(double x) { return x * x; }
inline double real(size_t count) { return static_cast<double>(count); }

inline double sorted_median(const double* x, size_t n) { return x[(n - 1) / 2] / 2 + x[n / 2] / 2; }

// Moves the values that pass to the front, and gives their number.
template <typename Test>
size_t partition_without_branches(double* x, size_t n, Test passes) {
  size_t passed = 0;
  for (size_t i = 0; i < n; ++i) {
    const double value = x[i];
    x[i] = x[passed];
    x[passed] = value;
    passed += passes(value) ? 1 : 0;
  }
  return passed;
}

// As std::nth_element(), whose time on noise goes to mispredicted branches. It takes over where
// the pivots have been bad.
inline void select_in_place(double* x, size_t n, size_t place) {
  for (int round = 0; n > 1 && round < 64; ++round) {
    const double a = x[n / 4];
    const double b = x[n / 2];
    const double pivot = std::max(std::min(a, b), std::min(std::max(a, b), x[n - 1 - n / 4]));
    size_t done = partition_without_branches(x, n, [&](double y) { return y < pivot; });
    if (place < done) {
      n = done;
      continue;
    }
    if (done == 0) {
      done = partition_without_branches(x, n, [&](double y) { return y <= pivot; });
      if (place < done) return;
    }
    x += done;
    n -= done;
    place -= done;
  }
  std::nth_element(x, x + place, x + n);
}

// Reorders its input, of which there must be some.
inline double median_in_place(double* x, size_t n) {
  select_in_place(x, n, n / 2);
  return n % 2 == 1 ? x[n / 2] : *std::max_element(x, x + n / 2) / 2 + x[n / 2] / 2;
}

inline double median(std::vector<double> x) { return median_in_place(x.data(), x.size()); }

inline double mean(const std::vector<double>& x) {
  return std::accumulate(x.begin(), x.end(), 0.0) / real(x.size());
}

// With n - 1, as R's var().
inline double variance(const std::vector<double>& x) {
  const double centre = mean(x);
  double squares = 0;
  for (const double one : x) squares += square(one - centre);
  return squares / real(x.size() - 1);
}

// Four running sums, so that each addition need not wait for the last.
inline double sum_of(const double* x, size_t n) {
  std::array<double, 8> sums{};
  size_t i = 0;
  for (; i + sums.size() <= n; i += sums.size()) {
#pragma GCC unroll 8
    for (size_t k = 0; k < sums.size(); ++k) sums[k] += x[i + k];
  }
  return std::accumulate(x + i, x + n, std::accumulate(sums.begin(), sums.end(), 0.0));
}

// NaN if all are.
inline double median_of_known(std::vector<double> x) {
  x.erase(std::remove_if(x.begin(), x.end(), [](double one) { return std::isnan(one); }), x.end());
  return x.empty() ? std::nan("") : median(std::move(x));
}

// Scales a median absolute deviation to the standard deviation of normal values.
constexpr double kMadToSd = 1.4826;

inline double scaled_mad(std::vector<double> x, double centre) {
  for (double& value : x) value = std::abs(value - centre);
  return kMadToSd * median_in_place(x.data(), x.size());
}

// (a - b) / log(a / b), for positive a and b.
inline double logarithmic_mean(double a, double b) {
  const double change = a / b - 1;
  return std::abs(change) < 1e-8 ? b : (a - b) / std::log(a / b);
}

// The value that `place` others lie below. It reorders them.
inline double order_statistic(std::vector<double>& x, size_t place) {
  select_in_place(x.data(), x.size(), place);
  return x[place];
}

// The value that `share` of the others lie below, rounded down.
inline double quantile(std::vector<double> x, double share) {
  return order_statistic(x, static_cast<size_t>(share * real(x.size() - 1)));
}

inline double lower_median(std::vector<double> x) { return quantile(std::move(x), 0.5); }

// `of(item)` for each item.
template <typename Items, typename Of>
std::vector<double> each(const Items& items, Of of) {
  std::vector<double> result(items.size());
  std::transform(items.begin(), items.end(), result.begin(), of);
  return result;
}

// The indices that put `keys` in increasing order; ties keep theirs.
inline std::vector<size_t> increasing_order(const std::vector<double>& keys) {
  std::vector<size_t> order(keys.size());
  std::iota(order.begin(), order.end(), size_t{0});
  std::sort(order.begin(), order.end(),
            [&](size_t a, size_t b) { return keys[a] < keys[b] || (keys[a] == keys[b] && a < b); });
  return order;
}

// Steps of the golden ratio cover [0, 1) evenly, and keep clear of any period.
inline double golden_step(size_t i) {
  const double turns = real(i) * 0.6180339887498949;
  return turns - real(static_cast<size_t>(turns));
}

// Row i of an even sample of `count` rows out of n: one from each equal part.
inline size_t sampled_row(size_t i, size_t count, size_t n) {
  if (count == n) return i;
  const auto start = [&](size_t part) {
    return static_cast<size_t>(real(part) * real(n) / real(count));
  };
  return start(i) + static_cast<size_t>(golden_step(i) * real(start(i + 1) - start(i)));
}

// An even sample of at most `most` of n values.
inline std::vector<double> even_sample(const double* x, size_t n, size_t most) {
  std::vector<double> sample(std::min(n, most));
  for (size_t i = 0; i < sample.size(); ++i) sample[i] = x[sampled_row(i, sample.size(), n)];
  return sample;
}

}  // namespace outseq

#endif
