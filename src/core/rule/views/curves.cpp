// Curves as curves: how far each sequence is from the shared curve, and how unlike the others'
// its shape is. Both are pooled over variables, so a little in each adds up.
#include "common.h"
#include "warping.h"

namespace outseq {
namespace {

// A curve that narrows the sequences this many times gives them a shape to compare.
constexpr double kCurveGain = 1.5;
// Distances far below this share of the typical one are all alike,
constexpr double kQuietDistance = 0.01;
// and so are differences of shape below this share of the noise.
constexpr double kLeastShapeNoise = 0.1;

// The log of the root mean square, over variables, of each distance over the typical one.
class PooledDistances {
 public:
  explicit PooledDistances(size_t sequences) : totals_(sequences) {}

  // Distances far below `least` are all alike.
  void add(const Residuals& residuals, size_t variable, const std::vector<double>& distances,
           double least) {
    std::vector<double> known;
    std::copy_if(distances.begin(), distances.end(), std::back_inserter(known),
                 [](double x) { return !std::isnan(x); });
    const double usual = known.empty() ? 0 : square(median(std::move(known))) + square(least);
    for (size_t j = 0; j < distances.size() && usual > 0; ++j) {
      if (std::isnan(distances[j])) continue;
      Total& total = totals_[residuals.sequences[j].sequence];
      const double ratio = std::min((square(distances[j]) + square(least)) / usual, 1e100);
      if (ratio > total.largest) total.variable = variable;
      total.largest = std::max(total.largest, ratio);
      total.squares += ratio;
      const SequenceStats& own = residuals.sequences[j];
      total.effective_n += own.effective_n;
      total.precision += own.effective_n / square(std::max(kNormalLogSdError, own.log_sd_error()));
      ++total.variables;
    }
  }

  Comparison comparison(size_t part, Direction direction) const {
    Comparison out;
    out.weight = 0.5;
    out.part = part;
    out.pooled = out.centered = true;
    for (size_t j = 0; j < totals_.size(); ++j) {
      const Total& total = totals_[j];
      if (total.variables == 0) continue;
      out.entries.push_back({j,
                             soft_log(std::sqrt(total.squares / total.variables), kQuietDistance),
                             1 / std::sqrt(total.precision), total.effective_n / total.variables,
                             direction, total.variable});
    }
    return out;
  }

 private:
  struct Total {
    double squares = 0;
    double variables = 0;
    double effective_n = 0;
    double precision = 0;
    double largest = 0;
    size_t variable = 0;  // that has the largest
  };

  std::vector<Total> totals_;
};

Comparisons compare_curves(const Variables& variables, Context& context) {
  PooledDistances from_curve(variables.front()->readings.size());
  PooledDistances in_shape = from_curve;
  std::vector<double> distance_scatters;
  for (size_t v = 0; v < variables.size(); ++v) {
    const Variable& variable = *variables[v];
    if (!variable.centered || !variable.family.shape) continue;
    const Residuals& left = *variable.centered;
    const double centre = left.typical(&SequenceStats::mean);
    distance_scatters.push_back(variable.distance_scatter);
    from_curve.add(
        left, v,
        each(left.sequences,
             [&](const SequenceStats& own) { return std::hypot(own.sd, own.mean - centre); }),
        left.resolution);
    if (variable.plain.unit < kCurveGain * left.unit) continue;
    const double least =
        std::max(left.resolution, kLeastShapeNoise * left.unit) / variable.plain.unit;
    in_shape.add(left, v, warped_distances(variable, context), least);
  }
  if (distance_scatters.empty()) return {};
  Comparisons found = {from_curve.comparison(0, Direction::kWider),
                       in_shape.comparison(1, Direction::kOtherShape)};
  // A peer's distance from the shared curve grows with its gain.
  found.front().peers_tolerance = median(std::move(distance_scatters));
  return found;
}

class CurvesView : public View {
 public:
  CurvesView() : View("curves", Aspect::kCurve, &FamilyModel::shape, 0.1, 0.2, 0) {}

  Comparisons compare_all(const Variables& variables, Context& context) const override {
    return compare_curves(variables, context);
  }

  bool needs_counterpart() const override { return true; }
};

}  // namespace

const View& curves_view() {
  static const CurvesView view;
  return view;
}

}  // namespace outseq
