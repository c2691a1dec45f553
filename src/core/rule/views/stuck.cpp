// Stuck: the longest run of one and the same reading, at moments that tell.
#include "common.h"

namespace outseq {
namespace {

// Equal readings that are added to each run, as short ones say nothing.
constexpr double kLeastRun = 6;
// The error of a run's logarithm is this times the odds that a healthy reading repeats.
constexpr double kRunErrorPerOdds = 0.25;

Comparison compare_runs(const Variable& variable) {
  const Residuals& residuals = variable.residuals();
  Comparison comparison;
  std::vector<double> repeats;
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
    comparison.entries.push_back({own.sequence, std::log(real(longest) + kLeastRun), 0,
                                  own.effective_n, Direction::kNarrower});
  }
  // Where healthy readings often repeat, a long run says little.
  const double usual = repeats.empty() ? 0 : median(repeats);
  for (Entry& entry : comparison.entries) entry.error = kRunErrorPerOdds * usual / (1 - usual);
  return comparison;
}

class StuckView : public View {
 public:
  StuckView() : View("stuck", Aspect::kRuns, &FamilyModel::shape, 0.05, 0.25, 2) {}

  Comparisons compare(const Variable& variable) const override { return {compare_runs(variable)}; }

  Dating dating() const override { return Dating::kByRuns; }

  std::vector<Measure> measures(const Finding& /*finding*/) const override {
    return {Measure::kLongestRun};
  }
};

}  // namespace

const View& stuck_view() {
  static const StuckView view;
  return view;
}

}  // namespace outseq
