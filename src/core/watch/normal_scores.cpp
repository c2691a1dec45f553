#include "normal_scores.h"

#include "../base/distributions.h"
#include "../base/order.h"

namespace outseq::watch {
namespace {

constexpr double kTailRatio = 1.5;     // of one size at which residuals are counted to the last
constexpr double kTailMemory = 20000;  // residuals
constexpr double kFewestInTail = 2;    // for a share to be known, so that one glitch sets none
constexpr double kTailCaution = 1.5;   // a share may be this many times what was counted

// Where a size stands among those at which residuals are counted.
double tail_step(double z) { return std::log(std::abs(z) / kTailFrom) / std::log(kTailRatio); }

}  // namespace

double tail_score(double z, const SharedValues& shared) {
  const auto& scores = shared.normal_scores[z > 0 ? 1 : 0];
  const double place = std::min(tail_step(z), real(kTailSteps - 1));
  const size_t step = place < kTailSteps - 2 ? static_cast<size_t>(place) : kTailSteps - 2;
  const double score = scores[step] + (place - real(step)) * (scores[step + 1] - scores[step]);
  return std::copysign(std::min(std::max(score, kTailFrom), std::abs(z)), z);
}

void count_in_tail(double z, Tails& tails) {
  double size = kTailFrom;
  for (size_t step = 0; step < kTailSteps && std::abs(z) > size; ++step, size *= kTailRatio)
    ++tails[z > 0 ? 1 : 0][step];
}

void pool_tails(Sensor& own, SharedValues& shared) {
  shared.residuals += std::exchange(own.drafted, 0);
  for (size_t side = 0; side < 2; ++side) {
    for (size_t step = 0; step < kTailSteps && own.tails[side][step] > 0; ++step)
      shared.tails[side][step] += std::exchange(own.tails[side][step], 0);
  }
}

// A size that too few residuals have reached has at least the score of that few. Past the last one
// that is known, with the score size^p, the tail goes on as a lognormal one that is heavier the
// smaller p is. No score passes the fourth root of the count, as few residuals show no tail.
void fit_normal_scores(SharedValues& shared) {
  const double kept = std::min(1.0, kTailMemory / (shared.residuals + 1));
  shared.residuals *= kept;
  const double residuals = shared.residuals + kBurnIn;
  const double most = std::sqrt(std::sqrt(residuals));
  const auto score_of = [&](double count) {
    return normal_quantile(std::min(kTailCaution * count / residuals, 0.1));
  };
  const double of_fewest = score_of(kFewestInTail);
  for (size_t side = 0; side < 2; ++side) {
    double size = kTailFrom;
    double score = 0;
    double rise = 0;
    for (size_t step = 0; step < kTailSteps; ++step, size *= kTailRatio, score += rise) {
      double& count = shared.tails[side][step];
      count *= kept;
      const double known = std::min(count > kFewestInTail ? score_of(count) : of_fewest, size);
      if (count >= kFewestInTail || known > score) {
        score = known;
        rise = square(std::log(score) / std::log(size)) * score * std::log(kTailRatio);
      }
      shared.normal_scores[side][step] = std::min(score, most);
    }
  }
}

}  // namespace outseq::watch
