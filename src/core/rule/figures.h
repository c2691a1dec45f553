// The figures beside a reason. Each is computed from the user's own readings, by its plain
// definition, over the times of its episodes or else over all.
#ifndef OUTSEQ_CORE_RULE_FIGURES_H
#define OUTSEQ_CORE_RULE_FIGURES_H

#include <map>
#include <tuple>

#include "../base/timeline.h"
#include "../tell/result.h"

namespace outseq {

// What is known beyond the readings. Either may be null.
struct Background {
  const PerReading* expected = nullptr;  // of each reading of the finding's variable
  const Sequences* past = nullptr;
  bool shared_curve = false;
  // Of the data and of the past, where the figures are rates. It is the first variable.
  std::array<const Sequences*, 2> exposure = {};
};

class Figures {
 public:
  // The typical peer is the median of those whose rows are not `found`.
  Figures(const Sequences& data, const std::vector<Row>& rows, Context& context)
      : data_(data), rows_(rows), context_(context) {}

  // Gives the finding the first measure whose figures bear out its direction, if any does.
  void fill(Finding& finding, const std::vector<Episode>& episodes, const Background& background);

 private:
  const PerReading& curve_gaps(size_t variable);
  const Timeline& timeline();
  void fill_rates(Finding& finding, const std::vector<Episode>& episodes,
                  const Background& background);
  double matched_peers_figure(const Finding& finding, const std::vector<Episode>& episodes);
  double past_variance(const Finding& finding, const Sequences& past);
  double margin(const Finding& finding, const std::vector<Episode>& episodes,
                const Background& background);
  double peers_figure(const Finding& finding, const std::vector<Episode>& episodes);
  double figure(const Finding& finding, size_t sequence, const std::vector<Episode>& episodes);

  const Sequences& data_;
  const std::vector<Row>& rows_;
  Context& context_;
  std::optional<Timeline> timeline_;
  PerReading gaps_;  // of one variable, from the median of the others at each moment
  size_t gaps_variable_ = 0;
  std::map<std::tuple<Measure, size_t, size_t, double>, double> of_all_rows_;
};

}  // namespace outseq

#endif
