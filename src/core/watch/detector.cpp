#include "detector.h"

#include "../model/noise.h"

namespace outseq::watch {

Detector::Detector(const Settings& settings, State& state, size_t variable, Report& report)
    : state_(state),
      variable_(variable),
      shared_(state.shared[variable]),
      settings_(settings),
      report_(report) {}

bool Detector::wanted(Fault fault) const {
  const Direction asked = settings_.wanted[variable_ % settings_.wanted.size()];
  return asked == Direction::kNone ||
         fault == (asked == Direction::kHigher ? Fault::kHigher : Fault::kLower);
}

bool Detector::is_peer(size_t member) const {
  const Member& one = state_.members[member];
  return one.active() && !one.muted_at(one.time);
}

double Detector::log_odds(size_t peers) const {
  return std::log(settings_.false_alarm_every * real(peers * state_.variables()));
}

void Detector::begin(size_t member, OpenEpisode& place, const OpenEpisode& episode) {
  place = episode;
  place.number = ++state_.episodes;
  report_.events.push_back(
      {member, place.alarm, Happening::kAlarm, Episode{member, variable_, place}});
}

void Detector::recover(size_t member, OpenEpisode& episode, double end, double now) {
  size_t open = 0;
  for (size_t v = 0; v < state_.variables(); ++v)
    for_open_episodes(state_.sensor(member, v), [&](const OpenEpisode&) { ++open; });
  report_.end({member, now, open > 1 ? Happening::kEased : Happening::kRecovered}, variable_,
              episode, end);
}

void Detector::replace(size_t member, OpenEpisode& episode, double end, double now) {
  report_.end({member, now, Happening::kReplaced}, variable_, episode, end);
}

bool Detector::recover_by_baseline(const Reading& reading) {
  Sensor& own = sensor(reading.member);
  const bool acute = own.depth() > 0;
  for_open_episodes(own, [&](OpenEpisode& episode) {
    recover(reading.member, episode, reading.time, reading.time);
  });
  return acute;
}

void Detector::accept(size_t member, double time) {
  Sensor& own = sensor(member);
  make_normal(own);
  for_open_episodes(own, [&](OpenEpisode& episode) {
    report_.end({member, time, Happening::kAccepted}, variable_, episode, time);
  });
  own.clear_sums();
  own.excused_gap = own.gap;
  own.excusing = kExcusedReadings;
}

void Detector::excuse_gap(Sensor& own, const Reading& reading) {
  if (!reading.baseline && own.excusing == 0) return;
  own.excused_gap = own.gap;
  own.excusing = std::max(own.excusing - 1, 0.0);
}

bool Detector::undoes_standing(const Sensor& own, Fault change, double gap) {
  return own.depth() == 0 && own.standing.open() && is_shift(code(change)) &&
         code(change) != own.standing.fault &&
         2 * std::abs(gap - own.excused_gap) < own.standing.size;
}

// A sequence with a baseline is judged by how far it has moved from it. One without is judged by
// its gap among the others' whole gaps, which show how far healthy sequences lie apart.
void Detector::judge_standing(double time) {
  size_t excused = 0;
  size_t others = 0;
  for (size_t j = 0; j < state_.members.size(); ++j) {
    if (is_peer(j)) ++(sensor(j).excused_gap != 0 ? excused : others);
  }
  if (excused > 0) judge_gaps(time, true);
  if (others > 0) judge_gaps(time, false);
}

void Detector::judge_gaps(double time, bool excused) {
  Comparison gaps = standing_comparison();
  for (size_t j = 0; j < state_.members.size(); ++j) {
    const Sensor& own = sensor(j);
    if (is_peer(j) && own.gap_count >= kWarmUp)
      gaps.entries.push_back(standing_entry(j, excused ? own.standing_gap() : own.gap));
  }
  if (gaps.entries.size() < kFewestPeers) return;
  const Judgement judgement = judge(gaps);
  for (size_t i = 0; i < gaps.entries.size(); ++i) {
    const size_t j = gaps.entries[i].sequence;
    Sensor& own = sensor(j);
    if ((own.excused_gap != 0) != excused) continue;
    const Fault fault = gaps.entries[i].value > judgement.centre ? Fault::kHigher : Fault::kLower;
    if (own.standing.open()) {
      const bool halved = 2 * sign_of(own.standing.fault) * own.standing_gap() <= own.standing.size;
      if (halved && judgement.p[i] >= 1) recover(j, own.standing, time, time);
    } else if (own.depth() == 0 && wanted(fault) &&
               judgement.p[i] * real(state_.variables()) <= kStandingAlpha) {
      OpenEpisode episode = {code(fault), own.first_time, time, std::abs(own.standing_gap())};
      describe_standing(own, episode);
      if (!is_negligible(episode)) begin(j, own.standing, episode);
    }
    if (own.standing.open() && std::isnan(own.standing.value)) describe_standing(own, own.standing);
  }
}

bool are_counters(const State& state, size_t variable) {
  size_t active = 0;
  size_t rising = 0;
  for (size_t j = 0; j < state.members.size(); ++j) {
    if (!state.members[j].active()) continue;
    const Sensor& own = state.sensors[j * state.variables() + variable];
    ++active;
    rising += is_counter(own.rises, own.falls) ? 1 : 0;
  }
  return 2 * rising > active;
}

}  // namespace outseq::watch
