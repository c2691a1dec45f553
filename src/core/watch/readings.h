// A reading, its residual, and the latest readings as the watch has kept them.
#ifndef OUTSEQ_CORE_WATCH_READINGS_H
#define OUTSEQ_CORE_WATCH_READINGS_H

#include "../base/panel.h"
#include "../model/constants.h"
#include "state.h"

namespace outseq::watch {

struct Reading {
  size_t member;
  double value;
  double time;
  double exposure = 1;
  double effect = 0;      // of its covariates; for a rate, as a share of it
  bool baseline = false;  // it is known to be healthy
};

struct Residual {
  double expected = 0;
  double noise = 0;  // the sd of the reading; 0 where no healthy one ever moved
  double z = 0;      // the gap over that
  double score = 0;  // z, made standard normal for a healthy sequence as far as that is known
};

// One variable of a group.
class Variable {
 public:
  Variable(State& state, size_t index)
      : state_(state), index_(index), shared_(state.shared[index]) {}

 protected:
  Sensor& sensor(size_t member) const { return state_.sensor(member, index_); }
  std::vector<Episode>& episodes(size_t member) const {
    return state_.open[state_.place(member, index_)];
  }
  bool most_move(const std::vector<Reading>& peers) const {
    size_t moving = 0;
    for (const Reading& peer : peers)
      moving += peer.value != sensor(peer.member).last_value ? 1 : 0;
    return 2 * moving > peers.size();
  }
  bool is_peer(size_t member) const {
    const Member& one = state_.members[member];
    return one.active() && !one.muted_at(one.time);
  }

  // Its value is NaN where the member has none, or the moment says nothing.
  Reading reading_at(size_t member, size_t slot) const;
  double oldest_moment() const { return std::max(0.0, state_.clock.moments - (kRecent - 1)); }

  // The readings that are kept between two moments, from each member's `first_moment` on.
  size_t recent_readings(size_t member, double first = 0, double last = HUGE_VAL) const;
  std::vector<double> kept_moments(size_t member, double first, double last) const;
  Panel recent_panel(const std::vector<size_t>& members, double first = 0,
                     double last = HUGE_VAL) const;

  State& state_;
  size_t index_;
  SharedState& shared_;
};

// Of the covariates that a member had at a moment.
double effect_at(const Effect& effect, const State& state, size_t member, size_t slot);

// 1 if the reading stood still while the peers moved, -1 if it moved, and otherwise 0.
inline double repeats_of(const Sensor& own, double value, bool peers_move) {
  return value != own.last_value ? -1 : static_cast<double>(peers_move);
}

inline void count_step(Sensor& own, const Reading& reading, double repeats) {
  const double value = reading.value;
  own.run = repeats < 0 ? 0 : own.run + repeats;
  own.run_since = repeats < 0 ? reading.time : own.run_since;
  // No branch, which would be mispredicted half of the time.
  own.rises += static_cast<double>(value > own.last_value) - own.rises * (1 / kLongMemory);
  own.falls += static_cast<double>(value < own.last_value) - own.falls * (1 / kLongMemory);
}

// Most of the sequences hardly ever fall in this variable.
bool are_counters(const State& state, size_t variable);

}  // namespace outseq::watch

#endif
