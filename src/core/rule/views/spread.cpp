// Wider or narrower: the logarithm of each sequence's standard deviation.
#include "common.h"

namespace outseq {
namespace {

// Spreads far below this share of the usual one are all alike.
constexpr double kQuietSpread = 0.4;

Comparison compare_spreads(const Residuals& residuals) {
  Comparison comparison;
  // To keep close to a shared curve is no fault.
  comparison.below = residuals.shared_curve ? Direction::kNone : Direction::kNarrower;
  const double usual_error =
      std::max(kNormalLogSdError, residuals.typical(&SequenceStats::log_sd_error));
  // The squares of normal readings have the autocorrelation phi^2, and those of 0 and 1 have phi.
  const double phi = (residuals.inflation - 1) / (residuals.inflation + 1);
  const double inflation = residuals.typical(&SequenceStats::tied_share) > 0.5
                               ? residuals.inflation
                               : variance_inflation(square(phi));
  for (const SequenceStats& own : residuals.sequences) {
    const double unseen = residuals.rounded ? 0 : residuals.unseen_sd(residuals.step_of(own));
    const double ratio = shrunk_ratio(
        std::max(residuals.with_floor(own.sd), unseen) / std::max(residuals.unit, unseen), own);
    const double error =
        std::max(usual_error, own.log_sd_error()) / std::sqrt(1 + (own.size() - 1) / inflation);
    comparison.entries.push_back(
        {own.sequence, soft_log(ratio, kQuietSpread), error, own.effective_n, Direction::kWider});
  }
  return comparison;
}

class SpreadView : public View {
 public:
  SpreadView() : View("spread", Aspect::kScale, 0.2, 0.1, 2) {}

  Comparisons compare(const Variable& variable) const override {
    if (variable.category() || variable.rates) return {};
    Comparisons looks = look_twice(variable, compare_spreads);
    // A peer's distance from the shared curve grows with its gain.
    looks.front().peers_tolerance = variable.distance_scatter;
    return looks;
  }

  bool pools_periods() const override { return true; }

  // One of another shape is often wider too.
  bool explained_by(const Evidence& own, const Evidence& other) const override {
    return view_of(other.finding).aspect == Aspect::kDistribution &&
           other.finding.direction == Direction::kOtherShape && other.p < own.p;
  }
};

}  // namespace

const View& spread_view() {
  static const SpreadView view;
  return view;
}

}  // namespace outseq
