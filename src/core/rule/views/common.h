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

}  // namespace outseq

#endif
