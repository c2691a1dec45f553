// A variable's family is settled once. It gives the scale and the noise of its level, and says what
// else its readings can show, so that no view asks what kind of data it has. What steps and
// rounding add to the noise is in model/residuals.h.
#ifndef OUTSEQ_CORE_RULE_FAMILIES_FAMILY_H
#define OUTSEQ_CORE_RULE_FAMILIES_FAMILY_H

#include "../../model/residuals.h"
#include "../comparison.h"

namespace outseq {

class Variable;

struct FamilyModel {
  Comparisons (*compare_levels)(const Variable& variable) = nullptr;
  double most_df = 0;      // that the peers can be worth
  double known_noise = 0;  // the residuals' sd, where peers with no events need not show it

  // What the readings show.
  bool level = false;
  bool course = false;  // of the level in time
  bool events = false;
  bool spread = false;
  bool slight_spread = false;
  bool gross_spread = false;
  bool shape = false;  // and with it tails, dynamics, and links to other variables
};

FamilyModel family_of(const Variable& variable);

// Continuous, rounded, counted or ordered readings, and categories as 0 and 1.
Comparisons levels_of_readings(const Variable& variable);
// Events or totals out of an exposure.
Comparisons levels_of_rates(const Variable& variable);
// One value for each unit.
Comparisons levels_of_single_values(const Variable& variable);

// The standard deviation in which the level of readings is measured.
double level_unit(const Residuals& residuals);

// Where the noise is 1 + growth * gap, a gap in standard deviations is the integral of 1 / noise.
// For peers that differ by factors, that is the logarithm of the factor.
inline double stabilised(double gap, double growth) {
  constexpr double kLeastFactor = 0.02;
  return growth == 0 ? gap : std::log(std::max(1 + gap * growth, kLeastFactor)) / growth;
}

// A gap on the side where the noise falls is not magnified, but it shows how far peers stray.
inline void set_stabilised(Entry& entry, double unit, double growth) {
  entry.as_peer = stabilised(entry.gap / unit, growth);
  entry.value = entry.gap * growth > 0 ? *entry.as_peer : entry.gap / unit;
}

}  // namespace outseq

#endif
