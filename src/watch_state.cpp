#include "watch_state.h"

#include <cstring>
#include <type_traits>

#include "core/watch/problems.h"

namespace outseq::watch {
namespace {

template <typename Part>
constexpr size_t kDoubles = sizeof(Part) / sizeof(double);

// These sizes are part of the format of a saved watch.
static_assert(kDoubles<Clock> == 262 && kDoubles<Member> == 11 && kDoubles<SharedState> == 799 &&
              kDoubles<Sensor> == 382);

template <typename Part>
std::vector<Part> read_parts(SEXP state, const char* name, size_t spare = 0) {
  static_assert(std::is_trivially_copyable_v<Part>);
  SEXP saved = field(state, name);
  const auto doubles = static_cast<size_t>(Rf_xlength(saved));
  require_valid(TYPEOF(saved) == REALSXP && doubles % kDoubles<Part> == 0, "state");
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
  return is_tally(x, code(last) + 1) && x == std::floor(x);
}

}  // namespace

bool has_stopped_unseen(SEXP saved, double present) {
  const auto clocks = read_parts<Clock>(saved, "clock");
  require_valid(clocks.size() == 1, "state");
  return std::isnan(clocks[0].stopped_at) && is_overdue(clocks[0], {}, present) &&
         is_overdue(clocks[0], read_parts<Member>(saved, "members"), present);
}

State read_state(SEXP saved, size_t known, size_t members, size_t variables, bool has_exposure) {
  State state;
  state.shared.resize(variables);
  if (Rf_isNull(saved) == 0) {
    const auto clocks = read_parts<Clock>(saved, "clock");
    require_valid(clocks.size() == 1 && is_tally(clocks[0].moments), "state");
    state = {clocks[0], read_parts<Member>(saved, "members"),
             read_parts<SharedState>(saved, "shared"),
             read_parts<Sensor>(saved, "sensors", (members - known) * variables),
             read_parts<double>(saved, "queue")};
  }
  state.has_exposure = has_exposure;
  const size_t width = state.queue_width();
  require_valid(state.members.size() == known && state.shared.size() == variables &&
                    state.sensors.size() == known * variables && state.queue.size() % width == 0,
                "state");
  for (size_t i = 0; i < state.queue.size(); i += width) {
    require_valid(is_tally(state.queue[i], real(known)) && !std::isnan(state.queue[i + 1]),
                  "state");
  }
  for (const Member& member : state.members) {
    require_valid(is_code(member.problem, Problem::kMuted) && is_tally(member.moment), "state");
  }
  for (const Sensor& sensor : state.sensors) {
    for_open_episodes(sensor, [](const OpenEpisode& one) {
      require_valid(is_code(one.fault, Fault::kStuck), "state");
    });
    require_valid(!std::isnan(sensor.gap) && !std::isnan(sensor.models[0].variance) &&
                      is_tally(sensor.judged_moment) && is_tally(sensor.last_moment),
                  "state");
  }
  for (const SharedState& shared : state.shared) require_valid(is_tally(shared.moments), "state");
  state.members.resize(members);
  state.sensors.resize(members * variables);
  return state;
}

Rcpp::List write_state(const State& state) {
  return Record()
      .add("clock", write_parts(std::vector<Clock>{state.clock}))
      .add("members", write_parts(state.members))
      .add("shared", write_parts(state.shared))
      .add("sensors", write_parts(state.sensors))
      .add("queue", write_parts(state.queue))
      .list();
}

}  // namespace outseq::watch
