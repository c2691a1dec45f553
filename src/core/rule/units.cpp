#include "units.h"

#include <map>
#include <stdexcept>

#include "../base/order.h"
#include "../model/constants.h"
#include "judge.h"
#include "views/view.h"

namespace outseq {
namespace {

constexpr size_t kSummaryHead = 3;
// The gap of one period counts as this many independent readings, for Student's t.
constexpr double kReadingsPerPeriod = 4;
// A mean gap with a p-value within this gives the unit its direction, whatever its periods say.
constexpr double kTellingP = 0.05;

struct Course {
  std::vector<double> gaps;
  double variance = 0;  // summed over the periods
};

struct UnitGaps {
  std::vector<Course> units;
  bool two_sided = true;
};

// The mean gap over the periods. A standing offset is judged against the peers' offsets, as in
// one test. But half of the tolerance is taken to vary from period to period, and so averages out.
Comparison compare_units(const View& view, const UnitGaps& pool, double tolerance) {
  const bool level = view.aspect == Aspect::kLocation;
  Comparison comparison;
  comparison.means = level;
  if (pool.two_sided) comparison.below = level ? Direction::kLower : Direction::kNarrower;
  const double usual = view.tolerance * std::sqrt(tolerance / kDefaultTolerance);
  comparison.tolerance = usual / 2;
  for (size_t unit = 0; unit < pool.units.size(); ++unit) {
    const std::vector<double>& gaps = pool.units[unit].gaps;
    if (gaps.empty()) continue;
    const double periods = real(gaps.size());
    const double centre = mean(gaps);
    const double seen = mean(each(gaps, [&](double gap) { return square(gap - centre); }));
    const double noise = pool.units[unit].variance / periods + square(usual) - square(usual / 2);
    comparison.entries.push_back({unit, centre, std::sqrt(std::max(seen, noise) / periods),
                                  periods * kReadingsPerPeriod,
                                  level ? Direction::kHigher : Direction::kWider});
  }
  return comparison;
}

}  // namespace

std::vector<double> summarise_for_units(const Comparisons& comparisons, size_t sequences) {
  std::vector<double> summaries;
  const bool has_past = comparisons.empty() ? false : comparisons.back().against_past;
  for (const Comparison& comparison : comparisons) {
    if (!views()[comparison.view]->pools_periods() || !comparison.is_main() ||
        comparison.against_past != has_past)
      continue;
    summaries.insert(summaries.end(), {real(comparison.view), real(comparison.variable),
                                       comparison.below != Direction::kNone ? 1.0 : 0.0});
    const size_t first = summaries.size();
    summaries.resize(first + 2 * sequences, std::nan(""));
    const double middle = comparison.middle();
    for (const Entry& entry : comparison.entries) {
      summaries[first + 2 * entry.sequence] = entry.value - middle;
      summaries[first + 2 * entry.sequence + 1] = entry.error;
    }
  }
  return summaries;
}

std::vector<UnitVerdict> judge_units(const std::vector<Period>& periods, size_t units,
                                     double tolerance, const std::vector<Direction>& wanted,
                                     bool in_order) {
  std::map<std::pair<double, double>, UnitGaps> pools;
  std::vector<CombinedP> totals(units);
  std::vector<UnitVerdict> verdicts(units, {HUGE_VAL});
  const auto offer = [&](size_t unit, double p, Direction direction, bool plainest = false) {
    totals[unit].add(p);
    if (plainest && p <= kTellingP) p = 0;
    if (p < verdicts[unit].p_value && direction != Direction::kNone)
      verdicts[unit] = {p, direction};
  };
  for (const Period& period : periods) {
    const size_t width = kSummaryHead + 2 * period.units.size();
    if (period.summaries.size() % width != 0)
      throw std::invalid_argument("This fleet is damaged. Create it again.");
    for (size_t first = 0; first < period.summaries.size(); first += width) {
      const double* const row = &period.summaries[first];
      if (!(row[0] >= 0 && row[0] < real(views().size()) && row[1] >= 0 &&
            row[1] < real(period.variables.size())))
        throw std::invalid_argument("This fleet is damaged. Create it again.");
      UnitGaps& pool = pools[{row[0], period.variables[static_cast<size_t>(row[1])]}];
      pool.units.resize(units);
      pool.two_sided = pool.two_sided && row[2] != 0;
      for (size_t j = 0; j < period.units.size(); ++j) {
        const double* const own = row + kSummaryHead + 2 * j;
        if (std::isnan(own[0])) continue;
        pool.units[period.units[j]].gaps.push_back(own[0]);
        pool.units[period.units[j]].variance += square(own[1]);
      }
    }
  }
  // Alpha is shared evenly by the latest period, by any two periods, and by the means over all.
  // Without an order, it is shared by any one period and by the means.
  const double parts =
      (pools.empty() ? 0 : 1) + std::min(real(periods.size()), in_order ? 2.0 : 1.0);
  std::vector<std::vector<UnitVerdict>> singles(units);
  for (const Period& period : periods) {
    for (size_t j = 0; j < period.units.size(); ++j)
      singles[period.units[j]].push_back({period.p_values[j], period.directions[j]});
  }
  for (const size_t unit : in_order ? periods.back().units : std::vector<size_t>{})
    offer(unit, singles[unit].back().p_value * parts, singles[unit].back().direction);
  for (size_t unit = 0; unit < units && !in_order; ++unit) {
    for (const UnitVerdict& one : singles[unit])
      offer(unit, one.p_value * parts * real(periods.size()), one.direction);
  }
  for (size_t unit = 0; unit < units && in_order; ++unit) {
    std::vector<UnitVerdict>& own = singles[unit];
    if (own.size() < 2) continue;
    // Rueger's bound: P(the second smallest of n p-values <= p) <= n p / 2, however they depend.
    std::stable_sort(own.begin(), own.end(), [](const UnitVerdict& a, const UnitVerdict& b) {
      return a.p_value < b.p_value;
    });
    offer(unit, own[1].p_value * parts * real(periods.size()) / 2, own[1].direction);
  }
  const auto view_in = [](const auto& pool) -> const View& {
    return *views()[static_cast<size_t>(pool.first.first)];
  };
  double shares = 0;
  for (const auto& pool : pools) shares += view_in(pool).share;
  for (const auto& pool : pools) {
    const Comparison comparison = compare_units(view_in(pool), pool.second, tolerance);
    if (comparison.entries.size() < kFewestPeers) continue;
    const Judgement judgement = judge(comparison);
    const Direction asked =
        wanted.empty()
            ? Direction::kNone
            : wanted[static_cast<size_t>(std::max(0.0, pool.first.second)) % wanted.size()];
    for (size_t i = 0; i < comparison.entries.size(); ++i) {
      const Entry& entry = comparison.entries[i];
      const Direction direction = entry.value >= judgement.centre ? entry.above : comparison.below;
      if (asked != Direction::kNone && direction != asked) continue;
      offer(entry.sequence, judgement.p[i] * parts * shares / view_in(pool).share, direction,
            comparison.means);
    }
  }
  for (size_t unit = 0; unit < units; ++unit) verdicts[unit].p_value = totals[unit].p();
  return verdicts;
}

}  // namespace outseq
