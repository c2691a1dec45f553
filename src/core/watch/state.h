// All that a watch remembers of one group. Each field is a double, and is saved under the name
// that fields.cpp gives it. A constant that serves one file stands at the top of that file.
#ifndef OUTSEQ_CORE_WATCH_STATE_H
#define OUTSEQ_CORE_WATCH_STATE_H

#include <array>
#include <cstdint>
#include <limits>
#include <vector>

#include "../base/cusum.h"
#include "../base/order.h"
#include "../model/effect.h"

namespace outseq::watch {

using std::size_t;

// Lengths of time, in readings or moments.
constexpr size_t kRecent = 256;      // that are kept; part of the format
constexpr double kBurnIn = 20;       // before a sequence is judged
constexpr double kShortMemory = 16;  // of an exponentially weighted moving average (EWMA)
constexpr double kLongMemory = 500;  // of a model
constexpr size_t kSurveyEvery = 8;   // between looks at what changes slowly
constexpr double kSilentAfter = 10;  // that are missed in a row
// The variance of independent readings, over that of their EWMA.
constexpr double kSmoothing = 2 * kShortMemory - 1;

constexpr double kNever = std::numeric_limits<double>::quiet_NaN();

// A number for each of the latest moments, in a ring.
using Recent = std::array<double, kRecent>;

inline size_t slot_of(double moment) {
  return static_cast<size_t>(static_cast<std::int64_t>(moment)) % kRecent;
}

inline Recent no_values() {
  Recent ring;
  ring.fill(kNever);
  return ring;
}

// A running mean of at most `memory` values, of which this is number `count`.
inline void average(double& mean, double value, double count, double memory = kLongMemory) {
  mean += (value - mean) / (count < memory ? count : memory);
}

// A sensor's sums lie side by side, so that one vector instruction serves several. There are three
// sizes of a fall and of a rise, from small to gross, and then more noise and too little.
constexpr size_t kSizes = 3;
constexpr size_t kWiderSum = 2 * kSizes;
constexpr size_t kCalmerSum = kWiderSum + 1;
constexpr size_t kSums = kCalmerSum + 1;
using Bank = std::array<double, kSums>;

// Counts of standardised residuals, in cells from far below to far above.
constexpr size_t kCells = 7;
using Cells = std::array<double, kCells>;

// Counts of the residuals beyond each of some sizes, below and above.
constexpr size_t kTailSteps = 12;
using Tails = std::array<std::array<double, kTailSteps>, 2>;

// Saved watches hold these by number, so a new one goes last. R knows them by name.
enum class Fault : std::uint8_t { kNone, kHigher, kLower, kWider, kStuck, kNarrower, kOtherShape };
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

// The size of the peers' residuals at a moment, and its regression on their curve.
struct Scatter {
  double count = 0;
  double mean = 0;
  double curve = 0;
  double curve_variance = 0;
  double covariance = 0;
  double excess = 1;  // of late, over what the curve explains
  double upsets = 0;  // moments in a row at which most peers were far from their models
};

// What peers of measured values share.
struct SharedValues {
  double curve = 0;  // at the last moment
  Scatter scatter;
  double idle = 0;       // moments in a row at which all read the same
  double tied = 1;       // the share of steps that are 0
  double step_size = 0;  // of the others
  double step_count = 0;
  double rounding = 0;     // the gap between the values on which steady peers rest
  double least_noise = 0;  // that coarse readings have
  double longest_run = 0;  // of equal healthy readings, fading
  double step = 0;         // these are the medians of the sequences' own figures
  double scale = 0;
  double noise = 0;
  double dispersion = 0;
  double centre = 0;     // of their levels above the curve,
  double spread = 0;     // and the median distance from that
  double residuals = 0;  // that `tails` has counted
  Tails tails{};
  Tails normal_scores{};  // of the sizes that they are counted beyond

  bool resting() const { return tied >= 0.5; }
};

// What peers of rates share.
struct SharedRates {
  double dispersion = 1;
  double swing = 0;  // the sd of the slow swings of the log of a rate
  double event = 1;  // what one event adds to a count, which is less in a count per second
};

// What identical peers share.
struct SharedBets {
  double scale = 0;         // of the readings about their median
  double idle = 0;          // the share of moments at which all read the same
  double restarted_at = 0;  // the moment of the last alarm
};

// What the peers share in one variable.
struct SharedState {
  double moments = 0;                // at which they did not all read the same
  double peers = 0;                  // at the last moment
  double threshold = 0;              // of the sums, for that many
  double asked_at = 0;               // the moment at which the default rule was last asked
  double jumped_at = kNever;         // the moment at which the curve last did
  double least_calm = kShortMemory;  // readings, for a recovery
  double drift = 0;                  // the median size of their drifts
  Cells cells{};                     // of healthy residuals
  SharedValues values;
  SharedRates rates;
  SharedBets bets;
  Recent curves = no_values();  // the shared curve, rate or centre; NaN with too few peers
  Recent scales{};              // the volatility, exposure or sd; 0 where a moment says nothing
};

// A sequence is expected to read level + gain * (the shared curve - its mean).
struct ValueModel {
  double covariance = 0;  // of the readings and the curve
  double scale = 1;       // its size relative to the peers, from the steps
  double gain = 1;
  double gain_variance = 0;
  double step = 0;        // the mean size of a step of its readings,
  double peer_step = 0;   // and of a typical peer's at the same times
  double variance = 0;    // of the residual, at the usual volatility
  double noise = 0;       // its root, or the peers' if that is more
  double power = 0;       // the mean square of the normal scores,
  double slow_power = 0;  // and of their EWMA
  double tied = 0;        // the share of its steps that are 0
};

// Fading sums over the counts y of one sequence. Given the events of a moment, y has the mean m and
// the variance v of a binomial.
struct RateModel {
  double own = 0;  // Mantel and Haenszel's sums, whose ratio is its rate over the peers'
  double peers = 0;
  double variance = 0;      // of v
  double squares = 0;       // of (y - m)^2
  double slow_squares = 0;  // the same of its EWMA, scaled to agree if y has no memory
  double mean_squares = 0;  // of m^2
};

struct Model {
  double count = 0;  // of the readings that taught it
  double level = 0;  // the mean of those,
  double curve = 0;  // and of the shared curve at their times
  double curve_variance = 0;
  double ewma = 0;   // of the residuals
  double drift = 0;  // how far learning has moved it against the peers
  ValueModel values;
  RateModel rates;
};

struct Figures {
  double value = kNever;
  double expected = kNever;
  double spread = kNever;  // of the readings about what was expected, over the healthy one
};

struct Episode {
  double fault = code(Fault::kNone);
  double start = 0;
  double alarm = 0;
  double number = 0;    // among the watch's episodes; 0 while the user is not told of it
  double accepted = 0;  // 1 if they never will be
  double readings = 0;
  Figures means;           // over those
  double peak = 0;         // the largest gap from the model of the faulty state, while that settled
  double sensitivity = 0;  // their mean
  Cells cells{};           // of their residuals
  Cusum recovery;
  Cells pending{};  // the residuals since that sum left 0
  Model healthy;

  bool told() const { return number > 0; }
};

// One variable of one sequence.
struct Sensor {
  Bank sums{};
  Bank since{};   // the time at which each last left 0
  Bank slopes{};  // of its normal score u, a sum gains slope * (u - slack)
  Bank slacks{};
  Bank capital{};      // of the bets, among identical peers
  Model model;         // judges the readings
  Model draft;         // learns from them, and becomes the model while nothing is suspected
  Tails tails{};       // of the residuals that only the draft has seen,
  double drafted = 0;  // and their number
  double suspect = 0;
  double age = 0;           // in readings that said something
  double asked_at_age = 0;  // when the default rule last judged it; infinite if it never will
  double first_time = kNever;
  double first_moment = 0;  // whose reading the present model may learn from
  double last_value = kNever;
  double last_curve = 0;
  double last_score = 0;
  double last_moment = 0;
  double judged_moment = 0;
  double run = 0;             // of equal readings, while the peers moved
  double run_since = kNever;  // the time of the first of them
  double rises = 0;           // among its latest steps
  double falls = 0;
  Recent values = no_values();  // over the exposure, if they have one
};

// The sensor forgets all but how it follows the curve, and learns from this moment on.
inline void start_anew(Sensor& own, double moment) {
  Model fresh;
  fresh.values.scale = own.model.values.scale;
  fresh.values.gain = own.model.values.gain;
  own.model = own.draft = fresh;
  own.first_moment = moment;
  own.sums = {};
  own.tails = {};
  own.drafted = own.suspect = 0;
}

// The exposure of one sequence, or one column of its covariates.
struct Role {
  Recent values = no_values();
};

// A row of the feed has the variables, then the exposure if any variable has one, and then the
// columns of a model matrix.
struct Columns {
  std::vector<char> exposed;  // for each variable
  size_t covariates = 0;

  size_t variables() const { return exposed.size(); }
  size_t exposures() const { return std::count(exposed.begin(), exposed.end(), 1) > 0 ? 1 : 0; }
  size_t roles() const { return exposures() + covariates; }
  size_t size() const { return variables() + roles(); }
};

constexpr size_t kQueueHead = 3;

struct State {
  Columns columns;
  Clock clock;
  std::vector<Member> members;
  std::vector<SharedState> shared;  // for each variable,
  std::vector<Effect> effects;      // as is the effect of the covariates
  std::vector<Sensor> sensors;      // a member's variables are together,
  std::vector<Role> roles;          // and so are its roles
  // For each sensor. A further fault, on top of an open episode, comes after it.
  std::vector<std::vector<Episode>> open;
  // Rows that wait for their moment, each with its member, time, baseline flag and columns.
  std::vector<double> queue;
  double episodes = 0;  // told so far, in all groups of the watch

  size_t variables() const { return columns.variables(); }
  size_t queue_width() const { return kQueueHead + columns.size(); }
  size_t place(size_t member, size_t variable) const { return member * variables() + variable; }
  Sensor& sensor(size_t member, size_t variable) { return sensors[place(member, variable)]; }

  void resize(size_t count) {
    members.resize(count);
    shared.resize(variables());
    effects.resize(variables());
    sensors.resize(count * variables());
    open.resize(count * variables());
    roles.resize(count * columns.roles());
  }
};

}  // namespace outseq::watch

#endif
