#include "feed.h"

#include <utility>

namespace outseq::watch {
namespace {

constexpr double kSilentAfter = 10;  // readings that a sequence has missed in a row
// Sequences come and go, so a watch that forgot none would grow for ever.
constexpr double kForgottenAfter = 10000;

size_t slot_of(double moment) {
  return static_cast<size_t>(static_cast<std::uint64_t>(moment) % kRecent);
}

class Feed {
 public:
  Feed(const Settings& settings, State& state, Context& context)
      : state_(state), clock_(state.clock), variables_(state.gauges.size()), context_(context) {
    for (size_t v = 0; v < variables_; ++v) {
      detectors_.emplace_back(settings, v, variables_, state.gauges[v], changes_);
    }
    report_.repeated = report_.too_late = report_.alone = std::vector<double>(state.members.size());
  }

  void by_rows(const Sequences& rows, const std::vector<size_t>& members) {
    for (size_t row = 0, longest = rows.longest(); row < longest; ++row) {
      clock_.first = clock_.latest = clock_.moments + 1;
      for (size_t j = 0; j < rows.size(); ++j) {
        const Sequence& item = rows.items[j];
        if (row < item.length && has_value(item, row)) hold(members[j], item, row, clock_.first);
      }
      close();
    }
  }

  void by_times(const Sequences& rows, const std::vector<size_t>& members) {
    const double* const times = rows.items.front().time;
    const size_t length = rows.longest();
    const auto same_times = [&](const Sequence& item) {
      return item.length == length && std::equal(times, times + length, item.time);
    };
    if (std::all_of(rows.items.begin(), rows.items.end(), same_times)) {
      for (size_t row = 0; row < length; ++row) {
        for (size_t j = 0; j < rows.size(); ++j) offer(members[j], rows.items[j], row);
        close_if_complete();
      }
      return;
    }
    std::vector<std::tuple<double, size_t, size_t>> order;
    for (size_t j = 0; j < rows.size(); ++j) {
      for (size_t row = 0; row < rows.items[j].length; ++row)
        order.emplace_back(rows.items[j].time[row], j, row);
    }
    std::stable_sort(order.begin(), order.end());
    for (size_t i = 0; i < order.size(); ++i) {
      const auto [time, j, row] = order[i];
      offer(members[j], rows.items[j], row);
      if (i + 1 == order.size() || std::get<0>(order[i + 1]) > time) close_if_complete();
    }
  }

  Report finish() { return std::move(report_); }

 private:
  Sensor& sensor(size_t member, size_t variable) {
    return state_.sensors[member * variables_ + variable];
  }

  bool has_value(const Sequence& item, size_t row) const {
    for (size_t v = 0; v < variables_; ++v) {
      if (!std::isnan(item.values[row + v * item.stride])) return true;
    }
    return false;
  }

  // A moment ends when a sequence reports again, or after a pause of half a step.
  void offer(size_t index, const Sequence& item, size_t row) {
    if (!has_value(item, row)) return;
    const Member& member = state_.members[index];
    const double time = item.time[row];
    // A reading dated far ahead must not shut its sequence out for good.
    const bool current = member.status == code(Status::kSilent) &&
                         time > clock_.times[slot_of(clock_.moments + kRecent - 1)];
    if (member.status != code(Status::kUnseen) && time <= member.time && !current) {
      ++report_.repeated[index];
      return;
    }
    if (clock_.moments > 0 && time < clock_.times[slot_of(clock_.moments - 1)] + clock_.step / 2 &&
        (clock_.waiting == 0 || time < clock_.first) && take_late(index, item, row)) {
      return;
    }
    const bool paused = clock_.step > 0 && time - clock_.latest > clock_.step / 2;
    if (clock_.waiting > 0 && (member.waiting != 0 || paused)) close();
    clock_.first = clock_.waiting == 0 ? time : std::min(clock_.first, time);
    clock_.latest = clock_.waiting == 0 ? time : std::max(clock_.latest, time);
    hold(index, item, row, time);
  }

  void join(size_t index, double time) {
    Member& member = state_.members[index];
    if (clock_.moments > 0) report_.events.push_back({index, time, Happening::kJoined});
    // One that is read rarely must not fall silent before each reading.
    if (member.status == code(Status::kSilent)) member.pace *= 2;
    member.status = code(Status::kActive);
  }

  void arrive(size_t index, double time) {
    Member& member = state_.members[index];
    const double missed = clock_.moments - member.moment;
    if (member.status == code(Status::kActive)) {
      if (missed > 1 || member.pace > 1) member.pace += (std::max(1.0, missed) - member.pace) / 8;
    } else {
      join(index, time);
    }
    member.time = time;
    member.moment = clock_.moments;
  }

  void hold(size_t index, const Sequence& item, size_t row, double time) {
    arrive(index, time);
    state_.members[index].waiting = 1;
    ++clock_.waiting;
    for (size_t v = 0; v < variables_; ++v)
      sensor(index, v).waiting = item.values[row + v * item.stride];
  }

  // False if the reading rather begins the next moment.
  bool take_late(size_t index, const Sequence& item, size_t row) {
    const double time = item.time[row];
    const Member& member = state_.members[index];
    const double oldest = std::max(0.0, clock_.moments - real(kRecent));
    double moment = clock_.moments - 1;
    const bool was_there =
        member.status == code(Status::kActive) && member.time >= clock_.times[slot_of(moment)];
    if (was_there) return false;
    while (moment >= oldest && time < clock_.times[slot_of(moment)] - clock_.step / 2) --moment;
    arrive(index, time);
    if (moment < oldest) {
      ++report_.too_late[index];
      return true;
    }
    for (size_t v = 0; v < variables_; ++v) {
      const double value = item.values[row + v * item.stride];
      sensor(index, v).values[slot_of(moment)] = value;
      if (!std::isnan(value))
        detectors_[v].take_late({index, &sensor(index, v), value, time}, slot_of(moment));
    }
    announce();
    return true;
  }

  // Nobody is waited for once all have reported. At first it is not yet known who "all" are.
  void close_if_complete() {
    const auto awaited = [](const Member& member) {
      return member.status == code(Status::kActive) && member.waiting == 0;
    };
    if (clock_.moments >= 2 && clock_.waiting >= 3 &&
        std::none_of(state_.members.begin(), state_.members.end(), awaited)) {
      close();
    }
  }

  void close() {
    const size_t slot = slot_of(clock_.moments);
    const size_t members = state_.members.size();
    for (size_t v = 0; v < variables_; ++v) {
      readings_.resize(members);
      size_t count = 0;
      for (size_t index = 0; index < members; ++index) {
        Sensor& own = sensor(index, v);
        const double value = std::exchange(own.waiting, kNever);
        own.values[slot] = value;
        readings_[count] = {index, &own, value, state_.members[index].time};
        count += std::isnan(value) ? 0 : 1;
      }
      readings_.resize(count);
      state_.gauges[v].scales[slot] = 0;
      if (readings_.size() >= 3) {
        detectors_[v].take(readings_, slot);
        for (size_t index = 0; count < members && index < members; ++index) {
          Sensor& own = sensor(index, v);
          if (std::isnan(own.values[slot])) detectors_[v].carry_level(own);
        }
      } else {
        for (const Reading& reading : readings_) ++report_.alone[reading.member];
      }
    }
    announce();
    advance_clock();
    for (size_t index = 0; index < members; ++index) {
      if (std::exchange(state_.members[index].waiting, 0) == 0) check_presence(index);
    }
    if (slot % 64 == 0) context_.poll();
  }

  void advance_clock() {
    if (clock_.moments > 0) {
      const double step = std::max(0.0, clock_.first - clock_.times[slot_of(clock_.moments - 1)]);
      // An outage is no step.
      clock_.step = clock_.step == 0
                        ? step
                        : clock_.step + (std::min(step, 2 * clock_.step) - clock_.step) / 4;
    }
    clock_.times[slot_of(clock_.moments)] = clock_.first;
    ++clock_.moments;
    clock_.waiting = 0;
  }

  void check_presence(size_t index) {
    Member& member = state_.members[index];
    const double missed = clock_.moments - 1 - member.moment;
    if (member.status == code(Status::kActive) &&
        missed >= std::max(kSilentAfter, 3 * member.pace)) {
      member.status = code(Status::kSilent);
      report_.events.push_back({index, clock_.first, Happening::kSilent});
    }
    if (member.status != code(Status::kSilent) || missed < kForgottenAfter) return;
    for (size_t v = 0; v < variables_; ++v) {
      Sensor& own = sensor(index, v);
      if (own.fault != code(Fault::kNone)) {
        report_.ended.push_back(
            {index, v, own.fault, own.start, own.alarm, member.time, clock_.first});
      }
      own = unseen_sensor();
    }
    member = {};
  }

  // A sequence is odd from its first episode in any variable to the end of its last.
  void announce() {
    for (size_t i = 0; i < changes_.size(); ++i) {
      const Change& change = changes_[i];
      if (!std::isnan(change.end)) report_.ended.push_back(change);
      double odd_now = 0;
      for (size_t v = 0; v < variables_; ++v)
        odd_now += sensor(change.member, v).fault != code(Fault::kNone) ? 1 : 0;
      double odd_before = odd_now;
      bool first = true;
      for (size_t other = 0; other < changes_.size(); ++other) {
        if (changes_[other].member != change.member) continue;
        odd_before += std::isnan(changes_[other].end) ? -1 : 1;
        first = first && other >= i;
      }
      if (!first || (odd_now > 0) == (odd_before > 0)) continue;
      report_.events.push_back(
          {change.member, change.time, odd_now > 0 ? Happening::kAlarm : Happening::kRecovered});
    }
    changes_.clear();
  }

  State& state_;
  Clock& clock_;
  size_t variables_;
  Context& context_;
  std::vector<Detector> detectors_;
  std::vector<Change> changes_;
  std::vector<Reading> readings_;
  Report report_;
};

}  // namespace

Report feed(const Sequences& rows, const std::vector<size_t>& members, const Settings& settings,
            State& state, Context& context) {
  Feed feed(settings, state, context);
  if (rows.size() == 0) return feed.finish();
  if (rows.items.front().time == nullptr) {
    feed.by_rows(rows, members);
  } else {
    feed.by_times(rows, members);
  }
  return feed.finish();
}

}  // namespace outseq::watch
