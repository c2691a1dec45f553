#include "sensitivity.h"

#include "judge.h"

namespace outseq {
namespace {

// Past this shift, in standard deviations, "none differs" would say little.
constexpr double kGrossShift = 2;
// A second population has at least this many members, and a quarter of all.
constexpr size_t kFewestInPopulation = 4;
// Its level is at least this many sds of the readings from the first one's,
constexpr double kLeastPopulationGap = 2;
// and this many times the sum of their scatters.
constexpr double kPopulationScatters = 4;
// So few sequences cannot show how far healthy ones stray.
constexpr size_t kTooFewToShowScatter = 4;

struct DetectableShift {
  NeededGap needed;
  size_t variable = 0;
};

// The size of the smaller group, where the levels fall into two large ones that lie far apart.
size_t second_population(const Comparison& levels) {
  std::vector<double> x = each(levels.entries, [](const Entry& one) { return one.value; });
  const size_t fewest = std::max(kFewestInPopulation, x.size() / 4);
  if (x.size() < 2 * fewest) return 0;
  std::sort(x.begin(), x.end());
  // The cut with the largest variance between its sides, once the extremes are pulled in.
  const std::vector<double> inner = each(
      x, [&](double one) { return std::clamp(one, x[fewest / 2], x[x.size() - 1 - fewest / 2]); });
  const double centre = mean(inner);
  size_t cut = 0;
  double sum = 0;
  double largest = 0;
  for (size_t i = 1; i < x.size(); ++i) {
    sum += inner[i - 1] - centre;
    const double between = square(sum) / real(i * (x.size() - i));
    if (between > largest) cut = i;
    largest = std::max(largest, between);
  }
  const size_t smaller = std::min(cut, x.size() - cut);
  if (smaller < fewest) return 0;
  const std::vector<double> low(x.data(), x.data() + cut);
  const std::vector<double> high(x.data() + cut, x.data() + x.size());
  const double within = scaled_mad(low, median(low)) + scaled_mad(high, median(high));
  return median(high) - median(low) > std::max(kLeastPopulationGap, kPopulationScatters * within)
             ? smaller
             : 0;
}

Blindness cause_of(const NeededGap& needed, size_t sequences) {
  if (std::hypot(needed.for_noise, needed.for_tolerance) > kGrossShift) {
    return needed.for_noise > needed.for_tolerance ? Blindness::kNoise : Blindness::kTolerance;
  }
  return sequences <= kTooFewToShowScatter ? Blindness::kFewPeers : Blindness::kFarPeers;
}

}  // namespace

void describe_limits(const Survey& survey, const Comparisons& judged, const RuleMethod& request,
                     Result& result) {
  const size_t sequences = result.rows.size();
  std::vector<char> compared(sequences, 0);
  bool varies = false;
  for (const std::optional<Variable>& variable : survey.variables) {
    for (size_t j = 0; j < sequences; ++j) {
      if (variable->rates || variable->single_values || variable->readings.items[j].length == 1)
        compared[j] = 1;
    }
    varies = varies || variable->plain.unit > 0 || variable->plain.sequences.size() < kFewestPeers;
    if (variable->residuals().sequences.size() < kFewestPeers) continue;
    for (const SequenceStats& own : variable->residuals().sequences) compared[own.sequence] = 1;
  }
  for (size_t j = 0; j < sequences && varies; ++j) {
    if (compared[j] == 0) result.left_out.push_back(j);
  }

  const double total = total_weight(judged);
  // The best that any look at each variable's level could do.
  std::vector<DetectableShift> shifts;
  for (const Comparison& levels : judged) {
    if (!levels.means || !levels.is_main() || survey.variables[levels.variable]->single_values)
      continue;
    if (!levels.against_past) {
      result.second_population = std::max(result.second_population, second_population(levels));
      result.level_spread =
          arma::stddev(arma::vec(each(levels.entries, [](const Entry& one) { return one.value; })));
    }
    if (result.verdict != Verdict::kNone) continue;
    const NeededGap needed = needed_gap(levels, request.alpha * levels.weight / total);
    const auto same = std::find_if(shifts.begin(), shifts.end(), [&](const DetectableShift& one) {
      return one.variable == levels.variable;
    });
    if (same == shifts.end()) {
      shifts.push_back({needed, levels.variable});
    } else if (needed.size() < same->needed.size()) {
      same->needed = needed;
    }
  }
  if (result.verdict == Verdict::kNone && !result.left_out.empty())
    result.blindness = Blindness::kLeftOut;
  if (shifts.empty()) return;
  std::stable_sort(shifts.begin(), shifts.end(),
                   [](const DetectableShift& a, const DetectableShift& b) {
                     return a.needed.size() < b.needed.size();
                   });
  // The typical variable speaks, unless a gross gap in another could not be named.
  DetectableShift told = shifts[(shifts.size() - 1) / 2];
  for (const DetectableShift& shift : shifts) {
    if (shift.needed.seen > kGrossShift && shift.needed.size() > told.needed.size()) told = shift;
  }
  const Variable& variable = *survey.variables[told.variable];
  if (!variable.rates) result.visible_shift = told.needed.size() * level_unit(variable.residuals());
  // Shares and scales of a few steps have no room for a shift past their range.
  const Residuals& plain = variable.plain;
  if (plain.resolution > 0 && result.visible_shift > plain.pooled.back() - plain.pooled.front())
    result.visible_shift = kUnknown;
  result.visible_variable = told.variable;
  if (told.needed.size() > kGrossShift) result.blindness = cause_of(told.needed, sequences);
}

}  // namespace outseq
