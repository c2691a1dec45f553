// What several views do in the same way.
#ifndef OUTSEQ_CORE_RULE_VIEWS_COMMON_H
#define OUTSEQ_CORE_RULE_VIEWS_COMMON_H

#include "view.h"

namespace outseq {

// One comparison of `residuals`.
inline Comparisons look_at(const Residuals& residuals, Comparison comparison) {
  comparison.centered = residuals.shared_curve;
  return {std::move(comparison)};
}

// Where there is a shared curve, the readings are compared both with and without it. The second
// look sees the less, the more the curve outweighs the noise, and gets a share to match.
template <typename Compare>
Comparisons look_twice(const Variable& variable, Compare compare) {
  Comparisons looks = look_at(variable.residuals(), compare(variable.residuals()));
  if (const Residuals* const second = variable.second_look()) {
    looks.push_back(compare(*second));
    looks.back().second_look = true;
    looks.back().weight = std::min(1.0, variable.residuals().unit / second->unit) / 2;
    looks.front().weight = 1 - looks.back().weight;
  }
  return looks;
}

// A ratio to the peers' figure, with one more reading that is like theirs.
inline double shrunk_ratio(double ratio, const SequenceStats& own) {
  return std::sqrt(((own.size() - 1) * square(ratio) + 1) / own.size());
}

// The logarithm of a ratio, which levels off below `least`.
inline double soft_log(double ratio, double least) {
  return std::log(square(ratio) + square(least)) / 2;
}

// A view of whole distributions. A distance has no direction, so the sequence's quantiles are
// compared with all the others'.
class DistributionView : public View {
 public:
  using View::View;

  Direction direction(const Variable& variable, const Finding& finding) const override;
  std::vector<Measure> measures(const Finding& finding) const override {
    return measures_of_distributions(finding);
  }
};

// The standard deviation in which a level is measured.
double level_unit(const Residuals& residuals);

}  // namespace outseq

#endif
