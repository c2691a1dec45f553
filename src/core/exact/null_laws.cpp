#include "null_laws.h"

#include <complex>

#include "../base/order.h"

namespace outseq {
namespace {

constexpr double kTwoPi = 6.283185307179586;
// Below this, a tail is left at Chernoff's bound.
constexpr double kSmallestWorthInverting = 1e-14;
// A sum stops at terms this much smaller than itself.
constexpr double kNegligibleTerm = 1e-10;
constexpr double kMostFactorsOnCircle = 2e7;

// U has the generating function G(z) = prod over i = 1 .. own of
// i (1 - z^(peers + i)) / ((peers + i) (1 - z^i)), which is symmetric in own and peers.
class RankSumLaw {
 public:
  explicit RankSumLaw(const std::vector<RankBlocks>& blocks) {
    for (const RankBlocks& one : blocks) {
      const double fewer = std::min(one.own, one.peers);
      blocks_.push_back({fewer, one.own + one.peers - fewer, one.count});
      mean += one.count * one.own * one.peers / 2;
      variance += one.count * one.own * one.peers * (one.own + one.peers + 1) / 12;
      factors += fewer;
    }
  }

  double mean = 0;
  double variance = 0;
  double factors = 0;

  // log G(r) for r = exp(-t), and the mean and the variance of U when it is tilted by r^U.
  struct Tilted {
    double log_g = 0;
    double mean = 0;
    double variance = 0;
  };

  Tilted tilted(double t) const {
    Tilted sum;
    const auto add = [&](double k, double sign) {
      const double rest = -std::expm1(-t * k);
      sum.log_g -= sign * std::log(rest / k);
      sum.mean += sign * k * (1 - rest) / rest;
      sum.variance += sign * (1 - rest) * square(k / rest);
    };
    for (const RankBlocks& one : blocks_) {
      for (size_t i = 1; real(i) <= one.own; ++i) {
        add(real(i), one.count);
        add(one.peers + real(i), -one.count);
      }
    }
    return sum;
  }

  // G(r exp(i angle)) / G(r).
  std::complex<double> turned(double t, double angle) const {
    std::complex<double> all = 1;
    const double r = std::exp(-t);
    const std::complex<double> z = std::polar(r, angle);
    for (const RankBlocks& one : blocks_) {
      const double far_r = std::exp(-t * one.peers);
      const std::complex<double> far = std::polar(far_r, angle * one.peers);
      std::complex<double> power = 1;
      std::complex<double> product = 1;
      double power_r = 1;
      for (size_t i = 1; real(i) <= one.own; ++i) {
        power *= z;
        power_r *= r;
        product *= (1.0 - far * power) * std::conj(1.0 - power) *
                   ((1 - power_r) / ((1 - far_r * power_r) * std::norm(1.0 - power)));
      }
      all *= one.count == 1 ? product : std::pow(product, one.count);
    }
    return all;
  }

 private:
  std::vector<RankBlocks> blocks_;
};

// std::lgamma writes to a global, and so may not be called from a thread.
double log_factorial(double n) {
  double small = 1;
  while (n < 15) small *= ++n;
  const double series = (1 - (1 - 2 / (7 * square(n))) / (30 * square(n))) / (12 * n);
  return n * std::log(n) - n + std::log(kTwoPi * n) / 2 + series - std::log(small);
}

double log_choose(double n, double k) {
  return log_factorial(n) - log_factorial(k) - log_factorial(n - k);
}

}  // namespace

// By Cauchy's formula, the tail is the mean of G(z) / ((1 - z) z^u) on a circle |z| = r < 1. The
// mean over K evenly spaced points adds r^(m K) P(U <= u + m K) for every whole m other than 0.
// Those terms are positive, and tiny where r is the saddle point and K is many sds.
double rank_sum_tail(double u, const std::vector<RankBlocks>& blocks) {
  constexpr double kSdsOnCircle = 12;
  constexpr double kLargestTilt = 4;
  const RankSumLaw law(blocks);
  if (!(u < law.mean - std::sqrt(law.variance) / 2)) return 1;
  double t = std::min(kLargestTilt, (law.mean - u) / law.variance);
  RankSumLaw::Tilted at = law.tilted(t);
  for (int step = 0; step < 20 && square(at.mean - u) > at.variance / 4 && t < kLargestTilt;
       ++step) {
    t = std::clamp(t + (at.mean - u) / at.variance, t / 2, std::min(4 * t, kLargestTilt));
    at = law.tilted(t);
  }
  const double log_chernoff = at.log_g + t * u;
  const double chernoff = std::min(1.0, std::exp(log_chernoff));
  if (chernoff < kSmallestWorthInverting) return chernoff;
  const double half = std::ceil(
      (kSdsOnCircle * std::sqrt(std::max(at.variance, 1.0)) + (kSdsOnCircle - log_chernoff) / t) /
      2);
  const double points = 2 * half + 1;
  double sum = 1 / -std::expm1(-t);
  for (size_t k = 1; real(k) <= half; ++k) {
    if (real(k) * law.factors > kMostFactorsOnCircle) return chernoff;
    const double angle = kTwoPi * real(k) / points;
    const std::complex<double> turned = law.turned(t, angle);
    sum +=
        2 * (turned * std::polar(1.0, -angle * u) / (1.0 - std::polar(std::exp(-t), angle))).real();
    if (std::abs(turned) < kNegligibleTerm) break;
  }
  return std::min(chernoff, chernoff * sum / points);
}

double count_tail(const Split& events, bool trials) {
  const double total = events.own + events.peers;
  const double size = events.own_size + events.peers_size;
  if (!(events.own * size > total * events.own_size)) return 1;
  const double odds = events.own_size / events.peers_size;
  const double first =
      trials
          ? log_choose(events.own_size, events.own) + log_choose(events.peers_size, events.peers) -
                log_choose(size, total)
          : log_choose(total, events.own) + events.own * std::log(odds) - total * std::log1p(odds);
  double sum = 0;
  double term = 1;
  for (size_t more = 0; term > kNegligibleTerm * sum; ++more) {
    sum += term;
    const double own = events.own + real(more);
    const double peers = total - own;
    term *= peers / (own + 1) *
            (trials ? (events.own_size - own) / (events.peers_size - peers + 1) : odds);
  }
  return std::min(1.0, std::exp(first) * sum);
}

double hypergeometric_tail(const Split& events) {
  if (events.peers >= events.peers_size || events.own == 0) return 1;
  if (events.own > events.own_size) return 0;
  const double above = count_tail(events, true);
  if (above < 1) return above;
  return 1 -
         count_tail({events.peers + 1, events.own - 1, events.peers_size, events.own_size}, true);
}

// Minus the sum is gamma distributed, so its tail is a Poisson sum.
double product_tail(double sum_of_logs, double count) {
  const double x = -sum_of_logs;
  if (!(x > count - 1)) return 1;
  if (std::isinf(x)) return 0;
  double sum = 0;
  double term = 1;
  for (double k = count - 1; term > kNegligibleTerm * sum; --k) {
    sum += term;
    term *= k / x;
  }
  return std::min(1.0, sum * std::exp((count - 1) * std::log(x) - x - log_factorial(count - 1)));
}

}  // namespace outseq
