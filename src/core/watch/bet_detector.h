// The detector for identical peers: an e-detector on the bets of the sequential test.
//
// If the sequences in play are healthy, every order of a moment's readings is equally likely. So
// for a bet w that does not depend on that order,
//
//   e = w(y_j) / mean over k in play of w(y_k)
//
// has the mean 1. Each moment stakes 1 in all, shared evenly among sensors and bets, and a bet's
// capital becomes R = (R + stake) e. The total capital less the number of moments is then a
// supermartingale. An alarm needs a capital of `false_alarm_every`, so by optional stopping the
// mean time to a false one is at least that. docs/watch.md has the assumptions.
#ifndef OUTSEQ_CORE_WATCH_BET_DETECTOR_H
#define OUTSEQ_CORE_WATCH_BET_DETECTOR_H

#include "detector.h"

namespace outseq::watch {

class BetDetector final : public Detector {
 public:
  using Detector::Detector;

  void judge_moment(const std::vector<Reading>& peers, size_t fresh,
                    const std::vector<Reading>& readings) override;
  void take_late(const Reading& reading, double moment) override;
  void accept(size_t member, double time) override;

 private:
  Residual residual(const Model& model, const Reading& reading, size_t slot) const override;
  double sensitivity(const Model& model, const Reading& reading, size_t slot) const override;

  bool gather_play(double moment);
  void settle(double centre, double scale, double stake, size_t only);
  void take(const Reading& reading, double moment, bool peers_move);
  void raise_alarms(double now);
  double stake() const;

  std::vector<Reading> play_;
  std::vector<double> values_;
  std::vector<Bank> weights_;
  std::vector<size_t> alarmed_;
};

}  // namespace outseq::watch

#endif
