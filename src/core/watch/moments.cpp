#include "moments.h"

#include <utility>

#include "../model/noise.h"
#include "bet_detector.h"
#include "cusum_detector.h"

namespace outseq::watch {
namespace {

constexpr double kForgottenAfter = 10000;  // moments of silence
constexpr double kMostStepGrowth = 4;      // the most that one step of time counts, in usual ones

}  // namespace

std::unique_ptr<Detector> make_detector(const Settings& settings, State& state, size_t variable,
                                        Report& report, Context& context) {
  if (settings.identical) return std::make_unique<BetDetector>(settings, state, variable, report);
  return std::make_unique<CusumDetector>(settings, state, variable, report, context);
}

Moments::Moments(const Settings& settings, State& state, Report& report, Context& context)
    : state_(state), clock_(state.clock), report_(report), context_(context) {
  for (size_t v = 0; v < state.variables(); ++v)
    detectors_.push_back(make_detector(settings, state, v, report, context));
  for (const Member& member : state.members)
    active_ += member.status == code(Status::kActive) ? 1 : 0;
}

void Moments::arrive(const Row& row, double moment) {
  Member& member = state_.members[row.member];
  for (size_t v = 0; member.status != code(Status::kActive) && v < state_.variables(); ++v) {
    Sensor& own = state_.sensor(row.member, v);
    own.last_moment = own.judged_moment = moment;
    if (member.status == code(Status::kUnseen)) own.first_moment = moment;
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

// Only the first row that a member has at a moment is kept.
void Moments::keep(const Row& row, size_t slot) {
  const Columns& columns = state_.columns;
  for (size_t v = 0; v < columns.variables(); ++v) {
    Sensor& own = state_.sensor(row.member, v);
    if (std::isnan(own.values[slot])) own.values[slot] = row.value(v) / row.exposure(v, columns);
    if (std::isnan(own.first_time) && !std::isnan(row.value(v))) own.first_time = row.time;
  }
  const size_t roles = state_.roles.empty() ? 0 : columns.roles();
  for (size_t role = 0; role < roles; ++role) {
    double& kept = state_.roles[row.member * roles + role].values[slot];
    if (std::isnan(kept)) kept = row.value(columns.variables() + role);
  }
}

Reading Moments::reading_of(const Row& row, size_t variable, size_t slot) const {
  const Effect& effect = state_.effects[variable];
  return {row.member,
          row.value(variable),
          row.time,
          row.exposure(variable, state_.columns),
          effect.empty() ? 0 : effect_at(effect, state_, row.member, slot),
          row.baseline};
}

void Moments::close(const Row* first, const Row* end) {
  const size_t slot = slot_of(clock_.moments);
  clock_.times[slot] = first->time;
  for (Sensor& own : state_.sensors) own.values[slot] = kNever;
  for (Role& role : state_.roles) role.values[slot] = kNever;
  for (const Row* row = first; row < end; ++row) {
    if (!row->has_value(state_.variables())) continue;
    arrive(*row, clock_.moments);
    keep(*row, slot);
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
  own.last_moment = moment;
  if (state_.members[row.member].muted_at(row.time)) {
    own.judged_moment = moment;
    own.first_moment = moment + 1;
  } else {
    report_.count(row.member, Oddity::kAlone);
  }
}

void Moments::judge(size_t variable, const Row* first, const Row* end) {
  const size_t slot = slot_of(clock_.moments);
  const size_t members = state_.members.size();
  present_.assign(members, 0);
  readings_.resize(static_cast<size_t>(end - first));
  size_t count = 0;
  size_t reporting = 0;
  for (const Row* row = first; row < end; ++row) {
    if (std::isnan(row->value(variable))) continue;
    reporting += std::exchange(present_[row->member], 1) == 0 ? 1 : 0;
    if (!state_.members[row->member].muted_at(row->time))
      readings_[count++] = reading_of(*row, variable, slot);
  }
  readings_.resize(count);
  // Mostly each member has one row, and the peers are the readings.
  if (reporting == static_cast<size_t>(end - first) && count == active_ && count == reporting &&
      count >= kFewestPeers)
    return detectors_[variable]->judge_moment(readings_, count, readings_);
  peers_.clear();
  for (const Reading& reading : readings_) {
    if (std::exchange(present_[reading.member], 2) == 1) peers_.push_back(reading);
  }
  const size_t fresh = peers_.size();
  // Where few report at a time, as they do on change, the others stand by their last value.
  // Events happen once, so they stand for no later moment.
  const bool few = fresh > 0 && (fresh < kFewestPeers || 2 * reporting <= active_) &&
                   state_.columns.exposed[variable] == 0 && state_.columns.covariates == 0;
  for (size_t index = 0; few && index < members; ++index) {
    const Sensor& own = state_.sensor(index, variable);
    const Member& member = state_.members[index];
    if (present_[index] == 0 && member.active() && !member.muted_at(member.time) &&
        own.last_moment == member.moment && !std::isnan(own.last_value) &&
        (fresh < kFewestPeers || member.pace >= 2 || member.moment + 1 == clock_.moments)) {
      peers_.push_back({index, own.last_value, member.time});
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
  clock_.latest = last;
  ++clock_.moments;
  if (clock_.moments > kBurnIn && slot_of(clock_.moments) % (2 * kSurveyEvery) != 0) return;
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
  keep(row, slot_of(moment));
  Member& member = state_.members[row.member];
  member.delay = std::max(member.delay, clock_.moments - 1 - moment);
  for (size_t v = 0; v < state_.variables(); ++v) {
    if (std::isnan(row.value(v))) continue;
    if (std::isnan(state_.shared[v].curves[slot_of(moment)]) || member.muted_at(row.time)) {
      pass_over(row, v, moment);
    } else {
      detectors_[v]->take_late(reading_of(row, v, slot_of(moment)), moment);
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
    for (const Episode& episode : std::exchange(state.open[state.place(index, v)], {}))
      report.end(event, v, episode, state.members[index].time);
    state.sensor(index, v) = {};
  }
  state.members[index] = {};
  if (report.events.size() == before) report.events.push_back(event);
}

}  // namespace outseq::watch
