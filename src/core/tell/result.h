// What a test finds.
#ifndef OUTSEQ_CORE_TELL_RESULT_H
#define OUTSEQ_CORE_TELL_RESULT_H

#include <array>
#include <limits>
#include <optional>
#include <vector>

#include "../peers/center.h"
#include "question.h"

namespace outseq {

constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

// What a reason's figures are. R reads these by number.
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
};

// One view's case against one sequence.
struct Finding {
  size_t sequence = 0;
  size_t view = 0;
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
  std::array<double, 2> range = {kUnknown,
                                 kUnknown};  // for a share: above the first, up to the second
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

// The parts of a threshold from the data, for the paper's MMD.
struct Chance {
  double noise = 0;
  double tolerance = 0;
  double spread = 0;
  double ceiling = 0;  // the score of a sequence that shares no values with the rest
  LengthAllowance allowance;

  double lambda() const { return noise + tolerance + spread; }
};

// Why only a gross outlier could have been named. R reads these by number.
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
  size_t view = 0;             // that gave the strength
  double estimate = kUnknown;  // the mean less the others', where an exact test gives it
  double margin = kUnknown;
};

// What a test with a proven level adds.
struct Proof {
  bool every_set = true;  // was tried, so that the proof holds beside outliers too
  double p_all_alike = kUnknown;
  std::vector<double> log_evidence = {};  // of each sequence against all the others
  bool shows_memory = false;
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
  bool certified = true;
  double evidence = kUnknown;
  double threshold = kUnknown;
  double p_value = kUnknown;
  Kernel kernel;
  std::optional<Chance> chance;
  Blindness blindness = Blindness::kNone;
  double visible_shift = kUnknown;  // in the units of `visible_variable`
  size_t visible_variable = 0;
  double level_spread = kUnknown;      // of the sequences' means, in standard deviations
  size_t second_population = 0;        // its size, where the levels form two
  std::vector<size_t> left_out;        // sequences with too few readings that can be compared
  std::vector<size_t> counters;        // variables that hardly ever fall
  std::vector<size_t> excused;         // those that stand apart, as they did in their past
  std::vector<size_t> tolerated;       // those that only the tolerance kept from being named
  std::vector<size_t> incidents;       // those whose past has one, which was left out
  std::vector<size_t> doubtful_pasts;  // or which could not be told from their normal state
  bool covariates_idle = false;        // they explained nothing
  std::vector<double> summaries;       // what oht_units() pools; see rule/units.h

  std::vector<Row> rows;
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

}  // namespace outseq

#endif
