// Judges the readings of one variable, a moment at a time. docs/watch.md gives the method.
#ifndef OUTSEQ_CORE_WATCH_DETECTOR_H
#define OUTSEQ_CORE_WATCH_DETECTOR_H

#include <vector>

#include "../base/direction.h"
#include "report.h"
#include "tracker.h"

namespace outseq::watch {

struct Settings {
  std::vector<Direction> wanted;  // for each variable, or one for all
  double false_alarm_every = 0;   // moments
};

struct Reading {
  size_t member;
  double value;
  double time;
  bool baseline;  // it is known to be healthy
};

class Detector {
 public:
  Detector(const Settings& settings, State& state, size_t variable, Report& report);

  // Learns what the peers share at the moment that is closing, from three readings or more.
  // The first `fresh` belong to it, and the others are held from earlier ones.
  void begin_moment(const std::vector<Reading>& peers, size_t fresh);

  // A reading of that moment, or of an earlier one that had peers.
  void take(const Reading& reading, double moment);

  void end_moment(double time);

 private:
  Sensor& sensor(size_t member) { return state_.sensor(member, variable_); }
  void learn_anew();
  void follow_steps(Sensor& own, const Reading& reading, bool peers_move);
  void follow_gap(Sensor& own, const Reading& reading, const Residual& residual, size_t slot);
  void open(Sensor& own, const Reading& reading, Fault fault, double start);
  void accept(Sensor& own, const Reading& reading);
  void look_for_end(Sensor& own, const Reading& reading, size_t slot);
  bool is_night(size_t slot) const;
  void announce_end(size_t member, double time);
  void judge_standing(double time);
  bool wanted(Fault fault) const;

  const Settings& settings_;
  State& state_;
  size_t variable_;
  SharedState& shared_;
  Report& report_;
  Tracker tracker_;
  std::vector<Sensor*> healthy_;
  bool peers_move_ = false;
  bool counters_ = false;
  bool baseline_ = false;
};

// Makes the state that a sensor has learnt into an episode that began earlier, against a healthy
// sequence that would lie `gap` from the peers' median.
void adopt_episode(State& state, size_t sensor, const OpenEpisode& episode, double gap);

}  // namespace outseq::watch

#endif
