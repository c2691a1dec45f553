#include "moments.h"

#include <utility>

#include "../model/noise.h"
#include "rates.h"
#include "values.h"

namespace outseq::watch {

std::unique_ptr<Detector> make_detector(const Settings& settings, State& state, size_t variable,
                                        Report& report) {
  if (state.has_exposure) return std::make_unique<RateDetector>(settings, state, variable, report);
  return std::make_unique<ValueDetector>(settings, state, variable, report);
}

Moments::Moments(const Settings& settings, State& state, Report& report, Context& context)
    : state_(state), clock_(state.clock), report_(report), context_(context) {
  for (size_t v = 0; v < state.variables(); ++v)
    detectors_.push_back(make_detector(settings, state, v, report));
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
    if (clock_.moments > 0 && !member.muted_at(row.time))
      report_.events.push_back({row.member, row.time, Happening::kJoined});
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

// The reading is kept for the plot, and neither judged nor learnt from.
void Moments::pass_over(const Row& row, size_t variable, double moment) {
  Sensor& own = state_.sensor(row.member, variable);
  own.last_value = row.value(variable);
  own.values[slot_of(moment)] = own.last_value / row.exposure(state_);
  own.last_moment = moment;
  if (state_.members[row.member].muted_at(row.time)) {
    own.judged_moment = moment;
  } else {
    report_.count(row.member, Oddity::kAlone);
  }
}

void Moments::judge(size_t variable, const Row* first, const Row* end) {
  const size_t slot = slot_of(clock_.moments);
  const size_t members = state_.members.size();
  for (size_t index = 0; index < members; ++index)
    state_.sensor(index, variable).values[slot] = kNever;
  present_.assign(members, 0);
  peers_.clear();
  readings_.clear();
  size_t reporting = 0;
  for (const Row* row = first; row < end; ++row) {
    const double value = row->value(variable);
    if (std::isnan(value)) continue;
    const bool again = std::exchange(present_[row->member], 1) != 0;
    reporting += again ? 0 : 1;
    if (state_.members[row->member].muted_at(row->time)) continue;
    readings_.push_back({row->member, value, row->time, row->baseline, row->exposure(state_)});
    if (!again) peers_.push_back(readings_.back());
  }
  const size_t fresh = peers_.size();
  // Where few report at a time, as they do on change, the others stand by their last value.
  // Events happen once, so they stand for no later moment.
  const bool few =
      fresh > 0 && (fresh < kFewestPeers || 2 * reporting <= active_) && !state_.has_exposure;
  for (size_t index = 0; few && index < members; ++index) {
    const Sensor& own = state_.sensor(index, variable);
    const Member& member = state_.members[index];
    if (present_[index] == 0 && member.active() && !member.muted_at(member.time) &&
        own.last_moment == member.moment && !std::isnan(own.last_value) &&
        (fresh < kFewestPeers || member.pace >= 2 || member.moment + 1 == clock_.moments)) {
      peers_.push_back({index, own.last_value, member.time, false});
    }
  }
  const bool comparable = peers_.size() >= kFewestPeers;
  if (comparable) {
    detectors_[variable]->judge_moment(peers_, fresh, readings_);
    if (reporting == fresh) return;
  } else {
    state_.shared[variable].curves[slot] = kNever;
  }
  for (const Row* row = first; row < end; ++row) {
    const bool judged = comparable && !state_.members[row->member].muted_at(row->time);
    if (!judged && !std::isnan(row->value(variable))) pass_over(*row, variable, clock_.moments);
  }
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
    if (std::isnan(state_.shared[v].curves[slot_of(moment)]) || member.muted_at(row.time)) {
      pass_over(row, v, moment);
    } else {
      detectors_[v]->take_late(
          {row.member, row.value(v), row.time, row.baseline, row.exposure(state_)}, moment);
    }
  }
}

void Moments::check_presence(size_t index, double time) {
  Member& member = state_.members[index];
  member.unserved = 0;
  const double missed = clock_.moments - 1 - member.moment;
  if (member.muted_until <= time) {
    member.muted_until = kNever;
    if (member.status == code(Status::kSilent))
      report_.events.push_back({index, time, Happening::kSilent});
  }
  if (member.status == code(Status::kActive) &&
      missed >= kSilentAfter * member.pace + member.delay) {
    member.status = code(Status::kSilent);
    --active_;
    // The end of its mute will tell of it.
    if (!member.muted_at(time)) report_.events.push_back({index, time, Happening::kSilent});
  }
  if (member.status == code(Status::kSilent) && missed >= kForgottenAfter) {
    forget(index, time, state_, report_);
  }
}

void forget(size_t index, double time, State& state, Report& report) {
  const Event event = {index, time, Happening::kForgotten};
  const size_t before = report.events.size();
  for (size_t v = 0; v < state.variables(); ++v) {
    Sensor& own = state.sensor(index, v);
    for_open_episodes(own, [&](OpenEpisode& episode) {
      report.end(event, v, episode, state.members[index].time);
    });
    own = {};
  }
  state.members[index] = {};
  if (report.events.size() == before) report.events.push_back(event);
}

}  // namespace outseq::watch
