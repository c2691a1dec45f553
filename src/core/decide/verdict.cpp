#include "verdict.h"

#include <map>

#include "describe.h"
#include "explain.h"

namespace outseq {
namespace {

// Past this shift, in standard deviations, "none" says little.
constexpr double kGrossShift = 2;

// A gross fault often disturbs its neighbours a little, and one mild finding in
// twenty is chance. So beside a strong finding, a further name needs more.
double shadow_of(double strongest, const Constants& constants) {
  return std::clamp(std::pow(strongest, constants.overshadow), 1.0, constants.most_shadow);
}

// The strongest of those past the bar, as many as the design allows.
std::vector<size_t> choose(const std::vector<double>& strengths, double bar,
                           const SearchSettings& sizes) {
  std::vector<size_t> chosen;
  for (size_t j = 0; j < strengths.size(); ++j) {
    if (strengths[j] > bar) chosen.push_back(j);
  }
  if (chosen.size() < sizes.smallest) return {};
  std::stable_sort(chosen.begin(), chosen.end(),
                   [&](size_t a, size_t b) { return strengths[a] > strengths[b]; });
  chosen.resize(std::min(chosen.size(), sizes.largest));
  std::sort(chosen.begin(), chosen.end());
  return chosen;
}

struct Case {
  std::vector<Finding> findings;  // the headline first
  std::vector<Episode> episodes;
};

// Works a variable at a time, as each needs its scene again.
std::map<size_t, Case> build_cases(const Sequences& data, const Evidence& evidence,
                                   const std::vector<size_t>& found, Survey& survey,
                                   const Result& result, Context& context) {
  std::map<size_t, Case> cases;
  for (const Finding& finding : evidence.findings) {
    if (!std::binary_search(found.begin(), found.end(), finding.sequence)) continue;
    cases[finding.sequence].findings.push_back(finding);
  }
  std::map<size_t, std::vector<std::pair<Case*, size_t>>> by_variable;
  size_t place = 0;
  for (auto& [sequence, own] : cases) {
    for (Finding& finding : own.findings) {
      if (finding.view != 0 || data.variables == 1) continue;
      finding.variable = finding.other_variable = result.drivers[place * data.variables].variable;
    }
    order_findings(own.findings);
    for (size_t i = 0; i < own.findings.size(); ++i) {
      by_variable[own.findings[i].variable].emplace_back(&own, i);
    }
    ++place;
  }
  for (const auto& [v, entries] : by_variable) {
    const Sequences variable = data.variable(v);
    Explainer explainer(variable, survey.scene(v), found);
    for (const auto& [own, i] : entries) {
      if (i == 0) explainer.prefer_spread(own->findings);
      explainer.direct(own->findings[i], i == 0);
      if (i == 0) own->episodes = explainer.episodes(own->findings.front());
      context.poll();
    }
  }
  return cases;
}

void note_blindness(std::vector<Sight> sights, size_t sequences, Result& result) {
  if (sights.empty()) return;
  result.level_spread = median(each(sights, [](const Sight& sight) { return sight.spread; }));
  std::sort(sights.begin(), sights.end(), [](const Sight& a, const Sight& b) {
    return std::make_pair(a.shift(), a.noise) < std::make_pair(b.shift(), b.noise);
  });
  const Sight& typical = sights[(sights.size() - 1) / 2];
  result.visible_shift = typical.shift();
  if (typical.shift() <= kGrossShift || result.verdict != Verdict::kNone) return;
  if (std::hypot(typical.noise, typical.tolerance) > kGrossShift) {
    result.blindness =
        typical.noise > typical.tolerance ? Blindness::kNoise : Blindness::kTolerance;
  } else {
    const bool alike = typical.spread < typical.noise / 2;
    result.blindness = sequences <= 4 ? Blindness::kFewPeers
                       : alike        ? Blindness::kNoise
                                      : Blindness::kFarPeers;
  }
}

}  // namespace

std::vector<size_t> reach_verdict(const Sequences& data, const Evidence& evidence, Survey& survey,
                                  const Request& request, Result& result, Context& context) {
  const SearchSettings sizes = request.design.settings(data.size());
  const bool one_way = request.wanted != Direction::kNone;
  const std::vector<double> strengths =
      each(evidence.strongest, [](const Finding& finding) { return finding.strength; });
  // A finding in the other direction must not hide the one that was asked for.
  double strongest = 0;
  for (const Finding& finding : one_way ? evidence.strongest_wanted : evidence.strongest) {
    strongest = std::max(strongest, finding.strength);
  }
  const double bar = sizes.smallest > 1 ? 1 : shadow_of(strongest, request.constants);
  std::vector<size_t> found = choose(strengths, bar, sizes);
  if (data.variables > 1 && !found.empty()) result.drivers = find_drivers(data, found, context);

  for (size_t j = 0; j < data.size(); ++j) {
    const Finding& best = (one_way ? evidence.strongest_wanted : evidence.strongest)[j];
    result.rows[j].strength = std::min(best.strength / bar, kJustBelow);
    result.rows[j].view = best.view;
  }
  for (const auto& [j, own] : build_cases(data, evidence, found, survey, result, context)) {
    Row& row = result.rows[j];
    row.found = true;
    row.direction = own.findings.front().direction;
    row.named = !one_way || row.direction == request.wanted;
    if (!row.named) continue;
    row.strength = strengths[j];
    row.view = evidence.strongest[j].view;
    result.reasons.insert(result.reasons.end(), own.findings.begin(), own.findings.end());
    result.episodes.insert(result.episodes.end(), own.episodes.begin(), own.episodes.end());
  }
  result.verdict = result.reasons.empty() ? Verdict::kNone : Verdict::kOutliers;
  result.views_used = evidence.views_used;
  result.shared_curve = evidence.shared_curve;
  result.came_sorted = evidence.came_sorted;
  note_blindness(evidence.sights, data.size(), result);
  return found;
}

}  // namespace outseq
