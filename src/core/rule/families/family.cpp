#include "family.h"

#include "../variable.h"

namespace outseq {
namespace {

// Normal readings whose log scales have the variance V have a tail like Student's with
// 1 + this / V degrees of freedom.
constexpr double kMixtureDf = 8;
// Healthy rates differ by factors, and so have a long upper tail, like Student's with this many.
constexpr double kRatesDf = 7;
// One value for each unit shows nothing of how heavy their tails are.
constexpr double kSingleValuesDf = 4;

}  // namespace

FamilyModel family_of(const Variable& variable) {
  FamilyModel family;
  if (variable.single_values) {
    family = {levels_of_single_values, kSingleValuesDf};
  } else if (variable.rates) {
    family = {levels_of_rates, kRatesDf, 1};
  } else if (variable.usable()) {
    const double variance = log_scale_variance(variable.residuals());
    family = {levels_of_readings,
              variance > 0 ? std::min(kMostDf, 1 + kMixtureDf / variance) : kMostDf};
  }
  family.level = family.compare_levels != nullptr;
  if (!variable.usable()) return family;
  family.course = true;
  // What is left of counts has a shape that follows their covariates.
  family.events = !variable.traits.fitted_counts;
  // A category says only whether something happened.
  family.spread = variable.series.family != Family::kCategory;
  family.shape = family.events && family.spread;
  // The spread of counts follows their exposures closely, and that of resting readings their few
  // events.
  family.slight_spread = !variable.rates;
  family.gross_spread = !variable.residuals().rests;
  return family;
}

}  // namespace outseq
