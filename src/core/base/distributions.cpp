#include "distributions.h"

#include <algorithm>
#include <cmath>

#include "order.h"

namespace outseq {
namespace {

// By Stirling's series, as std::lgamma() writes to a global.
double log_gamma(double x) {
  double product = 1;
  while (x < 12) product *= x++;
  const double r = 1 / square(x);
  const double series = (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r / 1680))) / x;
  return (x - 0.5) * std::log(x) - x + 0.9189385332046727 + series - std::log(product);
}

// The regularised incomplete beta function I_x(a, b), where y = 1 - x. Its continued
// fraction (DLMF 8.17.22) is evaluated by Lentz's method.
double incomplete_beta(double x, double y, double a, double b) {
  if (!(x > 0)) return 0;
  if (x > (a + 1) / (a + b + 2)) return 1 - incomplete_beta(y, x, b, a);
  double fraction = 1;
  double c = 1;
  double d = 0;
  for (int i = 1; i < 2000; ++i) {
    const double m = std::floor(i / 2.0);
    const double numerator = i % 2 == 1 ? -(a + m) * (a + b + m) : m * (b - m);
    const double term = numerator * x / ((a + i - 1) * (a + i));
    d = 1 / (1 + term * d);
    c = 1 + term / c;
    fraction *= c * d;
    if (std::abs(c * d - 1) < 1e-14) break;
  }
  const double log_beta = log_gamma(a) + log_gamma(b) - log_gamma(a + b);
  return std::exp(a * std::log(x) + b * std::log(y) - log_beta) / (a * fraction);
}

// Solves tail(x) = p by secants on log scales, inside a bracket.
template <typename Tail>
double invert(double p, Tail tail) {
  if (p >= 1) return 0;
  const auto excess = [&](double log_x) {
    return std::log(std::max(tail(std::exp(log_x)), 1e-300) / std::max(p, 1e-250));
  };
  double low = -40;
  double high = 600;
  double x = 1.5;
  double fx = excess(x);
  double next = x + (fx > 0 ? 0.3 : -0.3);
  for (int step = 0; step < 200 && std::abs(fx) > 1e-11; ++step) {
    (fx > 0 ? low : high) = x;
    if (!(next > low && next < high)) next = std::clamp((low + high) / 2, x - 4, x + 4);
    const double f_next = excess(next);
    const double secant = next - f_next * (next - x) / (f_next - fx);
    x = next;
    fx = f_next;
    next = secant;
  }
  return std::exp(x);
}

}  // namespace

// These are digamma and trigamma, by their recurrence and asymptotic series.
LogChiSquare::LogChiSquare(double df) {
  double x = df / 2;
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

double normal_tail(double z) { return std::erfc(z / std::sqrt(2.0)); }

// Newton's method on the log of the tail. That is concave, and below -z^2 / 2, so the steps fall
// towards the root from the first guess.
double normal_quantile(double p) {
  constexpr double kTwiceDensityAtZero = 0.7978845608028654;
  constexpr int kMostSteps = 20;
  double z = std::sqrt(-2 * std::log(std::clamp(p, 1e-300, 1.0)));
  for (int i = 0; i < kMostSteps; ++i) {
    const double tail = normal_tail(z);
    const double step = std::log(p / tail) * tail / (kTwiceDensityAtZero * std::exp(-z * z / 2));
    if (!(step > 1e-13)) break;
    z -= step;
  }
  return z;
}

double f_tail(double x, double df1, double df2) {
  if (!(x > 0)) return 1;
  const double total = df2 + df1 * x;
  return incomplete_beta(df2 / total, df1 * x / total, df2 / 2, df1 / 2);
}

double f_quantile(double p, double df1, double df2) {
  return invert(p, [&](double x) { return f_tail(x, df1, df2); });
}

double student_tail(double t, double df) { return f_tail(square(t), 1, df); }

double student_quantile(double p, double df) { return std::sqrt(f_quantile(p, 1, df)); }

}  // namespace outseq
