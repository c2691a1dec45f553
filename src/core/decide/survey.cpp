#include "survey.h"

#include "standing.h"

namespace outseq {
namespace {

// The views state their tolerances for this value of the user's.
constexpr double kDefaultTolerance = 0.05;

void keep_stronger(Finding& kept, const Finding& other) {
  if (stronger(other, kept)) kept = other;
}

Summaries summarise(const View& view, const Scene& scene) {
  Summaries summaries;
  if (view.of_scene != nullptr) view.of_scene(scene, summaries);
  if (view.of_channel == nullptr) return summaries;
  const bool raw = !scene.centered || (view.reads != Reads::kCentered && scene.raw_is_fair());
  const bool centered = scene.centered && (view.reads != Reads::kRaw || !raw);
  if (centered) view.of_channel(*scene.centered, summaries);
  for (Summary& summary : summaries) summary.centered = true;
  if (raw) view.of_channel(scene.raw, summaries);
  for (Summary& summary : summaries) summary.share /= raw && centered ? 2 : 1;
  return summaries;
}

}  // namespace

void Evidence::offer(const Finding& finding, Direction wanted) {
  if (finding.strength > 1) findings.push_back(finding);
  if (finding.strength >= strongest[finding.sequence].strength) {
    keep_stronger(strongest[finding.sequence], finding);
  }
  if (finding.direction == wanted) keep_stronger(strongest_wanted[finding.sequence], finding);
}

void Evidence::merge(const Evidence& other) {
  findings.insert(findings.end(), other.findings.begin(), other.findings.end());
  sights.insert(sights.end(), other.sights.begin(), other.sights.end());
  for (size_t j = 0; j < strongest.size(); ++j) {
    keep_stronger(strongest[j], other.strongest[j]);
    keep_stronger(strongest_wanted[j], other.strongest_wanted[j]);
  }
  for (size_t view = 0; view < kViews.size(); ++view) views_used[view] |= other.views_used[view];
  alpha = std::min(alpha, other.alpha);
  shared_curve |= other.shared_curve;
  came_sorted |= other.came_sorted;
  raw_is_fair &= other.raw_is_fair;
}

Survey::Survey(const Sequences& data, const Timeline& timeline, const Request& request,
               Context& context)
    : data_(data), timeline_(timeline), request_(request), context_(context) {}

std::unique_ptr<Scene> Survey::make_scene(size_t variable) const {
  return std::make_unique<Scene>(data_.variable(variable), timeline_, request_.centering, context_);
}

const Scene& Survey::scene(size_t variable) {
  if (!scene_ || scene_variable_ != variable) scene_ = make_scene(variable);
  scene_variable_ = variable;
  return *scene_;
}

Evidence Survey::run() {
  Evidence evidence(data_.size());
  if (data_.variables == 1) {
    look_at(scene(0), 0, evidence);
    return evidence;
  }
  std::vector<Evidence> parts(context_.workers(), evidence);
  Ensemble ensemble = {data_.size(), std::vector<std::vector<Track>>(data_.variables),
                       std::vector<std::vector<Departure>>(data_.variables)};
  context_.for_each(data_.variables, data_.observations() > 500, [&](size_t v, size_t worker) {
    const std::unique_ptr<Scene> own = make_scene(v);
    look_at(*own, v, parts[worker]);
    if (own->usable()) ensemble.tracks[v] = own->raw.tracks;
    for (Track& track : ensemble.tracks[v]) track.sorted = nullptr;
    ensemble.departures[v] = departures_in(*own);
  });
  for (const Evidence& part : parts) evidence.merge(part);
  for (size_t view = 0; view < kViews.size(); ++view) {
    if (!request_.views[view] || kViews[view].of_ensemble == nullptr) continue;
    Summaries summaries;
    kViews[view].of_ensemble(ensemble, summaries, context_);
    for (const Summary& summary : summaries) weigh(summary, view, nullptr, evidence);
  }
  return evidence;
}

void Survey::look_at(const Scene& scene, size_t variable, Evidence& evidence) const {
  if (!scene.usable()) return;
  evidence.shared_curve |= scene.centered != nullptr;
  evidence.came_sorted |= !scene.ordered;
  evidence.raw_is_fair &= scene.raw_is_fair();
  for (size_t view = 0; view < kViews.size(); ++view) {
    if (!request_.views[view] || (kViews[view].needs_order && !scene.ordered)) continue;
    for (Summary& summary : summarise(kViews[view], scene)) {
      summary.variable = summary.other_variable = variable;
      summary.share /= real(data_.variables);
      weigh(summary, view, &scene, evidence);
    }
  }
}

void Survey::weigh(const Summary& summary, size_t view, const Scene* scene,
                   Evidence& evidence) const {
  context_.poll();
  if (summary.entries.size() < 3) return;
  const double share = request_.share(view, data_) * summary.share;
  const SearchSettings sizes = request_.design.settings(data_.size());
  Criteria criteria = {request_.alpha * share,
                       std::sqrt(request_.tolerance / kDefaultTolerance) *
                           std::pow(real(data_.variables), summary.tolerance_growth),
                       sizes.smallest,
                       sizes.largest,
                       view == kLevel ? request_.level_prior : Prior{},
                       request_.constants};
  if (summary.usual_spread > 0) {
    criteria.prior = {summary.usual_spread,
                      summary.usual_freedom * request_.constants.usual_freedom};
  }
  const Standing standing = judge(summary, criteria);
  evidence.views_used[view] = true;
  evidence.alpha = std::min(evidence.alpha, standing.level / share);
  if (view == kLevel && summary.centered == (scene->centered != nullptr)) {
    evidence.sights.push_back(
        {standing.noise, standing.reach, criteria.tolerance * summary.tolerance, standing.spread});
  }
  for (size_t i = 0; i < summary.entries.size(); ++i) {
    const Entry& entry = summary.entries[i];
    if (kViews[view].needs_order && scene->in_order[entry.sequence] == 0) continue;
    const Focus focus = entry.focus.value_or(Focus{summary.variable, standing.peers});
    const size_t other = entry.focus ? focus.variable : summary.other_variable;
    evidence.offer({entry.sequence, view, focus.variable, other, summary.centered,
                    standing.above[i] != 0 ? entry.above : summary.below, standing.strength[i],
                    entry.shown, focus.peers},
                   request_.wanted);
  }
}

}  // namespace outseq
