// Wider or narrower: the logarithm of each sequence's standard deviation.
#include "common.h"

namespace outseq {
namespace {

// Spreads far below this share of the usual one are all alike.
constexpr double kQuietSpread = 0.4;
// A gross spread is at least this many times the peers'.
constexpr double kGrossSpread = 2.2;

Comparison compare_spreads(const Residuals& residuals) {
  Comparison comparison;
  // To keep close to a shared curve is no fault.
  comparison.below = residuals.shared_curve ? Direction::kNone : Direction::kNarrower;
  const double usual_error =
      std::max(kNormalLogSdError, residuals.typical(&SequenceStats::log_sd_error));
  const double inflation = residuals.inflation_of_squares();
  for (const SequenceStats& own : residuals.sequences) {
    const double ratio = shrunk_ratio(residuals.sd_ratio(own), own);
    const double error =
        std::max(usual_error, own.log_sd_error()) / std::sqrt(1 + (own.size() - 1) / inflation);
    comparison.entries.push_back(
        {own.sequence, soft_log(ratio, kQuietSpread), error, own.effective_n, Direction::kWider});
  }
  return comparison;
}

class SpreadView : public View {
 public:
  SpreadView() : View("spread", Aspect::kScale, &FamilyModel::spread, 0.2, 0.1, 2) {}

  Comparisons compare(const Variable& variable) const override {
    Comparisons looks = look_at(variable.residuals(), compare_spreads(variable.residuals()));
    // A peer's distance from the shared curve grows with its gain.
    looks.front().peers_tolerance = variable.distance_scatter;
    Comparison gross = looks.front();
    gross.below = Direction::kNone;
    gross.weight = 1;
    for (Entry& entry : gross.entries)
      entry.error = kNormalLogSdError / std::sqrt(entry.effective_n);
    if (!variable.family.slight_spread) looks.clear();
    if (variable.family.gross_spread)
      add_gross_look(std::move(gross), std::log(kGrossSpread), looks);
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
