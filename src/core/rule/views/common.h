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

// A gross gap is far past the bar that this share of a view's weight sets.
constexpr double kGrossShare = 0.04;

// Adds a look at gaps of at least `gross_gap`, which only the peers' scatter can excuse. The errors
// of its entries must not depend on their own noise.
inline void add_gross_look(Comparison gross, double gross_gap, Comparisons& looks) {
  if (gross.entries.empty()) return;
  gross.gross_gap = gross_gap;
  gross.weight *= kGrossShare;
  gross.prior = {median(each(gross.entries, [](const Entry& one) { return one.error; })), 1};
  looks.push_back(std::move(gross));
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
