// The detector for measured values.
#ifndef OUTSEQ_CORE_WATCH_VALUES_H
#define OUTSEQ_CORE_WATCH_VALUES_H

#include "detector.h"
#include "onset.h"
#include "tracker.h"

namespace outseq::watch {

class ValueDetector final : public Detector {
 public:
  using Detector::Detector;

  void judge_moment(const std::vector<Reading>& peers, size_t fresh,
                    const std::vector<Reading>& readings) override;
  void take_late(const Reading& reading, double moment) override { take(reading, moment); }

 private:
  void begin_moment(const std::vector<Reading>& peers, size_t fresh);
  void take(const Reading& reading, double moment);
  void end_moment(const Reading& last);
  void learn_anew();
  void follow_steps(Sensor& own, const Reading& reading, bool peers_move);
  void follow_gap(Sensor& own, const Reading& reading, const Residual& residual, size_t slot);
  void open(Sensor& own, const Reading& reading, const Onset& onset, const Residual& residual);
  bool matters(Sensor& own, const Reading& reading, const Onset& onset, const Residual& residual);
  void look_for_end(Sensor& own, const Reading& reading, size_t slot);
  bool is_night(size_t slot) const;
  double gap_unit() const;

  void make_normal(Sensor& own) override;
  Comparison standing_comparison() const override;
  Entry standing_entry(size_t member, double gap) override;
  void describe_standing(const Sensor& own, OpenEpisode& episode) const override;

  Tracker tracker_{shared_};
  std::vector<Sensor*> healthy_;
  bool peers_move_ = false;
  // Of the moment's readings. They teach the share of far ones together, so that their order
  // does not matter.
  double judged_ = 0;
  double far_ = 0;
  double tall_ = 0;
  std::array<double, 2> lingering_{};
};

// Makes the state that a sensor has learnt into an episode that began earlier, against a healthy
// sequence that would lie `gap` from the peers' median.
void adopt_episode(State& state, size_t sensor, const OpenEpisode& episode, double gap);

}  // namespace outseq::watch

#endif
