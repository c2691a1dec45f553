// One reading far out. The other views pull in the outermost readings, and so cannot see it.
#include "common.h"

namespace outseq {
namespace {

// A spike goes this many times as far as the farthest reading of any other sequence. So where two
// sequences have such readings, as with a rare error code or a heavy tail, neither has a spike.
constexpr double kSpikeFactor = 6;
// The logarithm of the farthest of many normal readings has about this standard deviation.
constexpr double kSpikeError = 0.15;

// How far readings go beyond both their own median and the peers' centre. A return to the peers
// counts for nothing.
struct Reach {
  double up;
  double down;

  Reach(double lowest, double highest, double median, double centre)
      : up(highest - std::max(median, centre)), down(std::min(median, centre) - lowest) {}

  double size() const { return std::max({up, down, 0.0}); }
};

Comparisons compare_farthest(const Variable& variable) {
  const Residuals& residuals = variable.residuals();
  const auto reach_of = [&](const SequenceStats& own) {
    return Reach(own.sorted.front(), own.sorted.back(), own.median, variable.centre);
  };
  Comparison farthest;
  farthest.of_any_past = true;
  farthest.centered = residuals.shared_curve;
  for (const SequenceStats& own : residuals.sequences) {
    const Reach reach = reach_of(own);
    const double unit = std::max(residuals.unit, residuals.step_of(own));
    farthest.entries.push_back({own.sequence, soft_log(reach.size() / unit, 1), kSpikeError,
                                own.effective_n,
                                reach.up > reach.down ? Direction::kHigher : Direction::kLower});
  }
  const std::vector<size_t> order =
      increasing_order(each(farthest.entries, [](const Entry& one) { return one.value; }));
  const double runner_up = farthest.entries[order[order.size() - 2]].value - farthest.middle();
  // Where the winsorised readings go half as far, the fault lasts, and the other views tell it.
  const SequenceStats& first = residuals.sequences[order.back()];
  const auto [low, high] = std::minmax_element(first.values.begin(), first.values.end());
  const bool lasts =
      2 * Reach(*low, *high, first.median, variable.centre).size() > reach_of(first).size();
  Comparisons looks;
  add_gross_look(std::move(farthest), lasts ? HUGE_VAL : runner_up + std::log(kSpikeFactor), looks);
  return looks;
}

class SpikeView : public View {
 public:
  SpikeView() : View("spike", Aspect::kFarthest, &FamilyModel::shape, 0.2, 0.08, 1) {}

  Comparisons compare(const Variable& variable) const override {
    return compare_farthest(variable);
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
