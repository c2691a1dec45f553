// Higher or lower: each sequence's mean, on the scale that its variable's family gives.
#include "common.h"

namespace outseq {
namespace {

class LevelView : public View {
 public:
  LevelView() : View("level", Aspect::kLocation, &FamilyModel::level, 0.3, kLevelTolerance, 0) {}

  Comparisons compare(const Variable& variable) const override {
    return variable.family.compare_levels(variable);
  }

  bool pools_variables() const override { return true; }
  bool pools_periods() const override { return true; }
  void borrow(const Prior& levels, Comparison& comparison) const override {
    comparison.prior = levels;
  }
};

}  // namespace

const View& level_view() {
  static const LevelView view;
  return view;
}

}  // namespace outseq
