// Stuck: the longest run of one and the same reading, at moments that tell.
#include "views.h"

namespace outseq {

Comparison view_stuck(const Variable& variable) {
  const Residuals& residuals = variable.residuals();
  Comparison comparison = {kStuck};
  std::vector<double> repeats;
  std::vector<double> others;  // the share of repeats outside the longest run
  for (const SequenceStats& own : residuals.sequences) {
    if (!own.in_time_order) continue;
    const double* const readings = variable.readings.items[own.sequence].values;
    size_t run = 1;
    size_t longest = 1;
    size_t repeated = 0;
    for (size_t i = 1; i < own.rows.size(); ++i) {
      const size_t same = readings[own.rows[i]] == readings[own.rows[i - 1]] ? 1 : 0;
      run = same * run + 1;
      repeated += same;
      longest = std::max(longest, run);
    }
    repeats.push_back(real(repeated) / own.size());
    others.push_back(real(repeated + 1 - longest) / (own.size() + 1 - real(longest)));
    comparison.entries.push_back({own.sequence, std::log(real(longest) + kLeastRun), 0,
                                  own.effective_n, Direction::kNarrower});
  }
  // Where healthy readings often repeat, a long run says little.
  const double usual = repeats.empty() ? 0 : median(repeats);
  for (size_t j = 0; j < repeats.size(); ++j) {
    const double share = std::max(usual, others[j]);
    comparison.entries[j].error = kViews[kStuck].tolerance * share / (1 - share);
  }
  return comparison;
}

}  // namespace outseq
