// R's way in to a watch.
#include <cstring>
#include <type_traits>

#include "convert.h"
#include "core/watch/feed.h"

using outseq::field;
using std::size_t;
namespace watch = outseq::watch;

namespace {

template <typename Part>
constexpr size_t kDoubles = sizeof(Part) / sizeof(double);

// These sizes are part of the format of a saved watch.
static_assert(kDoubles<watch::Clock> == 5 + watch::kRecent && kDoubles<watch::Member> == 5 &&
              kDoubles<watch::Gauge> == 30 + 2 * watch::kRecent &&
              kDoubles<watch::Sensor> == 30 + watch::kRecent);

// `count` parts, of which those that the state lacks are `fresh`.
template <typename Part>
std::vector<Part> read_parts(SEXP state, const char* name, size_t known, size_t count,
                             const Part& fresh) {
  static_assert(std::is_trivially_copyable_v<Part>);
  SEXP saved = field(state, name);
  outseq::require_valid(TYPEOF(saved) == REALSXP && known <= count &&
                            static_cast<size_t>(Rf_xlength(saved)) == known * kDoubles<Part>,
                        "state");
  std::vector<Part> parts(count, fresh);
  if (known > 0)
    std::memcpy(static_cast<void*>(parts.data()), REAL_RO(saved), known * sizeof(Part));
  return parts;
}

template <typename Part>
Rcpp::NumericVector write_parts(const std::vector<Part>& parts) {
  Rcpp::NumericVector saved(Rcpp::no_init(static_cast<R_xlen_t>(parts.size() * kDoubles<Part>)));
  if (!parts.empty()) std::memcpy(saved.begin(), parts.data(), parts.size() * sizeof(Part));
  return saved;
}

bool is_tally(double x) { return x >= 0 && x < 0x1p53; }

watch::State read_state(SEXP saved, size_t known, size_t members, size_t variables) {
  const size_t started = Rf_xlength(field(saved, "clock")) > 0 ? 1 : 0;
  watch::State state = {
      read_parts(saved, "clock", started, 1, watch::Clock{}).front(),
      read_parts(saved, "members", known, members, watch::Member{}),
      read_parts(saved, "gauges", started * variables, variables, watch::Gauge{}),
      read_parts(saved, "sensors", known * variables, members * variables, watch::unseen_sensor())};
  outseq::require_valid(is_tally(state.clock.moments), "state");
  for (const watch::Gauge& gauge : state.gauges)
    outseq::require_valid(is_tally(gauge.rows), "state");
  for (const watch::Sensor& sensor : state.sensors) {
    outseq::require_valid(std::isfinite(sensor.level) && std::isfinite(sensor.recent), "state");
  }
  return state;
}

Rcpp::List write_episodes(const std::vector<watch::Change>& episodes) {
  const auto of = [&](double watch::Change::*member) {
    return outseq::each(
        episodes, [member](const watch::Change& one) { return outseq::or_missing(one.*member); });
  };
  return outseq::Record()
      .add("member",
           outseq::each(episodes,
                        [](const watch::Change& one) { return outseq::real(one.member + 1); }))
      .add("variable",
           outseq::each(episodes,
                        [](const watch::Change& one) { return outseq::real(one.variable + 1); }))
      .add("fault", of(&watch::Change::fault))
      .add("start", of(&watch::Change::start))
      .add("alarm", of(&watch::Change::alarm))
      .add("end", of(&watch::Change::end))
      .list();
}

// Those that ended in this update, and then those that last.
std::vector<watch::Change> with_open_episodes(std::vector<watch::Change> episodes,
                                              const watch::State& state) {
  const size_t variables = state.gauges.size();
  for (size_t i = 0; i < state.sensors.size(); ++i) {
    const watch::Sensor& sensor = state.sensors[i];
    if (sensor.fault == watch::code(watch::Fault::kNone)) continue;
    episodes.push_back({i / variables, i % variables, sensor.fault, sensor.start, sensor.alarm});
  }
  return episodes;
}

void forget_unseen(watch::State& state) {
  const size_t variables = state.gauges.size();
  size_t kept = 0;
  for (size_t j = 0; j < state.members.size(); ++j) {
    if (state.members[j].status == watch::code(watch::Status::kUnseen)) continue;
    if (kept < j) {
      state.members[kept] = state.members[j];
      std::copy_n(&state.sensors[j * variables], variables, &state.sensors[kept * variables]);
    }
    ++kept;
  }
  state.members.resize(kept);
  state.sensors.resize(kept * variables);
}

}  // namespace

// The saved state has `known` members. Sequence j of the rows belongs to member
// `members[j]`, and higher numbers are new. Members without a reading yet, or
// silent for too long, get the status 0 and leave the state.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_watch(SEXP saved, int known, SEXP rows, const Rcpp::IntegerVector& members,
                     SEXP settings, SEXP work) {
  outseq::Context context = outseq::read_context(work);
  const outseq::Sequences data = outseq::read_sequences(rows);
  std::vector<size_t> owners;
  auto count = static_cast<size_t>(known);
  for (const int member : members) {
    outseq::require_valid(member >= 1, "names");
    owners.push_back(static_cast<size_t>(member) - 1);
    count = std::max(count, owners.back() + 1);
  }
  outseq::require_valid(owners.size() == data.size(), "names");
  watch::State state = read_state(saved, static_cast<size_t>(known), count, data.variables);
  const watch::Settings asked = {outseq::read_alternative(settings),
                                 outseq::number(settings, "false_alarm_every")};
  const watch::Report report = watch::feed(data, owners, asked, state, context);

  outseq::Record record;
  const std::vector<watch::Change> episodes = with_open_episodes(report.ended, state);
  if (!episodes.empty()) record.add("episodes", write_episodes(episodes));
  if (const std::vector<watch::Event>& events = report.events; !events.empty()) {
    record.add(
        "events",
        outseq::Record()
            .add("member",
                 outseq::each(events,
                              [](const watch::Event& one) { return outseq::real(one.member + 1); }))
            .add("time", outseq::each(events, [](const watch::Event& one) { return one.time; }))
            .add("what", outseq::each(
                             events, [](const watch::Event& one) { return watch::code(one.what); }))
            .list());
  }
  record.add("status",
             outseq::each(state.members, [](const watch::Member& one) { return one.status; }));
  forget_unseen(state);
  return record.add("repeated", report.repeated)
      .add("too_late", report.too_late)
      .add("alone", report.alone)
      .add("moments", state.clock.moments)
      .add("state", outseq::Record()
                        .add("clock", write_parts(std::vector<watch::Clock>{state.clock}))
                        .add("members", write_parts(state.members))
                        .add("gauges", write_parts(state.gauges))
                        .add("sensors", write_parts(state.sensors))
                        .list())
      .list();
}

// The moments that a watch still holds, the oldest first, and the values at them:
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
