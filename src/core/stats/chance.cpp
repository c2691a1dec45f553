#include "chance.h"

#include <array>
#include <cmath>
#include <map>

#include "order.h"

namespace outseq {
namespace {

constexpr double kRootHalf = 0.7071067811865476;
constexpr double kRootTwoOverPi = 0.7978845608028654;

// P(chi-square > x), by its finite series.
double chi_square_chance(double x, size_t dimensions) {
  const bool odd = dimensions % 2 == 1;
  double chance = odd ? std::erfc(std::sqrt(x / 2)) : 0;
  if (dimensions == 1) return chance;
  double term = std::exp(-x / 2) * (odd ? kRootTwoOverPi * std::sqrt(x) : 1);
  for (size_t d = odd ? 3 : 2; d <= dimensions; d += 2) {
    chance += term;
    term *= x / real(d);
  }
  return chance;
}

// The integral of weight(S) over the unscaled density of S, the root of a
// chi-square over its `freedom`. The trapezoid rule in log S is good to 1e-6.
template <typename Weight>
double integrate(double freedom, double peak, Weight weight) {
  const double width = 1 / std::sqrt(2 * freedom);
  const double step = std::min(0.25, width / 2);
  const auto nodes = static_cast<int>((14 / freedom + 12 * width) / step);
  double sum = 0;
  for (int node = 0; node <= nodes; ++node) {
    const double log_s = std::log(peak) + 6 * width - node * step;
    const double s = std::exp(log_s);
    sum += std::exp(freedom * (log_s + (1 - s * s) / 2)) * weight(s);
  }
  return sum;
}

// Solves chance_at(x) = chance by secants on log scales, inside a bracket.
template <typename Function>
double invert(double chance, double guess, Function chance_at) {
  const auto excess = [&](double log_x) {
    return std::log(std::max(chance_at(std::exp(log_x)), 1e-300) / chance);
  };
  double low = -20;
  double high = 300;
  double x = std::log(guess);
  double fx = excess(x);
  double next = x + (fx > 0 ? 0.1 : -0.1);
  for (int step = 0; step < 100 && std::abs(fx) > 1e-9; ++step) {
    (fx > 0 ? low : high) = x;
    if (!(next > low && next < high)) next = std::clamp((low + high) / 2, x - 1, x + 1);
    const double f_next = excess(next);
    const double secant = next - f_next * (next - x) / (f_next - fx);
    x = next;
    fx = f_next;
    next = secant;
  }
  return std::exp(x);
}

}  // namespace

double normal_chance(double z) { return std::erfc(z * kRootHalf); }

double normal_multiple(double chance) {
  if (chance >= 1) return 0;
  chance = std::max(chance, 1e-250);
  return invert(chance, std::sqrt(-2 * std::log(chance)), normal_chance);
}

double stray_chance(double multiple, const Strays& model) {
  if (!(multiple < 1e130)) return 0;
  if (!(multiple > 0)) return 1;
  const double dimensions = real(model.dimensions);
  const double freedom = model.freedom * dimensions;
  const double strays = real(model.strays);
  // Near the integrand's peak, log P(|Z| > z) falls at the rate z + 0.8.
  const double a = freedom + strays * dimensions * square(multiple);
  const double b = model.dimensions == 1 ? 0.4 * strays * multiple : 0;
  const double peak = freedom / (b + std::sqrt(b * b + a * freedom));
  const double part = integrate(freedom, peak, [&](double s) {
    const double one = chi_square_chance(dimensions * square(multiple * s), model.dimensions);
    return model.strays == 1 ? one : std::pow(one, strays);
  });
  return std::min(1.0, part / integrate(freedom, 1, [](double /*s*/) { return 1.0; }));
}

// Groups of one size ask for the same few values again and again.
double stray_multiple(double chance, const Strays& model) {
  if (chance >= 1) return 0;
  thread_local std::map<std::array<double, 4>, double> known;
  if (known.size() > 4096) known.clear();
  const auto [place, added] =
      known.try_emplace({chance, model.freedom, real(model.strays), real(model.dimensions)});
  if (added) {
    place->second = invert(std::max(chance, 1e-100), 4,
                           [&](double multiple) { return stray_chance(multiple, model); });
  }
  return place->second;
}

}  // namespace outseq
