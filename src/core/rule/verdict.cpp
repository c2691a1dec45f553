#include "verdict.h"

#include "../base/distributions.h"
#include "../mmd/paper/describe.h"
#include "judge.h"

namespace outseq {
namespace {

// A distance has no direction, so the sequence's quantiles are compared with all the others'.
Direction direction_in(const Residuals& residuals, size_t sequence) {
  const SequenceStats* const own = residuals.usable() ? residuals.find(sequence) : nullptr;
  if (own == nullptr) return Direction::kOtherShape;
  std::vector<double> rest;
  const size_t step = residuals.pooled.size() / kMostRows + 1;
  auto next = own->sorted.begin();
  for (size_t i = 0, kept = 0; i < residuals.pooled.size(); ++i) {
    if (next != own->sorted.end() && *next == residuals.pooled[i]) {
      ++next;
    } else if (kept++ % step == 0) {
      rest.push_back(residuals.pooled[i]);
    }
  }
  return direction_of(own->sorted, rest);
}

double combined(const std::vector<Evidence>& own, double shadow) {
  CombinedP total;
  for (const Evidence& one : own) {
    total.add(shadow > 1 ? std::max(one.p, one.tests * normal_tail(one.z / shadow)) : one.p);
  }
  return total.p();
}

}  // namespace

Cases weigh(const Comparisons& comparisons, const Looks& looks, size_t sequences,
            Context& context) {
  Cases cases(sequences);
  const double total = total_weight(comparisons);
  for (const Comparison& comparison : comparisons) {
    const Judgement judgement = judge(comparison);
    const double weight = comparison.weight / total;
    for (size_t i = 0; i < comparison.entries.size(); ++i) {
      if (judgement.p[i] == HUGE_VAL) continue;
      const Entry& entry = comparison.entries[i];
      Evidence one = {{entry.sequence, comparison.view, entry.variable,
                       comparison.view == kLink ? comparison.part : entry.variable,
                       comparison.centered, comparison.against_past,
                       entry.value >= judgement.centre ? entry.above : comparison.below},
                      judgement.p[i] / weight,
                      judgement.z[i],
                      real(comparison.entries.size()) / weight};
      Finding& finding = one.finding;
      const Variable& variable = looks.of(finding);
      if ((finding.view == kShape || finding.view == kValues) && one.p < 1) {
        finding.direction = direction_in(variable.residuals(), finding.sequence);
      }
      const bool widened = finding.direction == Direction::kWider && finding.view != kRare;
      one.side = widened ? variable.side(finding.sequence) : finding.direction;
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
  std::vector<double> p =
      each(cases, [](const std::vector<Evidence>& own) { return combined(own, 1); });
  const auto strongest = static_cast<size_t>(std::min_element(p.begin(), p.end()) - p.begin());
  double farthest = 0;
  for (const Evidence& one : cases[strongest]) {
    if (one.p <= kUsualLevel) farthest = std::max(farthest, one.z);
  }
  const double shadow = sizes.smallest > 1 ? 1 : std::min(farthest / kOvershadowing, 2.0);
  const double least = p[strongest];
  for (size_t j = 0; j < p.size() && shadow > 1; ++j) {
    if (p[j] > least) p[j] = combined(cases[j], shadow);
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
