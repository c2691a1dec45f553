#include "fleet.h"

#include "../base/distributions.h"
#include "../base/order.h"
#include "constants.h"

namespace outseq {
namespace {

// A fleet needs this many groups to show how far healthy peers stray.
constexpr size_t kFewestGroups = 30;

// In increasing order, so that the order of the groups changes no digit.
double ordered_mean(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return mean(values);
}

}  // namespace

// The moment estimates of Smyth (2004) for a scaled inverse chi-square.
Prior fleet_prior(const std::vector<GroupSpread>& groups) {
  std::vector<double> logs;
  std::vector<double> noise;
  for (const GroupSpread& group : groups) {
    if (!(group.spread > 0)) continue;
    const LogChiSquare own(group.sequences - 1);
    logs.push_back(2 * std::log(group.spread) - own.mean);
    noise.push_back(own.variance);
  }
  if (logs.size() < kFewestGroups) return {};
  const double count = real(logs.size());
  const double mean = ordered_mean(logs);
  const double squares = ordered_mean(each(logs, [&](double x) { return square(x - mean); }));
  const double excess = squares * count / (count - 1) - ordered_mean(noise);
  // The variance falls as the degrees of freedom rise, so bisection finds them.
  double fewer = 0;
  double df = kMostDf;
  while (df - fewer > 1e-9) {
    const double middle = (fewer + df) / 2;
    (LogChiSquare(middle).variance < excess ? df : fewer) = middle;
  }
  return {std::exp((mean + LogChiSquare(df).mean) / 2), df};
}

}  // namespace outseq
