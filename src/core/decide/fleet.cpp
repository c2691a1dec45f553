#include "fleet.h"

namespace outseq {
namespace {

constexpr size_t kFewestGroups = 30;
constexpr double kMostFreedom = 20;
constexpr double kFreedomStep = 0.1;

// The logarithm of a chi-square over its degrees of freedom.
struct LogChiSquare {
  double mean = 0;
  double variance = 0;

  // These are digamma and trigamma, by their recurrence and asymptotic series.
  explicit LogChiSquare(double freedom) {
    double x = freedom / 2;
    mean = -std::log(x);
    while (x < 20) {
      mean -= 1 / x;
      variance += 1 / square(x);
      x += 1;
    }
    const double r = 1 / square(x);
    mean += std::log(x) - 0.5 / x - r * (1.0 / 12 - r / 120);
    variance += r / 2 + (1 + r * (1.0 / 6 - r / 30)) / x;
  }
};

// In increasing order, so that the order of the groups changes no digit.
double ordered_mean(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return std::accumulate(values.begin(), values.end(), 0.0) / real(values.size());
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
  double freedom = kMostFreedom;
  while (freedom > 1.5 * kFreedomStep && LogChiSquare(freedom).variance < excess) {
    freedom -= kFreedomStep;
  }
  return {std::exp((mean + LogChiSquare(freedom).mean) / 2), freedom};
}

}  // namespace outseq
