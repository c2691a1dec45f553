// What a test finds.
#ifndef OUTSEQ_CORE_REPORT_RESULT_H
#define OUTSEQ_CORE_REPORT_RESULT_H

#include <array>
#include <functional>
#include <limits>
#include <optional>
#include <vector>

#include "../model/center.h"
#include "../model/wild.h"
#include "question.h"

namespace outseq {

constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

// What a figure is. measures.h defines each.
enum class Measure : std::uint8_t {
  kNone,
  kMean,
  kMedian,
  kSd,
  kTailReach,
  kEventRate,
  kSteps,
  kLongestRun,
  kCorrelation,
  kCurveDistance,
  kCurveGap,
  kRate,
  kShareInRange,
  kFarthest,
};

// The view of a finding that compares whole distributions, and does not come from the rule.
constexpr size_t kNoView = SIZE_MAX;

// One way in which one sequence differs.
struct Finding {
  size_t sequence = 0;
  size_t view = kNoView;
  size_t variable = 0;
  size_t other_variable = 0;  // for a link
  bool centered = false;      // it was seen in what a shared curve leaves
  bool against_past = false;  // or against the sequence's own past
  Direction direction = Direction::kNone;
  double strength = 0;

  // These are of the user's readings.
  Measure measure = Measure::kNone;
  double value = kUnknown;
  double peers = kUnknown;
  double expected = kUnknown;  // from covariates or the past
  double past = kUnknown;
  double limit = kUnknown;   // the distance from the median beyond which a reading is an event
  double margin = kUnknown;  // half of a 95% interval for the difference of the figures
  // For a share: above the first, and up to the second.
  std::array<double, 2> range = {kUnknown, kUnknown};

  // What the value is held against.
  double reference() const {
    if (!std::isnan(expected)) return expected;
    return against_past && !std::isnan(past) ? past : peers;
  }
};

// One sequence in one variable.
struct Size {
  double readings = 0;
  Measure measure = Measure::kNone;
  double value = kUnknown;
  double reference = kUnknown;
  double margin = kUnknown;
  double z = kUnknown;  // of its mean or its rate, whatever the measure
  double sd = kUnknown;
  double peers_sd = kUnknown;

  double gap() const { return value - reference; }
};

struct Episode {
  size_t sequence = 0;
  double start = 0;  // the times of its first and last reading
  double end = 0;
  bool from_first = true;  // it reaches that end of the sequence
  bool to_last = true;
  bool nested = false;  // it is a worse stretch within an episode that lasts throughout
};

// How one variable of an outlier differs, on its own.
struct Driver {
  size_t sequence = 0;
  size_t variable = 0;
  double mmd2 = 0;
  double share = 0;
  Direction direction = Direction::kNone;
};

// Why only a gross outlier could have been named.
enum class Blindness : std::uint8_t { kNone, kNoise, kFarPeers, kTolerance, kFewPeers, kLeftOut };

// Each sequence's line in the result.
struct Row {
  double length = 0;
  double score = kUnknown;
  double threshold = kUnknown;
  double strength = kUnknown;
  double p_value = kUnknown;
  bool found = false;  // to differ, in any direction
  bool named = false;
  Direction direction = Direction::kNone;
  size_t view = kNoView;  // that gave the strength
  size_t variable = 0;    // in which its size is told
};

// What a test with a proven level adds.
struct Proof {
  double p_all_alike = kUnknown;
  double p_rest_alike = kUnknown;  // that those which are not named are
  bool lacks_majority = false;
  bool shows_dependence = false;  // against the proof's assumption
  std::vector<double> path = {};  // as in BettingState
  size_t looks = 0;
};

// Above 1 exactly where p <= alpha.
inline double strength_of(double p, double alpha) {
  const double strength = std::log1p(1 / std::max(p, 1e-300)) / std::log1p(1 / alpha);
  return p <= alpha ? std::max(strength, std::nextafter(1.0, 2.0)) : std::min(strength, 1.0);
}

struct Result {
  Verdict verdict = Verdict::kGoOn;
  std::optional<bool> certified;
  double evidence = kUnknown;
  double threshold = kUnknown;
  double p_value = kUnknown;
  Kernel kernel;
  Blindness blindness = Blindness::kNone;
  double visible_shift = kUnknown;  // in the units of `visible_variable`
  size_t visible_variable = 0;
  double level_spread = kUnknown;      // of the sequences' means, in standard deviations
  size_t second_population = 0;        // its size, where the levels form two
  std::vector<size_t> left_out;        // sequences with too few readings that can be compared
  std::vector<size_t> excused;         // those that stand apart, as they did in their past
  std::vector<size_t> tolerated;       // those that only the tolerance kept from being named
  std::vector<size_t> incidents;       // those whose past has one, which was left out
  std::vector<size_t> doubtful_pasts;  // or which could not be told from their normal state
  bool covariates_idle = false;        // they explained nothing
  std::vector<WildValues> wild;        // by variable
  std::vector<double> summaries;       // what oht_units() pools; see rule/units.h

  std::vector<Row> rows;
  std::vector<std::vector<Size>> sizes;  // by variable and sequence, or none
  std::optional<size_t> runner_up;
  std::vector<Finding> reasons;  // by sequence, each with its headline first
  std::vector<Episode> episodes;
  std::vector<Driver> drivers;

  std::vector<size_t> views_used;
  bool shared_curve = false;
  bool came_sorted = false;

  Progress progress;  // of a test that looks in turn
  History history;
  std::optional<Centered> centered;
  std::optional<Proof> proof;
};

// The sequence that came closest of those not found to differ.
template <typename Closeness>
void choose_runner_up(Result& result, Closeness closeness) {
  double most = -HUGE_VAL;
  for (size_t j = 0; j < result.rows.size(); ++j) {
    const Row& row = result.rows[j];
    if (row.found || !(std::invoke(closeness, row) > most)) continue;
    most = std::invoke(closeness, row);
    result.runner_up = j;
  }
}

}  // namespace outseq

#endif
