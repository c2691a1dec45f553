// Dynamics: the size of the step from one reading to the next. A sluggish sensor,
// or one that holds its readings, has the right values and too small steps.
#include "common.h"

namespace outseq {
namespace {

// Steps far below this share of the usual ones are all alike.
constexpr double kQuietSteps = 0.1;

Comparison compare_steps(const Residuals& residuals) {
  Comparison comparison;
  comparison.below = Direction::kNarrower;
  const double usual_step = residuals.typical(&SequenceStats::mean_step);
  for (const SequenceStats& own : residuals.sequences) {
    const double rounding = residuals.coarseness(own);
    const double usual = std::hypot(usual_step, rounding);
    if (!own.in_time_order || usual == 0) continue;
    const double ratio = shrunk_ratio(std::hypot(own.mean_step, rounding) / usual, own);
    // Steps depend on each other less than readings do.
    comparison.entries.push_back({own.sequence, soft_log(ratio, kQuietSteps),
                                  1 / std::sqrt(std::sqrt(own.size() * own.effective_n)),
                                  own.effective_n, Direction::kWider});
  }
  return comparison;
}

class StepsView : public View {
 public:
  StepsView() : View("steps", Aspect::kDynamics, &FamilyModel::shape, 0.05, 0.18, 2) {}

  Comparisons compare(const Variable& variable) const override {
    // A sequence that is read more often takes smaller steps.
    if (!variable.timeline.same_rate()) return {};
    return look_at(variable.own_course(), compare_steps(variable.own_course()));
  }

  Dating dating() const override { return Dating::kBySteps; }

  std::vector<Measure> measures(const Finding& finding) const override {
    std::vector<Measure> all = View::measures(finding);
    if (!is_shift(finding.direction)) all.insert(all.begin(), Measure::kSteps);
    return all;
  }
};

}  // namespace

const View& steps_view() {
  static const StepsView view;
  return view;
}

}  // namespace outseq
