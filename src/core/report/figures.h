// The figures beside a finding. Each is computed from the user's own readings, by its plain
// definition, over the times of its episodes or else over all.
#ifndef OUTSEQ_CORE_REPORT_FIGURES_H
#define OUTSEQ_CORE_REPORT_FIGURES_H

#include <map>
#include <tuple>

#include "measures.h"

namespace outseq {

using Episodes = std::vector<Episode>;

// What is known beyond the readings of a finding's variable.
struct Background {
  const PerReading* expected = nullptr;  // of each reading
  bool shared_curve = false;
  double event_size = 1;  // see Model
};

class Figures {
 public:
  // `past` has the same variables, or none. The typical peer is the median of the sequences whose
  // rows are not `found`.
  Figures(std::vector<Series> present, std::vector<Series> past, const std::vector<Row>& rows,
          Context& context)
      : present_(std::move(present)), past_(std::move(past)), rows_(rows), context_(context) {}

  // Gives the finding the first of these measures that bears out its direction, if any does.
  // With an exposure, the measure is the rate.
  void fill(Finding& finding, const std::vector<Measure>& measures, const Episodes& episodes,
            const Background& background);

 private:
  const PerReading& curve_gaps(size_t variable);
  Sample sample_of(const Finding& finding, size_t sequence, const Episodes& episodes);
  void measure(Finding& finding, const Episodes& episodes, const Background& background);
  std::vector<double> peers_figures(const Finding& finding, const Episodes& episodes);
  double peers_figure(const Finding& finding, const Episodes& episodes);
  double matched_peers_figure(const Finding& finding, const Episodes& episodes);
  double past_variance(const Finding& finding);
  double margin(const Finding& finding, const Episodes& episodes, const Background& background);

  std::vector<Series> present_;
  std::vector<Series> past_;
  const std::vector<Row>& rows_;
  Context& context_;
  PerReading gaps_;  // of one variable, from the median of the others at each moment
  size_t gaps_variable_ = 0;
  std::map<std::tuple<Measure, size_t, size_t, double>, double> of_all_rows_;
};

// Half of a 95% interval for a rate, from batches of the rows or from counting, whichever is more.
double rate_margin(const Sample& events, double event_size, bool below_one);

}  // namespace outseq

#endif
