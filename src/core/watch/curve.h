// What peers of measured values show together at a moment: their curve and their volatility.
#ifndef OUTSEQ_CORE_WATCH_CURVE_H
#define OUTSEQ_CORE_WATCH_CURVE_H

#include "readings.h"

namespace outseq::watch {

constexpr double kWinsorised = 4;  // one reading teaches as much as one this many sds out, at most
constexpr double kMostZ = 500;
constexpr double kNormalScatter = 0.55;  // that of normal residuals whose noise is known
constexpr double kLeastScale = 0.002;    // of a sequence that shows where the curve is

class CurveTracker : private Variable {
 public:
  using Variable::Variable;

  // Sets the curve and the scale of the moment that is closing.
  void place_moment(const std::vector<Reading>& peers, size_t fresh);

  // The curve or the scatter has jumped at that moment, so it teaches nothing.
  bool jumped() const { return jumped_; }

  void measure_rounding(const std::vector<size_t>& members);

 private:
  double find_curve(const std::vector<Reading>& peers);
  void measure_sizes(double curve);
  double measure_volatility(double curve);
  void learn_anew();
  void measure_steps(const std::vector<Reading>& peers, size_t fresh);

  SharedValues& values_ = shared_.values;
  bool jumped_ = false;
  std::vector<double> curves_;  // where each peer puts the curve,
  std::vector<double> noises_;  // and how surely
  std::vector<double> scratch_;
};

}  // namespace outseq::watch

#endif
