// What the expectation leaves of one variable, with the summaries that views start from.
#ifndef OUTSEQ_CORE_PEERS_RESIDUALS_H
#define OUTSEQ_CORE_PEERS_RESIDUALS_H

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
  double mean_deviation = 0;   // from the median
  double square_variance = 0;  // of ((value - mean) / sd)^2, about 1
  double effective_n = 0;      // the independent readings that they are worth

  double size() const { return real(values.size()); }
};

// The readings at each end that are pulled in to the next one.
size_t glitches_among(size_t n);

// Whether the rows were sorted by value, and so say nothing of time.
bool came_sorted(const Sequences& data, size_t sequence);
bool most_came_sorted(const Sequences& data);

struct Residuals {
  Residuals(const Sequences& data, const Expectation& expectation, Context& context);

  std::vector<SequenceStats> sequences;  // those with two readings or more
  PerReading all;                        // of every row, not winsorised
  std::vector<double> pooled;            // those that can be compared, in increasing order
  bool shared_curve = false;
  bool most_sorted = false;
  double resolution = 0;  // the step to which they are rounded
  double typical_sd = 0;  // the median over the sequences
  double unit = 0;        // "one standard deviation": the same, allowing for rounding
  double inflation = 1;   // the readings that are worth one independent one
  // How far a level can lie from the peers' through rounding alone, as a standard deviation.
  double rounding_sd = 0;

  bool usable() const { return sequences.size() >= kFewestPeers && unit > 0; }

  // Null if the sequence has too few readings that can be compared.
  const SequenceStats* find(size_t sequence) const;

  // The median over the sequences.
  template <typename Of>
  double typical(Of of) const {
    return median(each(sequences, of));
  }

 private:
  void sort(Context& context);
  void measure_dependence(double tie);
  double own_resolution(const SequenceStats& own, const Sequence& item,
                        const Expectation& expectation, double tie) const;
  void measure_rounding(const Sequences& data, const Expectation& expectation, double tie);
};

}  // namespace outseq

#endif
