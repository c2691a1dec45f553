#include "feed.h"

#include <tuple>

#include "../model/noise.h"
#include "moments.h"

namespace outseq::watch {
namespace {

class Feed {
 public:
  Feed(const Update& update, const Settings& settings, State& state, Report& report,
       Context& context)
      : update_(update),
        state_(state),
        clock_(state.clock),
        report_(report),
        moments_(settings, state, report, context) {}

  void by_rows() {
    for (size_t i = 0, longest = update_.rows.longest(); i < longest; ++i) {
      const double time = clock_.moments > 0 ? clock_.latest + 1 : 1;
      rows_.clear();
      for (size_t j = 0; j < update_.rows.size(); ++j) {
        if (i < update_.rows.items[j].length) rows_.push_back(row_at(j, i, time));
      }
      moments_.close(rows_.data(), rows_.data() + rows_.size());
    }
  }

  void by_times() {
    find_fast_clocks();
    if (clock_went_back()) set_clock_back();
    queue_rows();
    const Row* first = rows_.data();
    const Row* const end = first + rows_.size();
    // A moment that is waited for can be overtaken by late rows of a later update.
    for (; first < end && first->time <= clock_.latest && !is_next(*first); ++first) {
      moments_.take_late(*first);
    }
    newest_.assign(state_.members.size(), -HUGE_VAL);
    for (const Row* row = first; row < end; ++row) newest_[row->member] = row->time;
    while (const Row* const next = end_of_moment(first, end)) {
      moments_.close(first, next);
      first = next;
    }
    keep_waiting(first, end);
  }

 private:
  Row row_at(size_t j, size_t i, double time) const {
    const Sequence& item = update_.rows.items[j];
    const bool baseline = update_.rows.variables > width_
                              ? item.values[i + width_ * item.stride] > 0
                              : update_.baseline;
    return {time, update_.members[j], item.values + i, item.stride, baseline};
  }

  // Where most sequences' rows cover one span of time and another's cover an equal span that is
  // later, its clock may be ahead, or its rows may merely arrive sooner. So that is only said.
  void find_fast_clocks() {
    std::vector<Sequence> items = update_.rows.items;
    items.erase(std::remove_if(items.begin(), items.end(),
                               [](const Sequence& item) { return item.length == 0; }),
                items.end());
    if (items.size() < kFewestPeers || 2 * items.size() <= moments_.active()) return;
    const auto last_time = [](const Sequence& item) { return item.time[item.length - 1]; };
    const double first = median(each(items, [](const Sequence& item) { return item.time[0]; }));
    const double last = median(each(items, last_time));
    const double rows = median(each(items, [](const Sequence& item) { return real(item.length); }));
    const double step = clock_.step > 0 ? clock_.step : (last - first) / (rows - 1);
    const auto agree = std::count_if(items.begin(), items.end(), [&](const Sequence& item) {
      return std::abs(last_time(item) - last) < step;
    });
    if (2 * static_cast<size_t>(agree) <= items.size()) return;
    for (size_t j = 0; j < update_.rows.size(); ++j) {
      const Sequence& item = update_.rows.items[j];
      if (item.length == 0) continue;
      const double lead = last_time(item) - last;
      double& known = state_.members[update_.members[j]].lead;
      if (std::abs(item.time[0] - first - lead) >= step || std::abs(lead - known) < 2 * step)
        continue;
      known = lead >= 2 * step ? lead : 0;
      if (known > 0) report_.count(update_.members[j], Oddity::kClockAhead);
    }
  }

  // A sequence that was in the last moment cannot be late for it.
  bool is_next(const Row& row) const {
    const Member& member = state_.members[row.member];
    return member.status == code(Status::kActive) && member.moment + 1 == clock_.moments &&
           row.time >= clock_.latest;
  }

  // Most sequences bring times that have passed, and not rows that were sent before: they lie
  // in the last long gap, which was then a wrong date, or have other values.
  bool clock_went_back() const {
    size_t back = 0;
    for (size_t j = 0; j < update_.rows.size(); ++j) {
      const Sequence& item = update_.rows.items[j];
      const size_t index = update_.members[j];
      bool differs = false;
      for (size_t i = 0; i < item.length && item.time[i] <= state_.members[index].time && !differs;
           ++i) {
        const double moment = moments_.moment_at(item.time[i]);
        differs = item.time[i] > clock_.gap_from && item.time[i] < clock_.gap_to;
        if (moment < 0 || clock_.times[slot_of(moment)] != item.time[i]) continue;
        for (size_t v = 0; v < state_.variables(); ++v) {
          const double seen = state_.sensor(index, v).values[slot_of(moment)];
          const Row row = row_at(j, i, item.time[i]);
          differs = differs || std::abs(seen - row.value(v) / row.exposure(v, state_.columns)) > 0;
        }
      }
      back += differs ? 1 : 0;
    }
    return back >= kFewestPeers && 2 * back > moments_.active();
  }

  void set_clock_back() {
    double earliest = HUGE_VAL;
    for (size_t j = 0; j < update_.rows.size(); ++j) {
      if (update_.rows.items[j].length == 0) continue;
      earliest = std::min(earliest, update_.rows.items[j].time[0]);
      report_.count(update_.members[j], Oddity::kClockBack);
    }
    const double before = earliest - clock_.step;
    for (double& time : clock_.times) time = std::min(time, before);
    for (Member& member : state_.members) member.time = std::min(member.time, before);
    clock_.latest = before;
    clock_.gap_from = clock_.gap_to = clock_.stopped_at = kNever;
  }

  // Merges the new rows with those that waited, without the ones that were sent before.
  void queue_rows() {
    std::vector<double> latest(state_.members.size(), kNever);
    for (size_t j = 0; j < update_.rows.size(); ++j) {
      const Sequence& item = update_.rows.items[j];
      if (item.length > 0) latest[update_.members[j]] = item.time[item.length - 1];
    }
    for (const Row& row : unpack_queue(state_.queue, state_.columns.size())) {
      // The sequence has since returned to the present.
      if (clock_.step > 0 && row.time > latest[row.member] + real(kRecent) * clock_.step &&
          latest[row.member] > clock_.latest) {
        report_.count(row.member, Oddity::kAhead);
      } else {
        rows_.push_back(row);
      }
    }
    for (size_t i = 0, longest = update_.rows.longest(); i < longest; ++i) {
      for (size_t j = 0; j < update_.rows.size(); ++j) {
        if (i >= update_.rows.items[j].length) continue;
        const Row row = row_at(j, i, update_.rows.items[j].time[i]);
        Member& member = state_.members[row.member];
        if (row.time <= member.time) {
          report_.count(row.member, Oddity::kRepeated);
          continue;
        }
        ++member.unserved;
        rows_.push_back(row);
      }
    }
    const auto earlier = [](const Row& a, const Row& b) {
      return std::tie(a.time, a.repeat) < std::tie(b.time, b.repeat);
    };
    if (!std::is_sorted(rows_.begin(), rows_.end(), earlier))
      std::stable_sort(rows_.begin(), rows_.end(), earlier);
    if (number_repeats()) std::stable_sort(rows_.begin(), rows_.end(), earlier);
  }

  // Rows at one time with different values are judged one after the other.
  bool number_repeats() {
    std::vector<size_t> last(state_.members.size(), SIZE_MAX);
    bool any = false;
    size_t kept = 0;
    for (Row row : rows_) {
      const size_t before = last[row.member];
      if (before != SIZE_MAX && rows_[before].time == row.time) {
        const bool same = row.same_values(rows_[before], state_.columns.size());
        report_.count(row.member, same ? Oddity::kRepeated : Oddity::kConflict);
        if (same) continue;
        row.repeat = rows_[before].repeat + 1;
        any = true;
      }
      last[row.member] = kept;
      rows_[kept++] = row;
    }
    rows_.resize(kept);
    return any;
  }

  // Whether a row at the time of `first` is from a member that the moment has already.
  bool any_seen(const Row* first, const Row* end) const {
    for (const Row* row = first;
         row < end && row->time == first->time && row->repeat == first->repeat; ++row) {
      if (seen_[row->member] == stamp_) return true;
    }
    return false;
  }

  // One past the rows of the next moment, or null if it must wait for more.
  const Row* end_of_moment(const Row* first, const Row* end) {
    if (first == end) return nullptr;
    const size_t active = moments_.active();
    const double step = clock_.step > 0 ? clock_.step : HUGE_VAL;
    // After a long gap, only further rows can tell an outage from a wrong date.
    const bool doubted = first->time - clock_.latest > real(kRecent) * step;
    ++stamp_;
    seen_.resize(state_.members.size());
    size_t present = 0;
    size_t awaited = active;
    const Row* row = first;
    for (; row < end; ++row) {
      const bool again = seen_[row->member] == stamp_;
      if (row > first && (row->time != row[-1].time || row->repeat != row[-1].repeat)) {
        if (awaited == 0 && clock_.moments >= 2 && present >= kFewestPeers && !doubted) return row;
        const bool most = present >= kFewestPeers && 2 * present > active;
        // The order of the rows at one time must not matter.
        const bool returns = any_seen(row, end);
        const bool paused = row->time - row[-1].time > step / 2;
        if ((most && (returns || paused)) ||
            (paused && row->time - first->time >= step / 2 && row[-1].time == first->time &&
             returns) ||
            row->time - first->time >= step)
          break;
      }
      if (again) continue;
      seen_[row->member] = stamp_;
      ++present;
      awaited -= state_.members[row->member].status == code(Status::kActive) ? 1 : 0;
    }
    if (row == end) {
      return awaited == 0 && clock_.moments >= 2 && present >= kFewestPeers && !doubted ? end
                                                                                        : nullptr;
    }
    return have_passed(row[-1].time, active) ? row : nullptr;
  }

  // Half of the sequences have reported after this time, so that no single clock can
  // move the watch on. If they fail to, two that are far enough ahead will do.
  bool have_passed(double time, size_t active) const {
    double delay = 0;
    for (const Member& member : state_.members) delay = std::max(delay, member.delay);
    const double overdue = time + (kSilentAfter + delay) * clock_.step;
    size_t passed = 0;
    size_t far = 0;
    for (size_t index = 0; index < newest_.size(); ++index) {
      passed += newest_[index] > time ? 1 : 0;
      far += newest_[index] > overdue && newest_[index] - time < real(kMostQueued) * clock_.step
                 ? 1
                 : 0;
    }
    if (clock_.moments == 0) return passed >= kFewestPeers;
    return (passed >= std::min<size_t>(2, active) && 2 * passed >= active) || far >= 2;
  }

  void keep_waiting(const Row* first, const Row* end) {
    std::vector<size_t> queued(state_.members.size(), 0);
    std::vector<Row> kept;
    for (const Row* row = end; row > first;) {
      --row;
      if (++queued[row->member] <= kMostQueued) {
        kept.push_back(*row);
      } else {
        report_.count(row->member, Oddity::kAlone);
      }
    }
    std::reverse(kept.begin(), kept.end());
    state_.queue = pack_queue(kept.data(), kept.data() + kept.size(), state_.columns.size());
  }

  const Update& update_;
  State& state_;
  Clock& clock_;
  size_t width_ = state_.columns.size();
  Report& report_;
  Moments moments_;
  std::vector<Row> rows_;
  std::vector<double> newest_;  // the latest time that each member has queued
  std::vector<size_t> seen_;    // the stamp of the moment in which it last had a row
  size_t stamp_ = 0;
};

}  // namespace

void accept(size_t member, const Settings& settings, State& state, Report& report,
            Context& context) {
  for (size_t v = 0; v < state.variables(); ++v)
    make_detector(settings, state, v, report, context)->accept(member, state.clock.latest);
}

void mute(size_t member, double until, State& state) {
  state.members[member].muted_until = until;
  for (size_t v = 0; v < state.variables(); ++v) {
    Sensor& own = state.sensor(member, v);
    own.sums = own.capital = {};
    own.run = 0;
    if (own.suspect > 0) own.draft = own.model;
  }
}

void report_open(const Settings& settings, State& state, Report& report, Context& context) {
  for (size_t place = 0; place < state.open.size(); ++place) {
    if (state.open[place].empty()) continue;
    make_detector(settings, state, place % state.variables(), report, context)
        ->report_open(place / state.variables());
  }
}

Report feed(const Update& update, const Settings& settings, State& state, Context& context) {
  Report report;
  report.oddities.resize(state.members.size());
  if (update.members.empty()) return report;
  Feed feed(update, settings, state, report, context);
  if (update.rows.items.front().time == nullptr) {
    feed.by_rows();
  } else {
    feed.by_times();
  }
  return report;
}

}  // namespace outseq::watch
