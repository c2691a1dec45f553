// How the noise depends on the expected value and on time.
#ifndef OUTSEQ_CORE_MODEL_NOISE_H
#define OUTSEQ_CORE_MODEL_NOISE_H

#include <vector>

#include "../base/order.h"
#include "constants.h"

namespace outseq {

// The readings at each end that are pulled in to the next one: at least one of four or more.
inline size_t glitches_among(size_t n) {
  return n < 4 ? 0 : std::max<size_t>(1, static_cast<size_t>(kGlitchShare * real(n)));
}

// The mean of the smallest sizes, which one outlier among three cannot set. It reorders them.
double calm_mean(std::vector<double>& sizes);

// The lower median of the positive values, or 0.
double typical_positive(std::vector<double> values);

// (1 + phi) / (1 - phi) readings are worth one independent one, at lag-one autocorrelation phi.
inline double variance_inflation(double phi) {
  // Even a smooth curve is worth one reading in 12.
  constexpr double kMostAutocorrelation = 0.85;
  phi = std::clamp(phi, 0.0, kMostAutocorrelation);
  return (1 + phi) / (1 - phi);
}

// A cumulative counter rises often, and falls only when it is reset.
constexpr double kMostResetShare = 0.02;

inline bool is_counter(double rises, double falls) {
  constexpr double kFewestRises = 16;
  return rises >= kFewestRises && falls <= kMostResetShare * rises;
}

// The noise as a function of the expected value, relative to its mean. It is measured in
// bins and interpolated, so it can be flat, or grow as it does for counts or gains. As far
// as the bins differ by chance alone, it is flat.
class NoiseCurve {
 public:
  struct Point {
    double expected;
    double residual;
  };

  // Sums up the sizes of the residuals in one bin.
  using Size = double (*)(std::vector<double>& sizes);

  NoiseCurve(std::vector<Point> points, double tie, Size size = calm_mean,
             double least = kLeastNoise);

  double at(double expected) const;

 private:
  std::vector<double> expected_;
  std::vector<double> noise_;
};

}  // namespace outseq

#endif
