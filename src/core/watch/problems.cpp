#include "problems.h"

#include "../model/noise.h"
#include "moments.h"

namespace outseq::watch {
namespace {

struct Diagnosis {
  Problem problem = Problem::kNone;
  double since = kNever;
};

double time_of_moment(const Clock& clock, double moment) {
  return clock.times[slot_of(std::max({moment, clock.moments - real(kRecent), 0.0}))];
}

// `queued` is the time of the member's first waiting row, and `stalled` says that no moment closes.
Diagnosis diagnose(State& state, const Report& report, size_t index, double queued, bool stalled,
                   const std::vector<char>& counters) {
  const Member& member = state.members[index];
  const Clock& clock = state.clock;
  const auto had = [&](Oddity oddity) {
    return report.oddities[index][static_cast<size_t>(oddity)] > 0;
  };
  if (member.muted_at(std::fmax(clock.latest, -HUGE_VAL))) return {Problem::kMuted, clock.latest};
  if (stalled) return {Problem::kFewPeers, std::isnan(clock.latest) ? queued : clock.latest};
  if (member.status != code(Status::kActive)) {
    const bool ahead = queued - clock.latest > kSilentAfter * clock.step && clock.step > 0;
    if (ahead) return {Problem::kAhead, std::isnan(member.time) ? clock.latest : member.time};
    if (had(Oddity::kTooLate) || (had(Oddity::kRepeated) && member.status == code(Status::kSilent)))
      return {Problem::kBehind, clock.latest};
    return member.status == code(Status::kSilent) ? Diagnosis{Problem::kSilent, member.time}
                                                  : Diagnosis{Problem::kLearning, queued};
  }
  Diagnosis found;
  for (size_t v = 0; v < state.variables(); ++v) {
    const Sensor& own = state.sensor(index, v);
    const double patience = kSilentAfter * member.pace;
    if (member.moment - own.last_moment >= patience)
      return {Problem::kNoValues, time_of_moment(clock, own.last_moment + 1)};
    if (member.moment - own.judged_moment >= patience)
      return {Problem::kFewPeers, time_of_moment(clock, own.judged_moment + 1)};
    if (counters[v] != 0) found = {Problem::kCounter, own.first_time};
    if (own.model.count < kBurnIn && state.open[state.place(index, v)].empty() &&
        found.problem == Problem::kNone)
      found = {Problem::kLearning, member.time};
  }
  return found;
}

// The causes that lie in a feed's clocks or peers explain why no moment closes.
bool explains_stop(Problem problem) {
  return problem == Problem::kFewPeers || problem == Problem::kAhead ||
         problem == Problem::kBehind || problem == Problem::kMuted;
}

// Silence has events of its own, and learning ends by itself.
bool is_announced(double problem) {
  return problem != code(Problem::kNone) && problem != code(Problem::kSilent) &&
         problem != code(Problem::kLearning);
}

std::vector<double> first_queued_times(const State& state) {
  std::vector<double> times(state.members.size(), kNever);
  for (const Row& row : unpack_queue(state.queue, state.columns.size())) {
    if (std::isnan(times[row.member])) times[row.member] = row.time;
  }
  return times;
}

}  // namespace

bool is_overdue(const Clock& clock, const std::vector<Member>& members, double present) {
  double delay = 0;
  for (const Member& member : members) delay = std::max(delay, member.delay);
  return clock.step > 0 && present - clock.latest > (kSilentAfter + delay) * clock.step;
}

void find_problems(double latest, double present, State& state, Report& report) {
  Clock& clock = state.clock;
  if (clock.latest > clock.stopped_at) clock.stopped_at = kNever;
  if (is_overdue(clock, state.members, present)) clock.stopped_at = clock.latest;
  const std::vector<double> queued = first_queued_times(state);
  double delay = 0;
  double unserved = 0;
  for (const Member& member : state.members) {
    delay = std::max(delay, member.delay);
    unserved = std::max(unserved, member.unserved);
  }
  std::vector<char> counters(state.variables());
  for (size_t v = 0; v < counters.size(); ++v) counters[v] = are_counters(state, v) ? 1 : 0;
  for (size_t index = 0; index < state.members.size(); ++index) {
    Member& member = state.members[index];
    const bool gone = member.status == code(Status::kUnseen) && std::isnan(queued[index]);
    Diagnosis found = gone ? Diagnosis{}
                           : diagnose(state, report, index, queued[index],
                                      unserved >= kSilentAfter + delay, counters);
    if (!gone && !std::isnan(clock.stopped_at) && !explains_stop(found.problem))
      found = {Problem::kStopped, clock.stopped_at};
    if (member.problem == code(found.problem)) continue;
    const double time = found.problem == Problem::kStopped ? std::fmax(latest, present) : latest;
    if (is_announced(code(found.problem))) {
      report.events.push_back({index, time, Happening::kUnjudged});
    } else if (is_announced(member.problem) && found.problem != Problem::kSilent && !gone) {
      report.events.push_back({index, time, Happening::kJudged});
    }
    member.problem = code(found.problem);
    member.problem_since =
        found.problem != Problem::kNone && std::isnan(found.since) ? latest : found.since;
  }
}

void make_room(size_t room, State& state, Report& report) {
  if (state.members.size() <= room) return;
  const auto unseen =
      std::count_if(state.members.begin(), state.members.end(),
                    [](const Member& one) { return one.status == code(Status::kUnseen); });
  size_t count = state.members.size() - (state.queue.empty() ? static_cast<size_t>(unseen) : 0);
  for (const size_t index :
       increasing_order(each(state.members, [](const Member& one) { return one.moment; }))) {
    if (count <= room || state.members[index].status != code(Status::kSilent)) continue;
    forget(index, state.clock.latest, state, report);
    --count;
  }
}

std::vector<char> drop_unseen(State& state) {
  const std::vector<double> queued = first_queued_times(state);
  std::vector<char> stays(state.members.size(), 0);
  std::vector<double> place(stays.size());
  size_t kept = 0;
  for (size_t j = 0; j < stays.size(); ++j) {
    if (state.members[j].status == code(Status::kUnseen) && std::isnan(queued[j])) continue;
    stays[j] = 1;
    place[j] = real(kept);
    if (kept < j) {
      state.members[kept] = state.members[j];
      const auto move_up = [&](auto& parts, size_t width) {
        for (size_t k = 0; k < width; ++k) parts[kept * width + k] = parts[j * width + k];
      };
      move_up(state.sensors, state.variables());
      move_up(state.open, state.variables());
      move_up(state.roles, state.columns.roles());
    }
    ++kept;
  }
  state.resize(kept);
  for (size_t i = 0; i < state.queue.size(); i += state.queue_width())
    state.queue[i] = place[static_cast<size_t>(state.queue[i])];
  return stays;
}

}  // namespace outseq::watch
