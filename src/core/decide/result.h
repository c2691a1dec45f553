// What a test finds.
#ifndef OUTSEQ_CORE_DECIDE_RESULT_H
#define OUTSEQ_CORE_DECIDE_RESULT_H

#include <limits>
#include <optional>
#include <tuple>
#include <vector>

#include "request.h"

namespace outseq {

constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

// One view's case against one sequence.
struct Finding {
  size_t sequence = 0;
  size_t view = 0;
  size_t variable = 0;
  size_t other_variable = 0;  // for a link
  bool centered = false;
  Direction direction = Direction::kNone;
  double strength = 0;
  double value = kUnknown;  // in the user's units
  double peers = kUnknown;
};

// Ties are settled, so that no order of work can change an answer.
inline bool stronger(const Finding& a, const Finding& b) {
  const auto key = [](const Finding& x) {
    return std::make_tuple(-x.strength, x.view, x.variable, x.other_variable, x.centered,
                           x.direction);
  };
  return key(a) < key(b);
}

struct Episode {
  size_t sequence = 0;
  double start = 0;  // the times of its first and last reading
  double end = 0;
  bool from_first = true;  // it reaches that end of the sequence
  bool to_last = true;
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
enum class Blindness : std::uint8_t { kNone, kNoise, kFarPeers, kTolerance, kFewPeers };

// Each sequence's line in the result.
struct Row {
  double length = 0;
  double score = kUnknown;
  double threshold = kUnknown;
  double strength = kUnknown;
  bool found = false;  // to differ, in any direction
  bool named = false;
  Direction direction = Direction::kNone;
  size_t view = 0;  // that gave the strength
};

struct Result {
  Verdict verdict = Verdict::kGoOn;
  bool certified = true;
  double evidence = kUnknown;
  double threshold = kUnknown;
  double p_value = kUnknown;
  Kernel kernel;
  std::optional<Chance> chance;
  Blindness blindness = Blindness::kNone;
  double visible_shift = kUnknown;  // in standard deviations
  double level_spread = kUnknown;   // of the sequences' means, likewise

  std::vector<Row> rows;
  std::optional<size_t> runner_up;
  std::vector<Finding> reasons;  // by sequence, each with its headline first
  std::vector<Episode> episodes;
  std::vector<Driver> drivers;

  std::array<bool, kViews.size()> views_used{};
  bool shared_curve = false;
  bool came_sorted = false;

  Progress progress;  // of a test that looks in turn
  History history;
  std::optional<Centered> centered;
};

}  // namespace outseq

#endif
