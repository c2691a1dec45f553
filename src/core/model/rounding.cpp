#include "rounding.h"

#include <cmath>
#include <utility>

#include "../base/order.h"

namespace outseq {
namespace {

// Rounding shows in this quantile of the steps, so that a sentinel value in 40% of the readings
// is not taken for it.
constexpr double kSmallStepQuantile = 0.4;
// A step that was measured on residuals may be off by this share.
constexpr double kStepSlack = 0.3;
constexpr int kMostDecimals = 6;

bool is_multiple(double value, double step, double slack) {
  return std::abs(value / step - std::round(value / step)) <= slack;
}

}  // namespace

double resolution_of(std::vector<double> gaps, double tie) {
  const double count = real(gaps.size());
  for (double& gap : gaps) gap = std::abs(gap);
  gaps.erase(std::remove_if(gaps.begin(), gaps.end(), [&](double gap) { return gap <= tie; }),
             gaps.end());
  const double tied = 1 - real(gaps.size()) / count;
  if (!(tied > 0) || gaps.empty()) return 0;
  return resolution_from(quantile(std::move(gaps), kSmallStepQuantile), tied);
}

double step_among(std::vector<double> values, double tie) {
  std::sort(values.begin(), values.end());
  std::adjacent_difference(values.begin(), values.end(), values.begin());
  values.front() = 0;
  return resolution_of(std::move(values), tie);
}

bool is_last_digit(double step, const std::vector<double>& values) {
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  if (*least >= 0 && (median(values) == 0 || (*most == 1 && step > 1 - kStepSlack))) return false;
  double digit = 1;
  for (int i = 0; i <= 2 * kMostDecimals; digit /= i++ % 2 == 0 ? 2 : 5) {
    if (std::abs(step / digit - 1) > kStepSlack) continue;
    return std::all_of(values.begin(), values.end(),
                       [&](double value) { return is_multiple(value, digit, 1e-6); });
  }
  return false;
}

double last_digit(const Sequences& data) {
  for (int decimals = 0; decimals <= kMostDecimals; ++decimals) {
    const double digit = std::pow(10.0, -decimals);
    const auto on_grid = [&](const Sequence& item) {
      return std::all_of(item.values, item.values + item.length, [&](double value) {
        return value == 0 || (std::abs(value) > digit / 2 && is_multiple(value, digit, 1e-6));
      });
    };
    if (std::all_of(data.items.begin(), data.items.end(), on_grid)) return digit;
  }
  return 0;
}

double grid_step(const Sequence& item) {
  const double digit = last_digit({{item}});
  if (digit == 0 || item.length == 0) return 0;
  const auto [least, most] = std::minmax_element(item.values, item.values + item.length);
  double divisor = std::round((*most - *least) / digit);
  const double whole = divisor;
  for (size_t i = 0; i < item.length && divisor > 1; ++i) {
    // Euclid's algorithm, in doubles since the gaps may pass any integer type.
    for (double rest = std::round((item.values[i] - *least) / digit); rest > 0;)
      divisor = std::exchange(rest, std::fmod(divisor, rest));
  }
  return divisor < whole ? digit * divisor : digit;
}

}  // namespace outseq
