#include "moments.h"

#include <utility>

#include "../peers/noise.h"

namespace outseq::watch {

Moments::Moments(const Settings& settings, State& state, Report& report, Context& context)
    : state_(state), clock_(state.clock), report_(report), context_(context) {
  for (size_t v = 0; v < state.variables(); ++v)
    detectors_.emplace_back(settings, state, v, report);
  for (const Member& member : state.members)
    active_ += member.status == code(Status::kActive) ? 1 : 0;
}

void Moments::arrive(const Row& row, double moment) {
  Member& member = state_.members[row.member];
  for (size_t v = 0; member.status != code(Status::kActive) && v < state_.variables(); ++v) {
    state_.sensor(row.member, v).last_moment = state_.sensor(row.member, v).judged_moment = moment;
  }
  if (member.status == code(Status::kActive)) {
    member.pace += (std::max(1.0, moment - member.moment) - member.pace) / kShortMemory;
    // An outage is no step.
    const double step = row.time - member.time;
    if (member.step == 0) member.step = std::max(0.0, step);
    if (step > 0)
      member.step += (std::min(step, kMostStepGrowth * member.step) - member.step) /
                     (step * kSilentAfter < member.step ? 2 : kShortMemory);
  } else {
    if (clock_.moments > 0) report_.events.push_back({row.member, row.time, Happening::kJoined});
    // One that is read rarely must not fall silent before each reading.
    if (member.status == code(Status::kSilent)) member.pace *= 2;
    member.status = code(Status::kActive);
    ++active_;
  }
  member.time = row.time;
  member.moment = moment;
}

void Moments::close(const Row* first, const Row* end) {
  for (const Row* row = first; row < end; ++row) {
    if (row->has_value(state_.variables())) arrive(*row, clock_.moments);
  }
  for (size_t v = 0; v < state_.variables(); ++v) judge(v, first, end);
  const double time = first->time;
  advance_clock(time, end[-1].time);
  for (size_t index = 0; index < state_.members.size(); ++index) check_presence(index, time);
  if (slot_of(clock_.moments) == 0) context_.poll();
}

void Moments::judge(size_t variable, const Row* first, const Row* end) {
  const size_t slot = slot_of(clock_.moments);
  const size_t members = state_.members.size();
  present_.assign(members, 0);
  peers_.clear();
  for (const Row* row = first; row < end; ++row) {
    const double value = row->value(variable);
    if (std::isnan(value) || std::exchange(present_[row->member], 1) != 0) continue;
    peers_.push_back({row->member, value, row->time, row->baseline});
  }
  const size_t fresh = peers_.size();
  // Where few report at a time, as they do on change, the others stand by their last value.
  const bool few =
      !peers_.empty() && (peers_.size() < kFewestPeers || 2 * peers_.size() <= active_);
  for (size_t index = 0; index < members; ++index) {
    Sensor& own = state_.sensor(index, variable);
    own.values[slot] = kNever;
    const Member& member = state_.members[index];
    if (few && present_[index] == 0 && member.status == code(Status::kActive) &&
        own.last_moment == member.moment && !std::isnan(own.last_value) &&
        (peers_.size() < kFewestPeers || member.pace >= 2 || member.moment + 1 == clock_.moments)) {
      peers_.push_back({index, own.last_value, member.time, false});
    }
  }
  SharedState& shared = state_.shared[variable];
  const bool comparable = peers_.size() >= kFewestPeers;
  if (comparable) {
    detectors_[variable].begin_moment(peers_, fresh);
  } else {
    shared.curves[slot] = kNever;
  }
  for (const Row* row = first; row < end; ++row) {
    const double value = row->value(variable);
    if (std::isnan(value)) continue;
    if (comparable) {
      detectors_[variable].take({row->member, value, row->time, row->baseline}, clock_.moments);
      continue;
    }
    Sensor& own = state_.sensor(row->member, variable);
    own.values[slot] = own.last_value = value;
    own.last_moment = clock_.moments;
    report_.count(row->member, Oddity::kAlone);
  }
  if (comparable) detectors_[variable].end_moment(end[-1].time);
}

void Moments::advance_clock(double first, double last) {
  if (first - clock_.latest > real(kRecent) * clock_.step && clock_.step > 0) {
    clock_.gap_from = clock_.latest;
    clock_.gap_to = first;
  }
  clock_.times[slot_of(clock_.moments)] = first;
  clock_.latest = last;
  ++clock_.moments;
  if (clock_.moments > kWarmUp && std::fmod(clock_.moments, kShortMemory) != 0) return;
  clock_.step = typical_positive(each(state_.members, [](const Member& member) {
    return member.status == code(Status::kActive) ? member.step : 0;
  }));
}

double Moments::moment_at(double time) const {
  const double oldest = std::max(0.0, clock_.moments - real(kRecent));
  double moment = clock_.moments - 1;
  while (moment >= oldest && time < clock_.times[slot_of(moment)] - clock_.step / 2) --moment;
  return moment >= oldest ? moment : -1;
}

void Moments::take_late(const Row& row) {
  const double moment = moment_at(row.time);
  if (!row.has_value(state_.variables())) return;
  if (moment < 0) return report_.count(row.member, Oddity::kTooLate);
  arrive(row, moment);
  Member& member = state_.members[row.member];
  member.delay = std::max(member.delay, clock_.moments - 1 - moment);
  for (size_t v = 0; v < state_.variables(); ++v) {
    if (std::isnan(row.value(v))) continue;
    if (std::isnan(state_.shared[v].curves[slot_of(moment)])) {
      state_.sensor(row.member, v).last_moment = moment;
      report_.count(row.member, Oddity::kAlone);
    } else {
      detectors_[v].take({row.member, row.value(v), row.time, row.baseline}, moment);
    }
  }
}

void Moments::check_presence(size_t index, double time) {
  Member& member = state_.members[index];
  member.unserved = 0;
  const double missed = clock_.moments - 1 - member.moment;
  if (member.status == code(Status::kActive) &&
      missed >= kSilentAfter * member.pace + member.delay) {
    member.status = code(Status::kSilent);
    --active_;
    report_.events.push_back({index, time, Happening::kSilent});
  }
  if (member.status == code(Status::kSilent) && missed >= kForgottenAfter) {
    forget(index, time, state_, report_);
  }
}

void forget(size_t index, double time, State& state, Report& report) {
  for (size_t v = 0; v < state.variables(); ++v) {
    Sensor& own = state.sensor(index, v);
    for_open_episodes(own, [&](OpenEpisode& episode) {
      report.end(index, v, episode, state.members[index].time);
    });
    own = {};
  }
  state.members[index] = {};
  report.events.push_back({index, time, Happening::kForgotten});
}

}  // namespace outseq::watch
