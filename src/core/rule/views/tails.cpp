// The range of each sequence without its glitches. A signal with hard edges, such as a wave,
// shows a small change of size here and nowhere else.
#include "common.h"

namespace outseq {
namespace {

// No tail counts as sharper than this share of a normal one.
constexpr double kSoftestEdge = 0.16;
// Ranges far below this share of the usual one are all alike.
constexpr double kQuietRange = 0.1;

Comparison compare_ranges(const Residuals& residuals) {
  Comparison comparison;
  const auto range = [](const SequenceStats& own, size_t times) {
    const size_t n = own.sorted.size();
    const size_t outer = std::min((n - 1) / 2, times * glitches_among(n));
    return own.sorted[n - 1 - outer] - own.sorted[outer];
  };
  const double usual_range =
      residuals.typical([&](const SequenceStats& own) { return range(own, 1); });
  // For normal readings, trimming three times as many takes a quarter off the range.
  const double trimmed =
      residuals.typical([&](const SequenceStats& own) { return range(own, 1) - range(own, 3); });
  for (const SequenceStats& own : residuals.sequences) {
    const double rounding = residuals.coarseness(own);
    const double usual = std::hypot(usual_range, rounding);
    if (usual == 0) continue;
    const double softness = std::hypot(4 * std::hypot(trimmed, rounding) / usual, kSoftestEdge);
    const double ratio = std::hypot(range(own, 1), rounding) / usual;
    comparison.entries.push_back({own.sequence, soft_log(ratio, kQuietRange) / softness,
                                  2 * kNormalLogSdError / std::sqrt(own.effective_n),
                                  own.effective_n, Direction::kWider});
  }
  return comparison;
}

class TailsView : public View {
 public:
  TailsView() : View("tails", Aspect::kRange, &FamilyModel::shape, 0.03, 0.11, 2) {}

  Comparisons compare(const Variable& variable) const override {
    return look_at(variable.own_course(), compare_ranges(variable.own_course()));
  }

  std::vector<Measure> measures(const Finding& finding) const override {
    std::vector<Measure> all = View::measures(finding);
    if (!is_shift(finding.direction)) all.insert(all.begin(), Measure::kTailReach);
    return all;
  }
};

}  // namespace

const View& tails_view() {
  static const TailsView view;
  return view;
}

}  // namespace outseq
