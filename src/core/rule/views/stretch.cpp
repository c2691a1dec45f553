// Odd for a while: the window of time in which a sequence is farthest from its own level at
// other times. Each width and side is a comparison, as healthy peers wander more at some.
#include "../../model/segments.h"
#include "common.h"

namespace outseq {
namespace {

// Windows are this many blocks of time wide, and then twice as many, up to half of them.
constexpr size_t kNarrowestWindow = 3;
// The largest contrast by chance is about this many standard errors,
constexpr double kChanceStretch = 2.5;
// and its logarithm has this standard deviation.
constexpr double kStretchError = 0.2;
// An excursion is gross if it goes this many times as far as the peers' go. Shorter sequences than
// this have windows of three readings or fewer, and need no such look.
constexpr double kGrossExcursion = 6;
constexpr double kFewestForExcursion = 32;

using PerBlock = std::array<double, kTimeBlocks + 1>;

// A residual counts for less where the peers scatter more than usual, as when each takes a step
// of the load a little early or late. The last to take it is alone by then, so a block also
// answers for its neighbours, as far as curves may lag.
std::vector<double> block_weights(const Variable& variable, size_t blocks) {
  const Residuals& residuals = variable.residuals();
  std::vector<std::vector<double>> variances(blocks);
  for (const SequenceStats& own : residuals.sequences) {
    PerBlock squares{};
    PerBlock rows{};
    for (const size_t row : own.rows) {
      const size_t b = variable.block(own.sequence, row);
      squares[b] += square(residuals.all[own.sequence][row] - own.median);
      ++rows[b];
    }
    for (size_t b = 0; b < blocks; ++b) {
      if (rows[b] > 0) variances[b].push_back(squares[b] / rows[b]);
    }
  }
  const auto lag = static_cast<size_t>(std::ceil(kWarpShare * real(kTimeBlocks)));
  std::vector<double> weights(blocks, 1);
  for (size_t b = 0; b < blocks; ++b) {
    if (variances[b].size() < kFewestPeers) continue;
    const double weight = residuals.unit / std::sqrt(lower_median(std::move(variances[b])));
    for (size_t near = std::max(b, lag) - lag; near < std::min(blocks, b + lag + 1); ++near) {
      weights[near] = std::min(weights[near], weight);
    }
  }
  return weights;
}

// Running totals over equal parts of one sequence's rows.
struct Totals {
  size_t parts;
  PerBlock rows{};
  PerBlock sum{};
  PerBlock squares{};

  Totals(const Variable& variable, const SequenceStats& own, const std::vector<double>& weights)
      : parts(std::min(own.values.size(), kTimeBlocks)) {
    for (size_t b = 0, i = 0; b < parts; ++b) {
      double total = sum[b];
      double total_squares = squares[b];
      for (const size_t end = (b + 1) * own.values.size() / parts; i < end; ++i) {
        const double x =
            (own.values[i] - own.median) * weights[variable.block(own.sequence, own.rows[i])];
        total += x;
        total_squares += x * x;
      }
      rows[b + 1] = real(i);
      sum[b + 1] = total;
      squares[b + 1] = total_squares;
    }
  }
};

// For each side, the largest (mean inside - mean outside) * sqrt(w (1 - w)) over windows with
// the share w of the rows, in standard deviations of what lies outside, or else of the peers.
std::array<double, 2> largest_contrasts(const Totals& totals, size_t width, double unit) {
  const double n = totals.rows[totals.parts];
  const double mean = totals.sum[totals.parts] / n;
  std::array<double, 2> largest{};
  std::array<size_t, 2> place{};
  for (size_t b = 0; b + width <= totals.parts; ++b) {
    const double rows = totals.rows[b + width] - totals.rows[b];
    const double excess = totals.sum[b + width] - totals.sum[b] - rows * mean;
    const double contrast = square(excess) / (rows * (n - rows));
    const size_t side = excess > 0 ? 1 : 0;
    // Ties go to the first window, whatever the rounding.
    if (contrast <= largest[side] * (1 + 1e-9)) continue;
    largest[side] = contrast;
    place[side] = b;
  }
  for (size_t side = 0; side < 2; ++side) {
    const auto outside = [&](const PerBlock& running) {
      return running[totals.parts] - running[place[side] + width] + running[place[side]];
    };
    const double rows = outside(totals.rows);
    const double variance = outside(totals.squares) / rows - square(outside(totals.sum) / rows);
    largest[side] = std::sqrt(largest[side] / std::max(square(unit), variance));
  }
  return largest;
}

Comparisons compare_stretches(const Variable& variable) {
  const Residuals& residuals = variable.residuals();
  const std::vector<double> weights = block_weights(variable, variable.blocks());
  std::vector<size_t> widths;
  for (size_t width = kNarrowestWindow; 2 * width <= kTimeBlocks; width *= 2)
    widths.push_back(width);
  Comparisons comparisons(2 * widths.size());
  for (const SequenceStats& own : residuals.sequences) {
    if (!own.in_time_order) continue;
    const Totals totals(variable, own, weights);
    const double unit =
        std::max(std::hypot(residuals.unit, residuals.step_of(own)), variable.family.known_noise);
    const double chance = std::min(1.0, kChanceStretch / std::sqrt(own.effective_n));
    const double error =
        std::sqrt(square(kStretchError) + square(kNormalLogSdError) / own.effective_n);
    for (size_t w = 0; w < widths.size() && 2 * widths[w] <= totals.parts; ++w) {
      const std::array<double, 2> contrasts = largest_contrasts(totals, widths[w], unit);
      for (size_t up = 0; up < 2; ++up) {
        comparisons[2 * w + up].entries.push_back(
            {own.sequence, soft_log(contrasts[up] / chance, 1), error, own.effective_n,
             up == 1 ? Direction::kHigher : Direction::kLower});
      }
    }
  }
  // The more a shared curve outweighs the noise, the more a healthy lag looks like a stretch.
  const double trust = std::min(1.0, square(residuals.unit / variable.plain.unit));
  for (size_t part = 0; part < comparisons.size(); ++part) {
    comparisons[part].part = part;
    comparisons[part].centered = residuals.shared_curve;
    comparisons[part].weight = trust / real(comparisons.size());
  }
  return comparisons;
}

// The windows see winsorised readings, and so no fault that is shorter than the glitches.
void add_excursions(const Variable& variable, Comparisons& looks) {
  const Residuals& residuals = variable.residuals();
  for (const double side : {1.0, -1.0}) {
    Comparison gross;
    gross.part = side > 0 ? 0 : 1;
    gross.centered = residuals.shared_curve;
    for (const SequenceStats& own : residuals.sequences) {
      const std::vector<double>& x = residuals.all[own.sequence];
      if (!own.in_time_order || own.size() < kFewestForExcursion) continue;
      const double held = farthest_held(x, side);
      const double height = std::min(side * (held - own.median), side * (held - variable.centre));
      const double unit = std::max(residuals.unit, residuals.step_of(own));
      gross.entries.push_back({own.sequence, soft_log(std::max(0.0, height) / unit, 1),
                               kStretchError / 2, own.effective_n,
                               side > 0 ? Direction::kHigher : Direction::kLower});
    }
    gross.weight = 0.5;
    add_gross_look(std::move(gross), std::log(kGrossExcursion), looks);
  }
}

class StretchView : public View {
 public:
  StretchView() : View("stretch", Aspect::kPassingShift, &FamilyModel::course, 0.2, 0.08, 1) {}

  Comparisons compare(const Variable& variable) const override {
    Comparisons looks = compare_stretches(variable);
    if (variable.family.shape) add_excursions(variable, looks);
    return looks;
  }

  // A sluggish sequence has odd stretches as a matter of course.
  bool explained_by(const Evidence& own, const Evidence& other) const override {
    return View::explained_by(own, other) || (view_of(other.finding).aspect == Aspect::kDynamics &&
                                              other.finding.direction == Direction::kNarrower);
  }

  Dating dating() const override { return Dating::kWorstStretch; }
};

}  // namespace

const View& stretch_view() {
  static const StretchView view;
  return view;
}

}  // namespace outseq
