// R's way in to a watch.
#include <string>

#include "core/watch/feed.h"
#include "core/watch/names.h"
#include "core/watch/problems.h"
#include "watch_state.h"

using outseq::field;
using outseq::real;
using std::size_t;
namespace watch = outseq::watch;

namespace {

// A table of numbers and names, filled a row at a time.
class Table {
 public:
  Table(std::vector<const char*> numbers, std::vector<const char*> names = {})
      : number_titles_(std::move(numbers)), name_titles_(std::move(names)) {}

  void add(std::initializer_list<double> numbers, std::initializer_list<const char*> names = {}) {
    for (const double value : numbers) numbers_.push_back(outseq::or_missing(value));
    names_.insert(names_.end(), names);
  }

  void add_to(outseq::Record& record, const char* name) const {
    if (numbers_.empty()) return;
    outseq::Record table;
    add_columns<double>(table, number_titles_, numbers_);
    add_columns<std::string>(table, name_titles_, names_);
    record.add(name, table.list());
  }

 private:
  template <typename Cell, typename Stored>
  static void add_columns(outseq::Record& table, const std::vector<const char*>& titles,
                          const std::vector<Stored>& cells) {
    for (size_t k = 0; k < titles.size(); ++k) {
      std::vector<Cell> column;
      for (size_t i = k; i < cells.size(); i += titles.size()) column.emplace_back(cells[i]);
      table.add(titles[k], column);
    }
  }

  std::vector<const char*> number_titles_;
  std::vector<const char*> name_titles_;
  std::vector<double> numbers_;
  std::vector<const char*> names_;
};

// What the groups of one update report. `numbers` has R's number for each member of a group.
struct Outcome {
  static Table episode_table() {
    return {
        {"member", "variable", "start", "alarm", "end", "value", "expected", "spread", "episode"},
        {"direction"}};
  }

  // The episode that an event concerns is the row `row` of `told`.
  Table events{{"member", "time", "row"}, {"what"}};
  Table told = episode_table();
  Table open = episode_table();
  Table oddities{{"member", "count"}, {"kind"}};
  Table problems{{"member", "since"}, {"problem"}};
  Table clocks{{"group", "moments", "latest", "step"}};
  std::vector<double> silent;
  std::vector<double> dropped;
  double told_rows = 0;

  void add(const watch::Report& report, const std::vector<size_t>& numbers, watch::State& state) {
    const auto number = [&](size_t member) { return real(numbers[member] + 1); };
    const auto add_episode = [&](Table& table, const watch::Told& one) {
      table.add({number(one.member), real(one.variable + 1), one.start, one.alarm, one.end,
                 one.figures.value, one.figures.expected, one.figures.spread, one.number},
                {name_of(one.fault)});
    };
    for (const watch::Told& one : report.open) add_episode(open, one);
    for (const watch::Event& event : report.events) {
      if (event.episode) add_episode(told, *event.episode);
      events.add({number(event.member), event.time, event.episode ? ++told_rows : watch::kNever},
                 {name_of(event.what)});
    }
    for (size_t j = 0; j < numbers.size(); ++j) {
      for (size_t kind = 0; kind < report.oddities[j].size(); ++kind) {
        if (report.oddities[j][kind] > 0)
          oddities.add({number(j), report.oddities[j][kind]},
                       {name_of(static_cast<watch::Oddity>(kind))});
      }
      const watch::Member& member = state.members[j];
      if (member.problem != watch::code(watch::Problem::kNone))
        problems.add({number(j), member.problem_since},
                     {name_of(static_cast<watch::Problem>(member.problem))});
      if (member.status == watch::code(watch::Status::kSilent)) silent.push_back(number(j));
    }
    const std::vector<char> stays = watch::drop_unseen(state);
    for (size_t j = 0; j < stays.size(); ++j) {
      if (stays[j] == 0) dropped.push_back(number(j));
    }
  }

  outseq::Record record() const {
    outseq::Record all;
    events.add_to(all, "events");
    told.add_to(all, "told");
    open.add_to(all, "open");
    oddities.add_to(all, "oddities");
    problems.add_to(all, "problems");
    clocks.add_to(all, "clocks");
    all.add("silent", silent).add("dropped", dropped);
    return all;
  }
};

// The members of each group, and what an update has for it.
struct WatchedGroup {
  std::vector<size_t> numbers;
  size_t saved = 0;
  watch::Update update;
  std::vector<size_t> accepted;
  std::vector<size_t> muted;

  bool touched() const { return !update.members.empty() || !accepted.empty() || !muted.empty(); }
};

std::vector<WatchedGroup> sort_into_groups(size_t count, const Rcpp::IntegerVector& groups,
                                           int known, const outseq::Sequences& data,
                                           const Rcpp::IntegerVector& members, SEXP settings) {
  std::vector<WatchedGroup> all(
      count, {{}, 0, {{{}, data.variables}, {}, outseq::flag(settings, "baseline")}, {}, {}});
  std::vector<size_t> place;
  for (R_xlen_t i = 0; i < groups.size(); ++i) {
    outseq::require_valid(groups[i] >= 1 && static_cast<size_t>(groups[i]) <= count, "groups");
    WatchedGroup& group = all[static_cast<size_t>(groups[i] - 1)];
    place.push_back(group.numbers.size());
    group.numbers.push_back(static_cast<size_t>(i));
    group.saved += i < known ? 1 : 0;
  }
  const auto group_of = [&](size_t member) -> WatchedGroup& {
    outseq::require_valid(member < place.size(), "names");
    return all[static_cast<size_t>(groups[static_cast<R_xlen_t>(member)] - 1)];
  };
  outseq::require_valid(static_cast<size_t>(members.size()) == data.size(), "names");
  for (size_t j = 0; j < data.size(); ++j) {
    const size_t member = static_cast<size_t>(members[static_cast<R_xlen_t>(j)]) - 1;
    watch::Update& update = group_of(member).update;
    update.rows.items.push_back(data.items[j]);
    update.members.push_back(place[member]);
  }
  for (const size_t member : outseq::counts(settings, "accepted")) {
    WatchedGroup& group = group_of(member);
    group.accepted.push_back(place[member]);
  }
  for (const size_t member : outseq::counts(settings, "muted")) {
    WatchedGroup& group = group_of(member);
    group.muted.push_back(place[member]);
  }
  return all;
}

watch::Columns read_columns(SEXP list) {
  watch::Columns columns = {{}, outseq::count(list, "covariates")};
  for (const size_t exposed : outseq::counts(list, "exposed"))
    columns.exposed.push_back(exposed > 0 ? 1 : 0);
  outseq::require_valid(columns.variables() > 0, "state");
  return columns;
}

double latest_time(const watch::Update& update, const watch::State& state) {
  double latest = state.clock.latest;
  for (const outseq::Sequence& item : update.rows.items) {
    if (item.time != nullptr && item.length > 0 && std::isnan(state.clock.latest))
      latest = std::fmax(latest, item.time[item.length - 1]);
  }
  return latest;
}

}  // namespace

// Member i of the watch is in the group `groups[i]`, and the first `known` are in the saved
// `states`. Sequence j of the rows belongs to the member `members[j]`. The answer's `present` is
// given if a further call with it would find a group that has stopped.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_watch(const Rcpp::List& states, const Rcpp::IntegerVector& groups, int known,
                     SEXP rows, const Rcpp::IntegerVector& members, SEXP settings, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const outseq::Sequences data = outseq::read_sequences(rows);
  const std::vector<WatchedGroup> all =
      sort_into_groups(static_cast<size_t>(states.size()), groups, known, data, members, settings);
  const watch::Settings asked = {
      outseq::read_alternative(settings), outseq::number(settings, "false_alarm_every"),
      outseq::flag(settings, "identical"), outseq::read_negligible(settings)};
  const watch::Columns columns = read_columns(settings);
  outseq::require_valid(data.size() == 0 || data.variables >= columns.size(), "state");
  const double present = outseq::number(settings, "present");
  const auto has_stopped = [](SEXP saved, double time) {
    return Rf_isNull(saved) == 0 && watch::has_stopped_unseen(saved, time);
  };

  Rcpp::List updated(states.size());
  Outcome outcome;
  double latest = present;
  double episodes = outseq::number(settings, "episodes");
  const watch::StateWriter write = watch::state_writer();
  for (R_xlen_t index = 0; index < states.size(); ++index) {
    const WatchedGroup& group = all[static_cast<size_t>(index)];
    updated[index] = states[index];
    if (!group.touched() && !has_stopped(states[index], present)) continue;
    watch::State state =
        watch::read_state(states[index], group.saved, group.numbers.size(), columns);
    state.episodes = episodes;
    watch::Report report = watch::feed(group.update, asked, state, context);
    for (const size_t member : group.accepted) watch::accept(member, asked, state, report, context);
    for (const size_t member : group.muted)
      watch::mute(member, outseq::number(settings, "until"), state);
    watch::make_room(outseq::count(settings, "room"), state, report);
    watch::find_problems(latest_time(group.update, state), present, state, report);
    watch::report_open(asked, state, report, context);
    outcome.add(report, group.numbers, state);
    outcome.clocks.add({static_cast<double>(index + 1), state.clock.moments, state.clock.latest,
                        state.clock.step});
    latest = std::fmax(latest, state.clock.latest);
    episodes = state.episodes;
    updated[index] = write(state);
    context.poll();
  }
  outseq::Record record = outcome.record();
  for (R_xlen_t index = 0; states.size() > 1 && index < states.size(); ++index) {
    if (!has_stopped(updated[index], latest)) continue;
    record.add("present", latest);
    break;
  }
  return record.add("states", updated).add("episodes", episodes).list();
}

// The moments that a group still holds, the oldest first, and the values at them:
// by moment, then variable, then member.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_watch_recent(SEXP saved, int members, SEXP columns) {
  const auto count = static_cast<size_t>(members);
  const watch::State state = watch::read_state(saved, count, count, read_columns(columns));
  const auto end = static_cast<std::uint64_t>(state.clock.moments);
  const auto unroll = [&](const watch::Recent& ring, std::vector<double>& out) {
    for (std::uint64_t moment = end - std::min<std::uint64_t>(end, watch::kRecent); moment < end;
         ++moment) {
      out.push_back(outseq::or_missing(ring[moment % watch::kRecent]));
    }
  };
  std::vector<double> times;
  std::vector<double> values;
  unroll(state.clock.times, times);
  for (const watch::Sensor& sensor : state.sensors) unroll(sensor.values, values);
  return outseq::Record().add("time", times).add("values", values).list();
}
