// A view is one way in which a sequence can differ from its peers. It sums up how every sequence
// departs from what was expected, as an entry that healthy peers have in common whatever their
// length, and it says how its findings are told. help("outseq-rule") has the formulas.
//
// The rest of the rule knows views through this interface alone.
#ifndef OUTSEQ_CORE_RULE_VIEWS_VIEW_H
#define OUTSEQ_CORE_RULE_VIEWS_VIEW_H

#include "../../report/measures.h"
#include "../comparison.h"
#include "../variable.h"

namespace outseq {

// What a view's number is about, from the hardest to explain to the plainest. A stuck or shifted
// sequence sets off other views too, so the plainest finding tells the story.
enum class Aspect : std::uint8_t {
  kFarthest,
  kRange,
  kCurve,
  kDynamics,
  kDistribution,
  kDependence,
  kEvents,
  kScale,
  kPassingShift,
  kLocation,
  kRuns,
};

// How the times of a finding are found.
enum class Dating : std::uint8_t {
  kNone,          // it holds throughout
  kByResiduals,   // where they are raised, unless they are odd elsewhere too
  kWorstStretch,  // where they are raised, in any case
  kBySteps,
  kByRuns,
  kByPeaks,
};

// What one comparison holds against one sequence.
struct Evidence {
  Finding finding;
  double p = 0;                       // over the comparison's weight
  double t = 0;                       // its gap, over the noise and the tolerance
  bool slight = false;                // the gap is a few tolerances at most
  Direction side = Direction::kNone;  // higher or lower, if that is what it comes to
};

class View {
 public:
  const char* name;
  Aspect aspect;
  bool FamilyModel::*needs;  // what a variable must show for it
  double share;              // its weight in alpha
  double tolerance;          // healthy peers' numbers differ by at least this standard deviation
  double prior_df;           // the peers that this is worth where they are few

  View(const char* word, Aspect about, bool FamilyModel::*shown, double of_alpha, double sd,
       double df)
      : name(word), aspect(about), needs(shown), share(of_alpha), tolerance(sd), prior_df(df) {}
  View(const View&) = delete;
  View& operator=(const View&) = delete;
  virtual ~View() = default;

  // ---- Judging ----

  // Of one variable that shows what it needs. The weights add up to 1 at most.
  virtual Comparisons compare(const Variable& /*variable*/) const { return {}; }
  // Of all variables together.
  virtual Comparisons compare_all(const Variables& /*variables*/, Context& /*context*/) const {
    return {};
  }
  // The root mean square of each sequence's gaps over the variables is compared too.
  virtual bool pools_variables() const { return false; }
  // oht_units() averages its gaps over periods.
  virtual bool pools_periods() const { return false; }
  // It cannot say that a difference is new unless the past had the same comparison.
  virtual bool needs_counterpart() const { return false; }
  // Takes in how far the levels of healthy peers stray in a whole fleet.
  virtual void borrow(const Prior& /*levels*/, Comparison& /*comparison*/) const {}

  // ---- Telling ----

  // How a sequence differs, given what its entry said.
  virtual Direction direction(const Variable& /*variable*/, const Finding& finding) const {
    return finding.direction;
  }
  // The side that this comes to, for `alternative`.
  virtual Direction side(const Variable& variable, const Finding& finding) const {
    const bool spread = finding.direction == Direction::kWider;
    if (!spread && finding.direction != Direction::kOtherShape) return finding.direction;
    const Direction own = variable.side(finding.sequence);
    return spread || is_shift(own) ? own : finding.direction;
  }
  // Whether `other`, of the same variable, explains this view's evidence `own`.
  virtual bool explained_by(const Evidence& own, const Evidence& other) const;
  virtual Dating dating() const { return Dating::kByResiduals; }
  // The figures that could bear out a finding, the most fitting first.
  virtual std::vector<Measure> measures(const Finding& finding) const {
    return measures_of_means(finding);
  }
  // The distance from its median beyond which a reading counts as an event, if it does.
  virtual double event_limit(const Variable& /*variable*/, size_t /*sequence*/) const {
    return kUnknown;
  }
};

// Saved results hold the places of the views that pool periods, so those stay where they are.
const std::vector<const View*>& views();

inline const View& view_of(const Finding& finding) { return *views()[finding.view]; }

const View& level_view();
const View& spread_view();
const View& shape_view();
const View& tails_view();
const View& rare_view();
const View& steps_view();
const View& stuck_view();
const View& stretch_view();
const View& link_view();
const View& curves_view();
const View& spike_view();

}  // namespace outseq

#endif
