// All that a watch remembers of one group. Each field is a double, and is saved under the name
// that fields.cpp gives it.
#ifndef OUTSEQ_CORE_WATCH_STATE_H
#define OUTSEQ_CORE_WATCH_STATE_H

#include <array>
#include <cstdint>
#include <limits>
#include <vector>

#include "../base/cusum.h"
#include "constants.h"

namespace outseq::watch {

using std::size_t;

constexpr double kNever = std::numeric_limits<double>::quiet_NaN();

// A number for each of the latest moments, in a ring.
using Recent = std::array<double, kRecent>;

inline size_t slot_of(double moment) {
  return static_cast<size_t>(static_cast<std::uint64_t>(moment) % kRecent);
}

inline Recent no_values() {
  Recent ring;
  ring.fill(kNever);
  return ring;
}

// Saved watches hold these by number, so a new one goes last. R knows them by name.
enum class Fault : std::uint8_t { kNone, kHigher, kLower, kWider, kStuck };
enum class Status : std::uint8_t { kUnseen, kActive, kSilent };
enum class Problem : std::uint8_t {
  kNone,
  kSilent,
  kFewPeers,
  kAhead,     // its times lie in the peers' future
  kBehind,    // or in their past
  kNoValues,  // of some variable
  kCounter,
  kLearning,
  kStopped,  // its whole group has
  kMuted,
};

template <typename Enum>
constexpr double code(Enum value) {
  return static_cast<double>(value);
}

struct Clock {
  double moments = 0;        // closed so far
  double step = 0;           // the usual time between them; 0 until it is known
  double latest = kNever;    // the last time in the last moment
  double gap_from = kNever;  // the latest long gap, which may have been a wrong date
  double gap_to = kNever;
  Recent times{};              // at which the moments began
  double stopped_at = kNever;  // `latest`, when the group was found to have stopped
};

struct Member {
  double status = code(Status::kUnseen);
  double time = kNever;  // of its latest judged reading
  double moment = 0;     // to which that belonged
  double step = 0;       // the usual time between its readings
  double pace = 1;       // and the moments
  double delay = 0;      // the moments by which its readings have come late
  double lead = 0;       // the time by which its rows were last said to be ahead
  double unserved = 0;   // readings that it has queued since a moment last closed
  double problem = code(Problem::kNone);
  double problem_since = kNever;
  double muted_until = kNever;

  bool active() const { return status == code(Status::kActive); }
  bool muted_at(double when) const { return when < muted_until; }
};

// What the peers share in one variable. With an exposure, `curves` has the peers' rate and `loads`
// their exposure; `typical_noise` is the root of their dispersion, `typical_wander` the square of
// their drift, and `caution` the height of the sums.
struct SharedState {
  double moments = 0;  // that were not idle, since learning began
  double curve = 0;    // the sum of the peers' median moves
  double upsets = 0;   // moments in a row at which most peers were far from expected
  double scatter = 0;  // of their residuals, lately and usually
  double usual_scatter = 0;
  double scatter_count = 0;
  double far = 0;  // the share of residuals that are far out
  double far_count = 0;
  double longest_run = 0;  // of equal healthy readings, fading
  double tied = 1;         // the share of steps that are 0
  double step_size = 0;    // of the others
  double step_count = 0;
  double lattice = 0;      // the smallest gap between steady sequences
  double resolution = 0;   // the step to which readings are rounded
  double least_noise = 0;  // that this makes
  double rounded = 0;      // 1 where steady sequences rest on different steps
  double peers = 0;        // at the last moment
  double caution = 1;      // a factor on the heights, for that many
  // The medians of the sequences' own figures.
  double typical_step = 0;
  double typical_ratio = 0;
  double typical_noise = 0;
  double typical_wander = 0;
  double present_wander = 0;
  double usual_wander = 0;      // the running mean of its square, which no suspicion censors
  double looks = 0;             // behind that; unlike levels, dependence outlasts a jump
  double slowness = 1;          // a factor on the heights, where that is great
  double typical_gap = 0;       // in size, from `gap_centre`
  Recent curves = no_values();  // NaN at a moment with too few peers
  Recent medians{};             // of the readings
  Recent loads{};         // the noise over the usual one; 0 at an idle moment, NaN at an upset
  double gap_centre = 0;  // the median gap, which is not 0 for skewed or rounded readings
  double tall = 0;        // the share of residuals that are tall
  std::array<double, 2> lingering{};  // the share that are far out without a jump, down and up

  // Where the peers usually vary, a moment at which all read the same says nothing.
  bool resting() const { return tied >= kRestingShare; }
  bool tells(size_t slot) const { return loads[slot] > 0 || resting(); }
  double load(size_t slot) const { return loads[slot] > 0 ? loads[slot] : 1; }
};

// A sequence is expected to read level + gain * (the shared curve - `curve`).
struct Model {
  double count = 0;  // of the readings that taught it
  double level = 0;  // the mean of those,
  double curve = 0;  // and of the shared curve at their times
  double curve_variance = 0;
  double covariance = 0;  // of the two
  double scale = 1;       // its size relative to the peers, from the steps
  double gain = 1;
  double gain_variance = 0;
  double step = 0;       // the mean size of a step of its readings,
  double peer_step = 0;  // and of a typical peer's at the same times
  double variance = 0;   // of the residual
  double smooth = 0;     // the smoothed residual, in units of the noise
  double wander = 0;     // its variance
  double activity = 0;   // the smoothed size of the residual
};

struct OpenEpisode {
  double fault = code(Fault::kNone);
  double start = 0;
  double alarm = 0;
  double size = 0;  // the usual residual during it
  double readings = 0;
  double opposite = 0;  // of those, far out on the other side
  Cusum calm = {};      // towards its end
  // Means over the episode, for the user.
  double value = kNever;
  double expected = kNever;
  double spread = kNever;  // of the readings about what was expected, over the healthy one
  double number = 0;       // among all episodes of the watch

  bool open() const { return fault != code(Fault::kNone); }
};

struct ShiftSums {
  Cusum mild;
  Cusum clear;
  Cusum gross;
};

// Sums over the counts y of one sequence. Given the events of a moment, y has the mean m and the
// variance v of a binomial.
struct Tally {
  double readings = 0;
  double own = 0;  // Mantel and Haenszel's sums, whose ratio is its rate over the peers'
  double peers = 0;
  double variance = 0;      // of v
  double squares = 0;       // of (y - m)^2
  double slow_squares = 0;  // the same after smoothing, scaled to agree if y has no memory
  double mean_squares = 0;  // of m^2
  double exposure = 0;
  double events = 0;
  double expected = 0;  // at the peers' rate
};

struct RateModel {
  Tally learnt;
  Tally held;         // since a fault was suspected, or during its episode
  double smooth = 0;  // the smoothed y - m
};

// One variable of one sequence. Each acute episode freezes a model, which then says when it
// is over, and the next model learns the faulty state, so that a further fault can alarm.
struct Sensor {
  std::array<Model, 3> models{};
  std::array<OpenEpisode, 2> acute{};
  OpenEpisode standing;
  std::array<ShiftSums, 2> sums{};  // down and up
  Cusum swings;
  double first_time = kNever;
  double last_value = kNever;
  double last_curve = 0;
  double last_moment = 0;
  double judged_moment = 0;
  double tied = 0;  // the share of its steps that are 0
  double run = 0;   // such steps in a row, while the peers moved
  double run_since = 0;
  double rises = 0;  // among its latest steps
  double falls = 0;
  double gap = 0;  // the running mean of its gap from the peers' median
  double gap_count = 0;
  double excused_gap = 0;  // the same, at the end of a baseline
  Recent values = no_values();
  double excusing = 0;  // readings for which its gap still counts as healthy, once it is accepted
  Cusum jumps;
  RateModel rate;

  size_t depth() const { return (acute[0].open() ? 1 : 0) + (acute[1].open() ? 1 : 0); }
  double standing_gap() const { return gap - excused_gap; }
  bool odd() const { return depth() > 0 || standing.open(); }
  Model& model() { return models[depth()]; }
  const Model& model() const { return models[depth()]; }

  void clear_sums() {
    sums = {};
    swings = jumps = {};
  }
};

constexpr size_t kQueueHead = 3;

struct State {
  Clock clock;
  std::vector<Member> members;
  std::vector<SharedState> shared;  // for each variable
  std::vector<Sensor> sensors;      // a member's variables are together
  // Rows that wait for their moment, each with its member, time, baseline flag and values.
  std::vector<double> queue;
  bool has_exposure = false;  // it follows a row's values
  double episodes = 0;        // begun so far, in all groups of the watch

  size_t variables() const { return shared.size(); }
  size_t columns() const { return variables() + (has_exposure ? 1 : 0); }
  size_t queue_width() const { return kQueueHead + columns(); }
  Sensor& sensor(size_t member, size_t variable) {
    return sensors[member * variables() + variable];
  }
};

}  // namespace outseq::watch

#endif
