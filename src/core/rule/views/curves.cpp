// Curves as curves: how far each sequence is from the shared curve, and how unlike the others'
// its shape is. Both are pooled over variables, so a little in each adds up.
#include "views.h"
#include "warping.h"

namespace outseq {
namespace {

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
      total.effective_n += residuals.sequences[j].effective_n;
      ++total.variables;
    }
  }

  Comparison comparison(size_t part, Direction direction) const {
    Comparison out = {kCurves, {}, Direction::kNone, false, 1.0 / 2, 0, part, true, true};
    for (size_t j = 0; j < totals_.size(); ++j) {
      const Total& total = totals_[j];
      if (total.variables == 0) continue;
      out.entries.push_back(
          {j, soft_log(std::sqrt(total.squares / total.variables), square(kQuietSteps)),
           kNormalSway / std::sqrt(total.effective_n), total.effective_n / total.variables,
           direction, total.variable});
    }
    return out;
  }

 private:
  struct Total {
    double squares = 0;
    double variables = 0;
    double effective_n = 0;
    double largest = 0;
    size_t variable = 0;  // that has the largest
  };

  std::vector<Total> totals_;
};

}  // namespace

Comparisons view_curves(const Variables& variables, Context& context) {
  PooledDistances from_curve(variables.front()->readings.size());
  PooledDistances in_shape = from_curve;
  for (size_t v = 0; v < variables.size(); ++v) {
    const Variable& variable = *variables[v];
    if (!variable.centered || !variable.usable() || variable.means_only) continue;
    const Residuals& left = *variable.centered;
    const double centre = typical(left, &SequenceStats::mean);
    from_curve.add(
        left, v,
        each(left.sequences,
             [&](const SequenceStats& own) { return std::hypot(own.sd, own.mean - centre); }),
        left.resolution);
    if (variable.plain.unit < kCurveGain * left.unit) continue;
    const double least = std::max(left.resolution, kQuietSteps * left.unit) / variable.plain.unit;
    in_shape.add(left, v, warped_distances(variable, context), least);
  }
  return {from_curve.comparison(0, Direction::kWider),
          in_shape.comparison(1, Direction::kOtherShape)};
}

}  // namespace outseq
