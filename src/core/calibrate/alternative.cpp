#include "alternative.h"

#include <stdexcept>

#include "../base/linalg.h"
#include "../base/order.h"
#include "../base/random.h"

namespace outseq {
namespace {

// Counts with a larger mean are as good as continuous.
constexpr double kLargestMeanCount = 20;

// The standard deviation within sequences, less two standard errors: a few large
// values in the pilot must not make the shift look easy to find.
double cautious_sd(const Sequences& variable) {
  arma::vec squares(variable.observations());
  size_t row = 0;
  for (const Sequence& item : variable.items) {
    const arma::vec values(item.values, item.length);
    squares.subvec(row, row + item.length - 1) = arma::square(values - arma::mean(values));
    row += item.length;
  }
  const double error = arma::stddev(squares) / std::sqrt(real(row));
  const double variance = arma::sum(squares) / real(row - variable.size()) - 2 * error;
  return std::sqrt(variance < 0 ? 0 : variance);
}

// Spreads events over the rows at random, as a higher rate of a Poisson process would. Of 0 and 1,
// each row takes at most one.
void add_events(double* x, size_t n, double events, Support support) {
  Random random(0, 0);
  std::vector<size_t> rows;
  for (size_t i = 0; i < n; ++i) {
    if (support == Support::kCounts || x[i] == 0) rows.push_back(i);
  }
  random.shuffle(rows.data(), rows.size());
  for (size_t k = 0; real(k) < events && (support == Support::kCounts || k < rows.size()); ++k)
    ++x[support == Support::kCounts ? random.below(n) : rows[k]];
}

void remove_events(double* x, size_t n, double events) {
  std::vector<size_t> rows;
  for (size_t i = 0; i < n; ++i) rows.insert(rows.end(), static_cast<size_t>(x[i]), i);
  Random(0, 0).shuffle(rows.data(), rows.size());
  for (size_t k = 0; real(k) < events && k < rows.size(); ++k) --x[rows[k]];
}

}  // namespace

Support support_of(const Sequences& variable) {
  const double* const x = variable.items.front().values;
  const size_t n = variable.observations();
  const bool whole = std::all_of(x, x + n, [](double one) { return one == std::floor(one); });
  if (!whole || *std::min_element(x, x + n) < 0 ||
      std::accumulate(x, x + n, 0.0) > kLargestMeanCount * real(n))
    return Support::kReal;
  return *std::max_element(x, x + n) == 1 ? Support::kZeroOne : Support::kCounts;
}

std::vector<double> shifted_values(const Sequences& pilot, const std::vector<double>& shift) {
  const size_t rows = pilot.observations();
  const double* const first = pilot.items.front().values;
  std::vector<double> values(first, first + rows * pilot.variables);
  arma::vec moves(pilot.variables);
  for (size_t v = 0; v < pilot.variables; ++v) moves[v] = shift[v] * cautious_sd(pilot.variable(v));
  if (!moves.is_finite() || moves.is_zero()) {
    throw std::domain_error(
        "The pilot has no standard deviation for `shift` to be measured in. Use data that "
        "varies, in units that do not overflow.");
  }
  for (size_t v = 0; v < pilot.variables; ++v) {
    double* const x = &values[v * rows];
    const Support support = support_of(pilot.variable(v));
    if (support == Support::kReal ||
        (support == Support::kCounts && moves[v] > kLargestMeanCount)) {
      for (size_t i = 0; i < rows; ++i) x[i] += moves[v];
    } else if (moves[v] > 0) {
      add_events(x, rows, moves[v] * real(rows), support);
    } else {
      remove_events(x, rows, -moves[v] * real(rows));
    }
  }
  return values;
}

}  // namespace outseq
