// One value for each unit. The peers' scatter is the only noise there is, but for the rounding.
#include "../../model/rounding.h"
#include "../variable.h"

namespace outseq {
namespace {

// A gross gap is at least this many times that scatter.
constexpr double kGrossSingleValue = 5;

}  // namespace

Comparisons levels_of_single_values(const Variable& variable) {
  constexpr double kKnownError = 100;  // in readings, as it is not estimated
  Comparison comparison;
  for (size_t j = 0; j < variable.plain.all.size(); ++j) {
    const double value = median_of_known(variable.plain.all[j]);
    if (!std::isnan(value))
      comparison.entries.push_back({j, value, 0, kKnownError, Direction::kHigher});
  }
  if (comparison.entries.size() < kFewestPeers) return {};
  const std::vector<double> values =
      each(comparison.entries, [](const Entry& one) { return one.value; });
  const double centre = median(values);
  const double rounding =
      std::max(last_digit(variable.readings) / 2, rounding_error(variable.readings));
  const double unit = std::hypot(scaled_mad(values, centre), rounding);
  if (!(unit > 0)) return {};
  // Nothing shows how the noise grows, so positive values are taken to differ by factors.
  const bool positive = !variable.traits.from_covariates && !variable.traits.from_past &&
                        centre > 0 && *std::min_element(values.begin(), values.end()) >= 0;
  const double growth = positive ? unit / centre : 0;
  for (Entry& entry : comparison.entries) {
    entry.gap = entry.value - centre;
    set_stabilised(entry, unit, growth);
    entry.error = rounding / unit;
  }
  comparison.below = Direction::kLower;
  Comparisons looks = {comparison};
  looks.front().means = true;
  add_gross_look(std::move(comparison), kGrossSingleValue, looks);
  return looks;
}

}  // namespace outseq
