#include "warping.h"

#include <utility>

#include "../../base/linalg.h"
#include "../constants.h"

namespace outseq {
namespace {

// Each curve is compared with at most this many others,
constexpr size_t kMostReferences = 16;
// and its distance is this quantile of those.
constexpr double kNearQuantile = 0.25;

// A column for each sequence: the block means of its running median of three, which no
// single glitch can move.
arma::mat block_means(const Variable& variable) {
  const std::vector<SequenceStats>& sequences = variable.centered->sequences;
  arma::mat sums(variable.blocks(), sequences.size(), arma::fill::zeros);
  arma::mat counts = sums;
  for (size_t j = 0; j < sequences.size(); ++j) {
    const std::vector<std::uint32_t>& rows = sequences[j].rows;
    const std::vector<double>& x = variable.plain.all[sequences[j].sequence];
    for (size_t i = 1; i + 1 < rows.size(); ++i) {
      const auto [low, high] = std::minmax(x[rows[i - 1]], x[rows[i + 1]]);
      const size_t b = variable.block(sequences[j].sequence, rows[i]);
      sums.at(b, j) += std::clamp(x[rows[i]], low, high);
      ++counts.at(b, j);
    }
  }
  return sums / counts;
}

// Returns the standard deviation that they had.
double standardise(double* x, size_t n) {
  const double mean = std::accumulate(x, x + n, 0.0) / real(n);
  for (size_t i = 0; i < n; ++i) x[i] -= mean;
  const double sd = std::sqrt(std::inner_product(x, x + n, x, 0.0) / real(n));
  const double per_sd = sd > kSameValue * std::abs(mean) ? 1 / sd : 0;
  for (size_t i = 0; i < n; ++i) x[i] *= per_sd;
  return sd;
}

// The share of a curve's standard deviation that `sd` is.
double share_seen(const arma::mat& means, size_t curve, double sd) {
  std::vector<double> all(means.begin_col(curve), means.end_col(curve));
  all.erase(std::remove_if(all.begin(), all.end(), [](double x) { return std::isnan(x); }),
            all.end());
  const double whole = standardise(all.data(), all.size());
  return sd < whole ? sd / whole : 1;
}

// Dynamic time warping of two standardised curves, within a band.
double warped_distance(const arma::mat& means, size_t a, size_t b) {
  std::array<double, kTimeBlocks> x;
  std::array<double, kTimeBlocks> y;
  size_t n = 0;
  for (size_t block = 0; block < means.n_rows; ++block) {
    x[n] = means.at(block, a);
    y[n] = means.at(block, b);
    n += std::isnan(x[n] + y[n]) ? 0 : 1;
  }
  if (n < 2 || 2 * n < means.n_rows) return std::nan("");
  const double sd_x = standardise(x.data(), n);
  const double sd_y = standardise(y.data(), n);
  // Where both were read only on a flat part of the curve, their shapes are noise.
  const double seen =
      n == means.n_rows ? 1 : std::min(share_seen(means, a, sd_x), share_seen(means, b, sd_y));
  const auto lag = static_cast<size_t>(std::lround(kWarpShare * real(means.n_rows)));
  // cost[k] is the least for the blocks of x so far and the first k of y.
  std::array<double, kTimeBlocks + 1> cost;
  cost.fill(HUGE_VAL);
  cost[0] = 0;
  for (size_t i = 0; i < n; ++i) {
    const size_t first = std::max(i, lag) - lag;
    double diagonal = std::exchange(cost[first], HUGE_VAL);
    for (size_t k = first; k < std::min(n, i + lag + 1); ++k) {
      const double before = std::min(std::exchange(diagonal, cost[k + 1]), cost[k + 1]);
      cost[k + 1] = square(x[i] - y[k]) + std::min(before, cost[k]);
    }
  }
  return seen * std::sqrt(cost[n] / real(n));
}

}  // namespace

std::vector<double> warped_distances(const Variable& variable, Context& context) {
  const arma::mat means = block_means(variable);
  // Among many, an even sample of the closest to the farthest stands for all.
  const std::vector<size_t> order = increasing_order(
      each(variable.centered->sequences, [](const SequenceStats& own) { return own.sd; }));
  const size_t references = std::min(order.size(), kMostReferences);
  std::vector<double> distances(order.size());
  for (size_t j = 0; j < order.size(); ++j) {
    std::vector<double> own;
    for (size_t k = 0; k < references; ++k) {
      const size_t other = order[(2 * k + 1) * order.size() / (2 * references)];
      const double distance = other == j ? std::nan("") : warped_distance(means, j, other);
      if (!std::isnan(distance)) own.push_back(distance);
    }
    distances[j] = own.empty() ? std::nan("") : quantile(std::move(own), kNearQuantile);
    context.poll();
  }
  return distances;
}

}  // namespace outseq
