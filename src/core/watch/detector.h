// Judges the readings of one variable, a moment at a time. docs/watch.md gives the method.
#ifndef OUTSEQ_CORE_WATCH_DETECTOR_H
#define OUTSEQ_CORE_WATCH_DETECTOR_H

#include <vector>

#include "../base/direction.h"
#include "../base/negligible.h"
#include "../rule/judge.h"
#include "report.h"

namespace outseq::watch {

struct Settings {
  std::vector<Direction> wanted;  // for each variable, or one for all
  double false_alarm_every = 0;   // moments
  Negligible negligible = {};
};

struct Reading {
  size_t member;
  double value;
  double time;
  bool baseline;  // it is known to be healthy
  double exposure = 1;
};

// A detector says when a sequence begins and ceases to differ. This class keeps the episodes, and
// judges the differences that were always there; it leaves the model of the readings to its heirs.
class Detector {
 public:
  Detector(const Settings& settings, State& state, size_t variable, Report& report);
  Detector(const Detector&) = delete;
  Detector(Detector&&) = delete;
  Detector& operator=(const Detector&) = delete;
  Detector& operator=(Detector&&) = delete;
  virtual ~Detector() = default;

  // Judges the moment that is closing. `peers` has three readings or more, one for each member:
  // the first `fresh` belong to the moment, and the others are held from earlier ones.
  // `readings` are all of the moment's own.
  virtual void judge_moment(const std::vector<Reading>& peers, size_t fresh,
                            const std::vector<Reading>& readings) = 0;

  // A reading of an earlier moment that had peers.
  virtual void take_late(const Reading& reading, double moment) = 0;

  // Ends the member's episodes, and makes its present state its normal one.
  void accept(size_t member, double time);

 protected:
  Sensor& sensor(size_t member) { return state_.sensor(member, variable_); }
  bool wanted(Fault fault) const;
  bool has_negligible() const { return settings_.negligible.applies_to(variable_); }
  bool is_negligible(const OpenEpisode& episode) const {
    return settings_.negligible.covers(variable_, episode.value, episode.expected);
  }
  bool is_peer(size_t member) const;
  // The log of the readings that the watch should take for each false alarm.
  double log_odds(size_t peers) const;

  void begin(size_t member, OpenEpisode& place, const OpenEpisode& episode);
  // The episode was over at the time `end`, which is known at the time `now`.
  void recover(size_t member, OpenEpisode& episode, double end, double now);
  void replace(size_t member, OpenEpisode& episode, double end, double now);
  // A reading that is declared healthy ends every episode. Says whether an acute one was open.
  bool recover_by_baseline(const Reading& reading);
  // Whether a change that leaves a sequence at this gap has brought it back to its peers.
  static bool undoes_standing(const Sensor& own, Fault change, double gap);
  static void excuse_gap(Sensor& own, const Reading& reading);
  void judge_standing(double time);

  State& state_;
  size_t variable_;
  SharedState& shared_;

 private:
  virtual void make_normal(Sensor& own) = 0;
  // The comparison of the gaps, without its entries.
  virtual Comparison standing_comparison() const = 0;
  virtual Entry standing_entry(size_t member, double gap) = 0;
  // Sets the value and what was expected, in the sensor's standing episode.
  virtual void describe_standing(const Sensor& own, OpenEpisode& episode) const = 0;
  void judge_gaps(double time, bool excused);

  const Settings& settings_;
  Report& report_;
};

inline double sign_of(double fault) { return fault == code(Fault::kLower) ? -1 : 1; }

inline bool is_shift(double fault) {
  return fault == code(Fault::kHigher) || fault == code(Fault::kLower);
}

inline void count_step(Sensor& own, double value) {
  // No branch, which would be mispredicted half of the time.
  const double step = value - own.last_value;
  const double moved = std::abs(step) > 0 ? 1 : 0;
  const double rose = moved * (1 + std::copysign(1.0, step)) / 2;
  own.rises += rose - own.rises * (1 / kLongMemory);
  own.falls += moved - rose - own.falls * (1 / kLongMemory);
}

// Most of the sequences hardly ever fall in this variable.
bool are_counters(const State& state, size_t variable);

}  // namespace outseq::watch

#endif
