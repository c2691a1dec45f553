// One reading far out. The other views pull in the outermost readings, and so cannot see it.
#include "common.h"

namespace outseq {
namespace {

// A spike goes this many times as far as its own sequence's winsorised readings, and as any reading
// of another. So where two sequences have such readings, as with a rare error code, neither has
// one.
constexpr double kSpikeFactor = 6;

// The log of how far readings go beyond both their own median and the peers' centre. A return to
// the peers counts for nothing.
struct Reach {
  double log_size;
  Direction side;
};

Reach reach_of(const Variable& variable, const SequenceStats& own, double lowest, double highest) {
  const Residuals& residuals = variable.residuals();
  const double up = highest - std::max(own.median, variable.centre);
  const double down = std::min(own.median, variable.centre) - lowest;
  const double unit = std::max(residuals.unit, residuals.step_of(own));
  return {std::log(std::hypot(std::max({up, down, 0.0}), unit)) - std::log(unit),
          up > down ? Direction::kHigher : Direction::kLower};
}

// In a tail of the power -1 / gamma, the log of the largest reading exceeds that of the (k + 1)-th
// by gamma (1 + 1 / 2 + ... + 1 / k) on average. The peers give gamma in that way.
Comparison compare_farthest(const Variable& variable) {
  Comparison comparison;
  comparison.farthest_only = true;
  comparison.centered = variable.residuals().shared_curve;
  std::vector<double> beyond_bulk;
  std::vector<double> harmonic;
  for (const SequenceStats& own : variable.residuals().sequences) {
    const Reach all = reach_of(variable, own, own.sorted.front(), own.sorted.back());
    comparison.entries.push_back({own.sequence, all.log_size, 0, own.effective_n, all.side});
    const auto [low, high] = std::minmax_element(own.values.begin(), own.values.end());
    beyond_bulk.push_back(all.log_size - reach_of(variable, own, *low, *high).log_size);
    harmonic.push_back(0);
    for (size_t k = glitches_among(own.values.size()); k > 0; --k) harmonic.back() += 1 / real(k);
  }
  const size_t first =
      increasing_order(each(comparison.entries, [](const Entry& one) { return one.value; })).back();
  const auto of_peers = [&](std::vector<double> x) {
    x[first] = 0;
    return std::accumulate(x.begin(), x.end(), 0.0);
  };
  comparison.prior = {of_peers(beyond_bulk) / std::max(1.0, of_peers(harmonic)),
                      of_peers(harmonic)};
  // A fault that lasts is for the other views to tell.
  const double least = std::log(kSpikeFactor);
  comparison.gross_gap = beyond_bulk[first] < least ? HUGE_VAL : least;
  return comparison;
}

class SpikeView : public View {
 public:
  SpikeView() : View("spike", Aspect::kFarthest, &FamilyModel::shape, 0.3, 0, 0) {}

  Comparisons compare(const Variable& variable) const override {
    return {compare_farthest(variable)};
  }

  Dating dating() const override { return Dating::kByPeaks; }

  std::vector<Measure> measures(const Finding& /*finding*/) const override {
    return {Measure::kFarthest};
  }
};

}  // namespace

const View& spike_view() {
  static const SpikeView view;
  return view;
}

}  // namespace outseq
