// R's way in to a watch.
#include <cstring>
#include <type_traits>

#include "convert.h"
#include "core/watch/feed.h"
#include "core/watch/problems.h"

using outseq::field;
using outseq::real;
using std::size_t;
namespace watch = outseq::watch;

namespace {

template <typename Part>
constexpr size_t kDoubles = sizeof(Part) / sizeof(double);

// These sizes are part of the format of a saved watch.
static_assert(kDoubles<watch::Clock> == 261 && kDoubles<watch::Member> == 10 &&
              kDoubles<watch::SharedState> == 795 && kDoubles<watch::Sensor> == 349);

template <typename Part>
std::vector<Part> read_parts(SEXP state, const char* name, size_t spare = 0) {
  static_assert(std::is_trivially_copyable_v<Part>);
  SEXP saved = field(state, name);
  const auto doubles = static_cast<size_t>(Rf_xlength(saved));
  outseq::require_valid(TYPEOF(saved) == REALSXP && doubles % kDoubles<Part> == 0, "state");
  std::vector<Part> parts;
  parts.reserve(doubles / kDoubles<Part> + spare);
  parts.resize(doubles / kDoubles<Part>);
  if (doubles > 0)
    std::memcpy(static_cast<void*>(parts.data()), REAL_RO(saved), doubles * sizeof(double));
  return parts;
}

template <typename Part>
Rcpp::NumericVector write_parts(const std::vector<Part>& parts) {
  Rcpp::NumericVector saved(Rcpp::no_init(static_cast<R_xlen_t>(parts.size() * kDoubles<Part>)));
  if (!parts.empty()) std::memcpy(saved.begin(), parts.data(), parts.size() * sizeof(Part));
  return saved;
}

bool is_tally(double x, double end = 0x1p53) { return x >= 0 && x < end; }

template <typename Enum>
bool is_code(double x, Enum last) {
  return is_tally(x, watch::code(last) + 1) && x == std::floor(x);
}

// `saved` is NULL for a new group, and otherwise has `known` members.
watch::State read_state(SEXP saved, size_t known, size_t members, size_t variables) {
  watch::State state;
  state.shared.resize(variables);
  if (Rf_isNull(saved) == 0) {
    const auto clocks = read_parts<watch::Clock>(saved, "clock");
    outseq::require_valid(clocks.size() == 1 && is_tally(clocks[0].moments), "state");
    state = {clocks[0], read_parts<watch::Member>(saved, "members"),
             read_parts<watch::SharedState>(saved, "shared"),
             read_parts<watch::Sensor>(saved, "sensors", (members - known) * variables),
             read_parts<double>(saved, "queue")};
  }
  const size_t width = watch::kQueueHead + variables;
  outseq::require_valid(state.members.size() == known && state.shared.size() == variables &&
                            state.sensors.size() == known * variables &&
                            state.queue.size() % width == 0,
                        "state");
  for (size_t i = 0; i < state.queue.size(); i += width) {
    outseq::require_valid(is_tally(state.queue[i], real(known)) && !std::isnan(state.queue[i + 1]),
                          "state");
  }
  for (const watch::Member& member : state.members) {
    outseq::require_valid(
        is_code(member.problem, watch::Problem::kLearning) && is_tally(member.moment), "state");
  }
  for (const watch::Sensor& sensor : state.sensors) {
    watch::for_open_episodes(sensor, [](const watch::OpenEpisode& one) {
      outseq::require_valid(is_code(one.fault, watch::Fault::kStuck), "state");
    });
    outseq::require_valid(!std::isnan(sensor.gap) && !std::isnan(sensor.models[0].variance) &&
                              is_tally(sensor.judged_moment) && is_tally(sensor.last_moment),
                          "state");
  }
  for (const watch::SharedState& shared : state.shared)
    outseq::require_valid(is_tally(shared.moments), "state");
  state.members.resize(members);
  state.sensors.resize(members * variables);
  return state;
}

Rcpp::List write_state(const watch::State& state) {
  return outseq::Record()
      .add("clock", write_parts(std::vector<watch::Clock>{state.clock}))
      .add("members", write_parts(state.members))
      .add("shared", write_parts(state.shared))
      .add("sensors", write_parts(state.sensors))
      .add("queue", write_parts(state.queue))
      .list();
}

// A table of numbers, filled a row at a time.
class Table {
 public:
  explicit Table(std::vector<const char*> names)
      : names_(std::move(names)), columns_(names_.size()) {}

  void add(std::initializer_list<double> row) {
    auto column = columns_.begin();
    for (const double value : row) (column++)->push_back(outseq::or_missing(value));
  }

  void add_to(outseq::Record& record, const char* name) const {
    if (columns_.front().empty()) return;
    outseq::Record table;
    for (size_t i = 0; i < names_.size(); ++i) table.add(names_[i], columns_[i]);
    record.add(name, table.list());
  }

 private:
  std::vector<const char*> names_;
  std::vector<std::vector<double>> columns_;
};

// What the groups of one update report. `numbers` has R's number for each member of a group.
struct Outcome {
  Table events{{"member", "time", "what"}};
  Table episodes{{"member", "variable", "fault", "start", "alarm", "end"}};
  Table oddities{{"member", "kind", "count"}};
  Table problems{{"member", "problem", "since"}};
  std::vector<double> silent;
  std::vector<double> dropped;

  void add(const watch::Report& report, const std::vector<size_t>& numbers, watch::State& state) {
    const auto number = [&](size_t member) { return real(numbers[member] + 1); };
    for (const watch::Event& event : report.events)
      events.add({number(event.member), event.time, watch::code(event.what)});
    for (const watch::Episode& one : report.ended) {
      episodes.add(
          {number(one.member), real(one.variable + 1), one.fault, one.start, one.alarm, one.end});
    }
    for (size_t j = 0; j < numbers.size(); ++j) {
      for (size_t v = 0; v < state.variables(); ++v) {
        watch::for_open_episodes(state.sensor(j, v), [&](const watch::OpenEpisode& one) {
          episodes.add({number(j), real(v + 1), one.fault, one.start, one.alarm, watch::kNever});
        });
      }
      for (size_t kind = 0; kind < report.oddities[j].size(); ++kind) {
        if (report.oddities[j][kind] > 0)
          oddities.add({number(j), real(kind + 1), report.oddities[j][kind]});
      }
      const watch::Member& member = state.members[j];
      if (member.problem != watch::code(watch::Problem::kNone))
        problems.add({number(j), member.problem, member.problem_since});
      if (member.status == watch::code(watch::Status::kSilent)) silent.push_back(number(j));
    }
    const std::vector<char> stays = watch::drop_unseen(state);
    for (size_t j = 0; j < stays.size(); ++j) {
      if (stays[j] == 0) dropped.push_back(number(j));
    }
  }
};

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
// `states`. Sequence j of the rows belongs to the member `members[j]`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_watch(const Rcpp::List& states, const Rcpp::IntegerVector& groups, int known,
                     SEXP rows, const Rcpp::IntegerVector& members, SEXP settings, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const outseq::Sequences data = outseq::read_sequences(rows);
  const auto count = static_cast<size_t>(states.size());
  std::vector<std::vector<size_t>> numbers(count);
  std::vector<size_t> saved(count, 0);
  std::vector<size_t> place;
  for (R_xlen_t i = 0; i < groups.size(); ++i) {
    outseq::require_valid(groups[i] >= 1 && groups[i] <= states.size(), "groups");
    const auto group = static_cast<size_t>(groups[i] - 1);
    place.push_back(numbers[group].size());
    numbers[group].push_back(static_cast<size_t>(i));
    saved[group] += i < known ? 1 : 0;
  }
  std::vector<watch::Update> updates(
      count, {{{}, data.variables}, {}, outseq::flag(settings, "baseline")});
  outseq::require_valid(static_cast<size_t>(members.size()) == data.size(), "names");
  for (R_xlen_t j = 0; j < members.size(); ++j) {
    outseq::require_valid(members[j] >= 1 && members[j] <= groups.size(), "names");
    watch::Update& update = updates[static_cast<size_t>(groups[members[j] - 1] - 1)];
    update.rows.items.push_back(data.items[static_cast<size_t>(j)]);
    update.members.push_back(place[static_cast<size_t>(members[j] - 1)]);
  }
  const watch::Settings asked = {outseq::read_alternative(settings),
                                 outseq::number(settings, "false_alarm_every")};
  const double shift = outseq::number(settings, "shift");

  Rcpp::List updated(states.size());
  Table clocks({"group", "moments", "latest", "step"});
  Outcome outcome;
  for (size_t group = 0; group < count; ++group) {
    const auto index = static_cast<R_xlen_t>(group);
    updated[index] = states[index];
    if (updates[group].members.empty() && shift == 0) continue;
    watch::State state =
        read_state(states[index], saved[group], numbers[group].size(), data.variables);
    if (shift != 0) watch::shift_times(shift, state);
    watch::Report report = watch::feed(updates[group], asked, state, context);
    watch::make_room(outseq::count(settings, "room"), state, report);
    watch::find_problems(latest_time(updates[group], state), state, report);
    outcome.add(report, numbers[group], state);
    clocks.add({real(group + 1), state.clock.moments, state.clock.latest, state.clock.step});
    updated[index] = write_state(state);
    context.poll();
  }
  outseq::Record record;
  outcome.events.add_to(record, "events");
  outcome.episodes.add_to(record, "episodes");
  outcome.oddities.add_to(record, "oddities");
  outcome.problems.add_to(record, "problems");
  clocks.add_to(record, "clocks");
  return record.add("silent", outcome.silent)
      .add("dropped", outcome.dropped)
      .add("states", updated)
      .list();
}

// Gives a group that has learnt the latest readings of an older format that format's silent
// members and open episodes.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_watch_adopt(SEXP saved, int members, int variables, SEXP older) {
  const auto count = static_cast<size_t>(members);
  watch::State state = read_state(saved, count, count, static_cast<size_t>(variables));
  const auto column = [&](const char* name) { return outseq::numbers(older, name); };
  const std::vector<size_t> sensors = outseq::counts(older, "sensor");
  const std::vector<double> faults = column("fault");
  const std::vector<double> starts = column("start");
  const std::vector<double> alarms = column("alarm");
  const std::vector<double> levels = column("level");
  for (size_t i = 0; i < sensors.size(); ++i) {
    outseq::require_valid(sensors[i] < state.sensors.size(), "state");
    watch::adopt_episode(state, sensors[i], {faults.at(i), starts.at(i), alarms.at(i)},
                         levels.at(i));
  }
  for (const size_t member : outseq::counts(older, "silent")) {
    state.members.at(member).status = watch::code(watch::Status::kSilent);
  }
  // What the older watch had learnt of a sequence's level was no baseline.
  for (watch::Sensor& sensor : state.sensors) sensor.excused_gap = 0;
  return write_state(state);
}

// The moments that a group still holds, the oldest first, and the values at them:
// by moment, then variable, then member.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_watch_recent(SEXP saved, int members, int variables) {
  const auto count = static_cast<size_t>(members);
  const watch::State state = read_state(saved, count, count, static_cast<size_t>(variables));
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
