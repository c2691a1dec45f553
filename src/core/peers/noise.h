// How the noise depends on the expected value, on rounding and on time.
#ifndef OUTSEQ_CORE_PEERS_NOISE_H
#define OUTSEQ_CORE_PEERS_NOISE_H

#include <vector>

#include "../base/order.h"
#include "constants.h"

namespace outseq {

// The step to which readings are rounded, from some gaps between them: the 40th percentile of those
// that are not 0, times min(1, 3 * the share that are 0). It is 0 for continuous readings, and the
// size of a typical event where most readings are equal. Gaps within `tie` count as 0.
double resolution_of(std::vector<double> gaps, double tie);

inline double resolution_from(double small_step, double tied_share) {
  return small_step * std::min(1.0, 3 * tied_share);
}

// The levels that lie one step from their median.
size_t count_on_next_step(const std::vector<double>& levels, double resolution);

// Steady readings are rounded levels if they rest on neighbouring steps. Where all but one of
// many rest on one value, as counts of errors do, leaving it is a real difference.
bool are_rounded(const std::vector<double>& levels, double resolution);

// The mean of the smallest sizes, which one outlier among three cannot set. It reorders them.
double calm_mean(std::vector<double>& sizes);

// The lower median of the positive values, or 0.
double typical_positive(std::vector<double> values);

// The readings that are worth one independent one, at lag-one autocorrelation phi.
inline double variance_inflation(double phi) {
  phi = std::clamp(phi, 0.0, kMostAutocorrelation);
  return (1 + phi) / (1 - phi);
}

// A sequence's scale over the peers', shrunk to 1 unless it is well beyond `tolerance`.
inline double shrunk_gain(double ratio, double tolerance = kGainTolerance) {
  const double far = square(square((ratio - 1) / (tolerance * (ratio + 1) / 2)));
  return 1 + (ratio - 1) * far / (1 + far);
}

// A cumulative counter rises often, and falls only when it is reset.
inline bool is_counter(double rises, double falls) {
  return rises >= real(kNoiseBins) && falls <= kGlitchShare * rises;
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
