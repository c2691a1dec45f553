// All that a watch remembers. Saved watches hold these structs as plain doubles,
// so changing one changes their format.
#ifndef OUTSEQ_CORE_WATCH_STATE_H
#define OUTSEQ_CORE_WATCH_STATE_H

#include <array>
#include <cstdint>
#include <limits>
#include <vector>

#include "cusum.h"

namespace outseq::watch {

using std::size_t;

constexpr double kNever = std::numeric_limits<double>::quiet_NaN();

// The latest moments are kept, for late readings and for the plot.
constexpr size_t kRecent = 256;
using Recent = std::array<double, kRecent>;

// Mild, clear and gross shifts each have a sum of their own.
constexpr size_t kTiers = 3;

// R reads these by number.
enum class Fault : std::uint8_t { kNone, kHigher, kLower, kWider, kStuck };
enum class Status : std::uint8_t { kUnseen, kActive, kSilent };

template <typename Enum>
constexpr double code(Enum value) {
  return static_cast<double>(value);
}

struct Clock {
  double moments = 0;  // closed so far
  double step = 0;     // the usual time between them; 0 until it is known
  double waiting = 0;  // readings in the open moment
  double first = 0;    // the times of its first and its latest
  double latest = 0;
  Recent times{};  // of the closed moments, in a ring
};

struct Member {
  double status = code(Status::kUnseen);
  double time = 0;     // of its latest reading
  double moment = 0;   // at which that arrived
  double pace = 1;     // the moments that usually lie between its readings
  double waiting = 0;  // it has a reading in the open moment
};

// What the sums must pass, and what a reading must exceed to add to them.
struct Limits {
  std::array<double, kTiers> slack{};
  std::array<double, kTiers> height{};
  double per_high = 1;  // of the scale on each side
  double per_low = 1;
  double most_gain = 0;
  double wide = 0;
  double calm = 0;
  double run = 0;
  double per_change = 0;
  double still = 0;  // a step this small is as good as none
};

// What the peers are like in one variable.
struct Gauge {
  double rows = 0;
  double slow_scale = 0;  // of what is left of a reading, over a long time and a short
  double fast_scale = 0;
  double resolution = 0;  // the smallest step seen
  double products = 0;    // running means, for the autocorrelation
  double squares = 0;
  double above = 0;  // mean squares of the gaps on each side, as skewed data has two scales
  double below = 0;
  double gross = 0;         // the share of gaps that are gross
  double step = 0;          // the usual size of a step of the raw values
  double change = 0;        // and of a standardised one
  double repeats = 0;       // the share of steps that are as good as none
  double longest_run = 0;   // of those, fading
  double allowance = 0;     // how far from the peers a healthy level can lie
  double wander = 0;        // how far the peers are now from their own levels
  double usual_centre = 0;  // of the readings, over the time that taught the levels
  Limits limits;
  Recent centres{};
  Recent scales{};
};

// One variable of one sequence.
struct Sensor {
  double rows = 0;
  double level = 0;   // its usual gap from the peers
  double recent = 0;  // its standardised gap from that level, lately
  double last_value = kNever;
  double last_gap = 0;
  double run = 0;  // steps in a row that were as good as none
  double run_since = 0;
  std::array<Cusum, kTiers> up{};
  std::array<Cusum, kTiers> down{};
  Cusum wide;
  double noisy_high = 0;  // readings far off on each side since that sum left 0
  double noisy_low = 0;
  Cusum calm;  // towards the end of an episode
  double fault = code(Fault::kNone);
  double start = 0;
  double alarm = 0;
  double size = 0;          // of the fault, standardised
  double waiting = kNever;  // its reading in the open moment
  Recent values{};
};

inline Sensor unseen_sensor() {
  Sensor sensor;
  sensor.values.fill(kNever);
  return sensor;
}

struct State {
  Clock clock;
  std::vector<Member> members;
  std::vector<Gauge> gauges;
  std::vector<Sensor> sensors;  // a member's variables are together
};

}  // namespace outseq::watch

#endif
