// What the expectation leaves of one variable, with the summaries that views start from.
#ifndef OUTSEQ_CORE_MODEL_RESIDUALS_H
#define OUTSEQ_CORE_MODEL_RESIDUALS_H

#include <optional>
#include <vector>

#include "expectation.h"
#include "noise.h"

namespace outseq {

// The readings of one sequence that can be compared.
struct SequenceStats {
  size_t sequence = 0;
  std::vector<std::uint32_t> rows;  // of the readings
  std::vector<double> values;       // their residuals, winsorised
  std::vector<double> sorted;       // the same as they were, in increasing order
  bool in_time_order = true;        // and not sorted by value
  double median = 0;
  double mean = 0;  // this and the rest are of the winsorised residuals
  double sd = 0;
  double mean_step = 0;
  double mean_square_step = 0;
  double tied_share = 0;       // of the steps
  double mean_deviation = 0;   // from the median
  double square_variance = 0;  // of ((value - mean) / sd)^2, about 1
  double effective_n = 0;      // the independent readings that they are worth

  double size() const { return real(values.size()); }

  // The standard error of log(sd), times sqrt(n): sqrt(kurtosis - 1) / 2.
  double log_sd_error() const {
    return sd > 0 ? std::sqrt(square_variance) / 2 : kNormalLogSdError;
  }
};

// A ratio to the peers' figure, with one more reading that is like theirs.
inline double shrunk_ratio(double ratio, const SequenceStats& own) {
  return std::sqrt(((own.size() - 1) * square(ratio) + 1) / own.size());
}

// Whether most sequences' rows say nothing of time: the user said so, or they are sorted by value.
bool lacks_order(const Sequences& data);

struct Residuals {
  Residuals(const Sequences& data, const Expectation& expectation, Context& context);

  std::vector<SequenceStats> sequences;  // those with two readings or more
  PerReading all;                        // of every row, not winsorised
  std::vector<double> pooled;            // those that can be compared, in increasing order
  bool shared_curve = false;
  bool unordered = false;
  double tie = 0;         // residuals that differ by no more count as equal
  double resolution = 0;  // the step between neighbouring values; 0 for continuous readings
  // Rounded if that step is an instrument's last digit. Counts stand for states and scales too.
  Family family = Family::kContinuous;
  bool rests = false;     // the typical sequence seldom moves from one reading to the next
  double typical_sd = 0;  // the median over the sequences
  double inflation = 1;   // the readings that are worth one independent one
  double unit = 0;        // "one standard deviation": with_floor(typical_sd)
  // How far a level can lie from the peers' through rounding alone, as a standard deviation.
  double rounding_sd = 0;

  bool usable() const { return sequences.size() >= kFewestPeers && unit > 0; }

  // The sd of one sequence, which coarse readings do not show to be 0: max(sd, step / 2) where
  // they are rounded, and otherwise sqrt(sd^2 + step^2 / N), as if one more reading had moved.
  double with_floor(double sd) const;

  // The resolution, or the size of this sequence's moves if it mostly rests and they are larger.
  // Among resting peers, a few events are no more telling for being large.
  double step_of(const SequenceStats& own) const;

  // The sd that the peers could have without showing it: that of one such `step` for each
  // sequence that moves, among all their readings.
  double unseen_sd(double step) const { return std::hypot(step * unseen_share_, least_sd_); }

  // The sd of the peers' readings, in which a gap that takes such steps is measured.
  double level_sd(double sd, double step) const {
    return family == Family::kRounded ? with_floor(sd) : std::hypot(sd, unseen_sd(step));
  }

  // A sequence's sd over the peers', without what the steps alone could have made.
  double sd_ratio(const SequenceStats& own) const;

  // What coarse readings add to a range or to a mean step.
  double coarseness(const SequenceStats& own) const { return unseen_sd(0) + 2 * step_of(own); }

  // The size of a sequence's noise, on its way to a level away from the `centre`.
  double noise_of(const SequenceStats& own, double centre, double step) const;

  // The least gap that is more than a flicker to the next step.
  double flicker() const { return family == Family::kRounded ? 1.5 * resolution : resolution / 2; }

  // Where most readings are of one value, as with failures, each that leaves it is an event. A
  // flicker of rounded readings is none.
  std::optional<double> value_between_events() const {
    return family == Family::kRounded ? std::nullopt : rest_;
  }

  // The readings that are worth one independent one, for a standard deviation.
  double inflation_of_squares() const;

  // Null if the sequence has too few readings that can be compared.
  const SequenceStats* find(size_t sequence) const;

  // The median over the sequences, of a member or a function.
  template <typename Of>
  double typical(Of of) const {
    return median(each(sequences, [&](const SequenceStats& own) { return std::invoke(of, own); }));
  }

 private:
  void sort(Context& context);
  double own_resolution(const SequenceStats& own, const Sequence& item,
                        const Expectation& expectation) const;
  void measure_resolution(const Sequences& data, const Expectation& expectation);
  void measure_dependence();
  void measure_floor(const Sequences& data);
  bool moves(const SequenceStats& own) const {
    return own.sorted.back() - own.sorted.front() > tie;
  }

  std::optional<double> rest_;  // the value that most readings have
  double least_sd_;
  double typical_n_ = 0;
  double unseen_share_ = 0;
};

}  // namespace outseq

#endif
