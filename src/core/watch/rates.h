// The detector for counts of events out of an exposure.
#ifndef OUTSEQ_CORE_WATCH_RATES_H
#define OUTSEQ_CORE_WATCH_RATES_H

#include "detector.h"

namespace outseq::watch {

// One sequence's events y at a moment, out of the total T of its own and its peers'. If it is
// healthy, y is binomial with the share p, whatever the rate of that moment.
struct Share {
  double events;
  double total;
  double share;

  double mean() const { return total * share; }
  // For odds that are higher by the factor r: y log(r) - T log(1 - p + p r).
  double log_likelihood_ratio(double log_ratio) const;
  double deviance() const;
};

class RateDetector final : public Detector {
 public:
  using Detector::Detector;

  void judge_moment(const std::vector<Reading>& peers, size_t fresh,
                    const std::vector<Reading>& readings) override;
  void take_late(const Reading& reading, double moment) override;

 private:
  // The events of the peers, and their exposure times each one's factor.
  struct Pool {
    double events = 0;
    double exposure = 0;
  };

  Share share_of(const Reading& reading, const Pool& peers);
  Pool without(const Pool& pool, const Reading& reading);
  Pool pool_peers(const std::vector<Reading>& peers);
  void take(const Reading& reading, const Pool& peers, double moment);
  void look_for_onset(const Reading& reading, const Share& share);
  void look_for_end(const Reading& reading, const Share& share, const Tally& tally);
  void open(const Reading& reading, Fault fault, double start);
  void survey();
  double dispersion(const Sensor& own) const;
  double least_log_ratio(const Sensor& own) const;

  void make_normal(Sensor& own) override;
  Comparison standing_comparison() const override;
  Entry standing_entry(size_t member, double gap) override;
  void describe_standing(const Sensor& own, OpenEpisode& episode) const override;

  std::vector<double> pooled_;  // each member's weighted exposure in the pool, or 0
  std::vector<double> scratch_;
};

}  // namespace outseq::watch

#endif
