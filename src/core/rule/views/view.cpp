#include "view.h"

#include "../../report/describe.h"
#include "common.h"

namespace outseq {

const std::vector<const View*>& views() {
  static const std::vector<const View*> all = {
      &level_view(), &spread_view(),  &shape_view(), &tails_view(),  &rare_view(), &steps_view(),
      &stuck_view(), &stretch_view(), &link_view(),  &curves_view(), &spike_view()};
  return all;
}

// One that strays far on both sides is wider, whatever its mean.
bool View::explained_by(const Evidence& own, const Evidence& other) const {
  return is_shift(own.finding.direction) && other.side == Direction::kWider &&
         view_of(other.finding).aspect != Aspect::kEvents;
}

Direction DistributionView::direction(const Variable& variable, const Finding& finding) const {
  const Residuals& residuals = variable.residuals();
  const SequenceStats* const own = residuals.usable() ? residuals.find(finding.sequence) : nullptr;
  if (own == nullptr) return Direction::kOtherShape;
  std::vector<double> rest;
  const size_t step = residuals.pooled.size() / kSpreadSample + 1;
  auto next = own->sorted.begin();
  for (size_t i = 0, skipped = 0; i < residuals.pooled.size(); ++i) {
    if (next != own->sorted.end() && *next == residuals.pooled[i]) {
      ++next;
    } else if (rest.empty() || ++skipped == step) {
      rest.push_back(residuals.pooled[i]);
      skipped = 0;
    }
  }
  return direction_of(own->sorted, rest);
}

}  // namespace outseq
