#include "verdict.h"

#include "judge.h"

namespace outseq {
namespace {

// A gross fault disturbs its neighbours a little. Beside a finding whose t is past this,
constexpr double kDisturbingT = 6;
// and whose p-value is within this,
constexpr double kDisturbingP = 0.05;
// the p-value of a slight finding with under half its t is multiplied by up to this.
constexpr double kMostDoubt = 100;

// `disturbance` is the t of such a finding in another sequence, or 0.
double combined(const std::vector<Evidence>& own, double disturbance) {
  const double doubt = std::pow(kMostDoubt, std::clamp(disturbance / kDisturbingT - 1, 0.0, 1.0));
  CombinedP total;
  for (const Evidence& one : own)
    total.add(one.slight && 2 * one.t < disturbance ? doubt * one.p : one.p);
  return total.p();
}

// What the past excuses can only raise a p-value. Otherwise a newcomer would stand out among
// peers that are all excused.
Judgement judge_with_excuses(const Comparison& comparison) {
  Judgement judgement = judge(comparison);
  const auto has_excuse = [](const Entry& one) { return one.excused != 0; };
  if (std::none_of(comparison.entries.begin(), comparison.entries.end(), has_excuse))
    return judgement;
  Comparison rest = comparison;
  for (Entry& entry : rest.entries) {
    entry.as_peer = entry.as_peer.value_or(entry.value);
    entry.value -= entry.excused;
  }
  const std::vector<double> p = judge(rest).p;
  for (size_t i = 0; i < p.size(); ++i) judgement.p[i] = std::max(judgement.p[i], p[i]);
  return judgement;
}

}  // namespace

Cases weigh(const Comparisons& comparisons, double total, const Looks& looks, size_t sequences,
            Context& context) {
  Cases cases(sequences);
  for (const Comparison& comparison : comparisons) {
    const Judgement judgement = judge_with_excuses(comparison);
    const View& view = *views()[comparison.view];
    for (size_t i = 0; i < comparison.entries.size(); ++i) {
      if (judgement.p[i] == HUGE_VAL) continue;
      const Entry& entry = comparison.entries[i];
      Evidence one = {{entry.sequence, comparison.view, entry.variable,
                       comparison.other_variable.value_or(entry.variable), comparison.centered,
                       comparison.against_past,
                       entry.value >= judgement.centre ? entry.above : comparison.below},
                      judgement.p[i] * (comparison.farthest_only ? 1 : total) / comparison.weight,
                      judgement.t[i],
                      std::abs(entry.value - judgement.centre) < comparison.slight_gap};
      const Variable& variable = looks.of(one.finding);
      if (one.p < 1) one.finding.direction = view.direction(variable, one.finding);
      one.side = view.side(variable, one.finding);
      // Against a sequence's own level, its healthy part looks odd in the other direction.
      if (is_shift(one.side) && comparison.gross_gap == 0 && !comparison.means) {
        const Direction plain = variable.side(entry.sequence);
        if (is_shift(plain) && plain != one.side) one.side = one.finding.direction = plain;
      }
      cases[entry.sequence].push_back(one);
    }
    context.poll();
  }
  return cases;
}

Cases in_wanted_directions(Cases cases, const RuleMethod& request) {
  const auto unwanted = [&](const Evidence& one) {
    const Direction wanted = request.wanted_in(one.finding.variable);
    return wanted != Direction::kNone && one.side != wanted;
  };
  for (std::vector<Evidence>& own : cases)
    own.erase(std::remove_if(own.begin(), own.end(), unwanted), own.end());
  return cases;
}

std::vector<double> p_values(const Cases& cases, const SearchSettings& sizes) {
  std::vector<double> p =
      each(cases, [](const std::vector<Evidence>& own) { return combined(own, 0); });
  const auto strongest = static_cast<size_t>(std::min_element(p.begin(), p.end()) - p.begin());
  double farthest = 0;
  for (const Evidence& one : cases[strongest]) {
    if (one.p <= kDisturbingP) farthest = std::max(farthest, one.t);
  }
  const double least = p[strongest];
  for (size_t j = 0; j < p.size() && sizes.smallest == 1 && farthest > kDisturbingT; ++j) {
    if (p[j] > least && p[j] < 1) p[j] = std::min(1.0, combined(cases[j], farthest));
  }
  // The design may ask for at least or at most so many names.
  const std::vector<size_t> order = increasing_order(p);
  const double enough = p[order[sizes.smallest - 1]];
  for (size_t place = 0; place < order.size(); ++place) {
    double& own = p[order[place]];
    own = std::max(own, place < sizes.largest ? enough : 1);
  }
  return p;
}

}  // namespace outseq
