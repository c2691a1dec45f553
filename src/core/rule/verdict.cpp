#include "verdict.h"

#include "judge.h"

namespace outseq {
namespace {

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
                      judgement.p[i] * total / comparison.weight};
      const Variable& variable = looks.of(one.finding);
      if (one.p < 1) one.finding.direction = view.direction(variable, one.finding);
      one.side = view.side(variable, one.finding);
      cases[entry.sequence].push_back(one);
    }
    context.poll();
  }
  return cases;
}

Cases in_wanted_directions(Cases cases, const Request& request) {
  const auto unwanted = [&](const Evidence& one) {
    const Direction wanted = request.wanted_in(one.finding.variable);
    return wanted != Direction::kNone && one.side != wanted;
  };
  for (std::vector<Evidence>& own : cases)
    own.erase(std::remove_if(own.begin(), own.end(), unwanted), own.end());
  return cases;
}

std::vector<double> p_values(const Cases& cases, const SearchSettings& sizes) {
  std::vector<double> p = each(cases, [](const std::vector<Evidence>& own) {
    CombinedP total;
    for (const Evidence& one : own) total.add(one.p);
    return total.p();
  });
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
