// Events or totals out of an exposure: the level is the log of the rate, with the noise of a count.
#include "../../model/rates.h"
#include "../variable.h"

namespace outseq {
namespace {

// Few peers can agree by luck, so they count as if two more had strayed by a fifth.
constexpr Prior kRatePrior = {0.2, 2};
// The deviance allows for small counts, so Student's t needs no further allowance for few rows.
constexpr double kWorthOfDeviance = 100;

}  // namespace

Comparisons levels_of_rates(const Variable& variable) {
  Comparison comparison;
  comparison.below = Direction::kLower;
  comparison.means = true;
  comparison.tolerance_share = kRateTolerance / kLevelTolerance;
  if (variable.series.family != Family::kContinuous) comparison.prior = kRatePrior;
  for (size_t j = 0; j < variable.readings.size(); ++j) {
    const RateTotals own = rate_totals(variable.readings, j, *variable.rates);
    if (!(own.expected > 0)) continue;
    const double error = own.error() * std::sqrt(variable.plain.inflation);
    comparison.entries.push_back({j, own.gap(), error, kWorthOfDeviance, Direction::kHigher});
  }
  return {std::move(comparison)};
}

}  // namespace outseq
