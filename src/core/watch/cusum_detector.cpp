#include "cusum_detector.h"

#include "../model/covariates.h"

namespace outseq::watch {
namespace {

// Shares of the threshold.
constexpr double kMostGain = 0.4;   // from one reading, so that no two readings can alarm
constexpr double kSuspicion = 0.2;  // past this, a sensor's draft is not adopted

constexpr double kFarScore = 2.5;    // of its latest reading, which delays that too
constexpr double kSettling = 60;     // readings that a new state needs before it is judged
constexpr double kFurtherFault = 2;  // times the gaps of the episode that is open
constexpr double kMostDrift = 3;     // in sds, and as many times the peers' drift
constexpr double kNovelCurve = 5;    // in sds of the curve so far
constexpr double kGrossNewcomer =
    5;  // sds from the peers: named even if they are too few to be sure

bool is_power_of_two(double x) { return x == std::exp2(std::floor(std::log2(x))); }

}  // namespace

CusumDetector::CusumDetector(const Settings& settings, State& state, size_t variable,
                             Report& report, Context& context)
    : Detector(settings, state, variable, report),
      kind_(state.columns.exposed[variable] != 0
                ? Kinds(std::in_place_type<RateFamily>, state, variable)
                : Kinds(std::in_place_type<ValueFamily>, state, variable)),
      family_(std::visit([](ReadingFamily& one) -> ReadingFamily& { return one; }, kind_)),
      newcomers_(state, variable, context),
      context_(context) {}

template <typename Kind>
void CusumDetector::take(Kind& family, const Reading& reading, double moment, bool peers_move) {
  Sensor& own = sensor(reading.member);
  const size_t slot = slot_of(moment);
  own.last_moment = own.judged_moment = moment;
  if (reading.baseline) take_baseline(reading, moment);
  if (shared_.scales[slot] > 0 && reading.exposure > 0) {
    const double repeats = repeats_of(own, reading.value, peers_move);
    const bool healthy = episodes(reading.member).empty();
    // A clock that is ahead makes residuals that follow the load, and one cycle of it shows them.
    const double burn_in = state_.members[reading.member].lead > 0 ? real(kRecent) : kBurnIn;
    const bool judged = healthy ? own.model.count >= burn_in && !reading.baseline
                                : follow_episodes(reading, moment, repeats);
    const Residual found = family.residual(own.model, reading, slot);
    Bank gains = family.log_ratios(reading, found, slot, repeats);
    if (judged && !healthy) keep_further_faults(reading, found, gains);
    const bool alarms = judged && reaches_threshold(own, gains, reading.time);
    if (!alarms) {
      if (slot % kSurveyEvery == 0 && healthy && own.suspect == 0) count_healthy(found.score);
      family.learn(reading, found, moment);
      if (own.model.count < kBurnIn) own.model = own.draft;
    }
    ++own.age;
    own.last_score = found.score;
    count_step(own, reading, repeats);
    if (alarms) raise_alarm(reading, moment);
  }
  own.last_value = reading.value;
  own.last_curve = shared_.curves[slot];
}

template <typename Kind>
[[gnu::flatten]] void CusumDetector::take_all(Kind& family, const std::vector<Reading>& readings,
                                              double moment, bool peers_move) {
  for (const Reading& reading : readings) take(family, reading, moment, peers_move);
}

void CusumDetector::judge_moment(const std::vector<Reading>& peers, size_t fresh,
                                 const std::vector<Reading>& readings) {
  const double moment = state_.clock.moments;
  if (shared_.peers != real(peers.size())) {
    shared_.peers = real(peers.size());
    shared_.threshold =
        std::log(settings_.false_alarm_every * shared_.peers * real(state_.variables()));
  }
  family_.place_moment(peers, fresh);
  std::visit([&](auto& family) { take_all(family, readings, moment, most_move(peers)); }, kind_);
  const bool tells = shared_.scales[slot_of(moment)] > 0;
  if (slot_of(moment) % kSurveyEvery == 0 || (tells && shared_.moments <= kBurnIn))
    survey(readings.back().time);
  if (state_.columns.covariates > 0 && moment >= kShortMemory &&
      (slot_of(moment) == 0 || is_power_of_two(moment)))
    fit_covariates();
}

void CusumDetector::take_late(const Reading& reading, double moment) {
  take(family_, reading, moment, false);
}

[[gnu::noinline]] void CusumDetector::take_baseline(const Reading& reading, double moment) {
  Sensor& own = sensor(reading.member);
  if (!episodes(reading.member).empty()) start_anew(own, moment);
  end_all(reading.member, Happening::kRecovered, reading.time);
  own.asked_at_age = HUGE_VAL;
  own.sums = {};
  own.suspect = own.draft.drift = 0;
}

// Says whether the reading may be judged for a further fault. The way back to health is none.
[[gnu::noinline]] bool CusumDetector::follow_episodes(const Reading& reading, double moment,
                                                      double repeats) {
  Sensor& own = sensor(reading.member);
  const size_t slot = slot_of(moment);
  if (const std::optional<Model> healthy = look_for_end(reading, slot, repeats)) {
    start_anew(own, moment);
    if (healthy->count > 0) own.model = own.draft = *healthy;
    own.draft.drift = 0;
    return false;
  }
  std::vector<Episode>& all = episodes(reading.member);
  if (own.model.count < kSettling) {
    const double gap = reading.value - residual(own.model, reading, slot).expected;
    if (own.model.count > 0)
      all.back().peak = std::max(all.back().peak, std::abs(gap) / reading.exposure);
    return false;
  }
  return std::none_of(all.begin(), all.end(),
                      [](const Episode& episode) { return episode.recovery.sum > 0; });
}

// A faulty sequence is erratic, so only a gross change on top of that is news.
[[gnu::noinline]] void CusumDetector::keep_further_faults(const Reading& reading,
                                                          const Residual& found,
                                                          Bank& gains) const {
  const Episode& latest = episodes(reading.member).back();
  if (!latest.told()) return;
  const double usual = std::max(std::abs(latest.means.value - latest.means.expected), latest.peak);
  const bool large =
      std::abs(reading.value - found.expected) > kFurtherFault * usual * reading.exposure;
  for (size_t k = 0; k < kSums; ++k) {
    const bool news =
        k == kCalmerSum ? latest.fault != code(Fault::kStuck) : k % kSizes == kSizes - 1 && large;
    if (!news) gains[k] = std::min(gains[k], 0.0);
  }
}

bool CusumDetector::reaches_threshold(Sensor& own, const Bank& gains, double time) const {
  const double most = kMostGain * shared_.threshold;
  Bank sums;
  for (size_t k = 0; k < kSums; ++k) {
    const double sum = own.sums[k];
    const double since = own.since[k];
    const double gained = sum + (gains[k] < most ? gains[k] : most);
    own.since[k] = sum > 0 ? since : time;
    sums[k] = gained > 0 ? gained : 0;
  }
  own.sums = sums;
  const auto higher = [&](size_t k) { return std::max(sums[k], sums[k + kSums / 2]); };
  const double highest = std::max(std::max(higher(0), higher(1)), std::max(higher(2), higher(3)));
  own.suspect = highest > kSuspicion * shared_.threshold ? 1 : 0;
  return highest >= shared_.threshold;
}

// The curve has gone where the model has never been. Then a sequence that stays where it was is not
// to blame, nor is one that follows a jump of the curve by another gain than was thought.
bool CusumDetector::peers_changed(size_t member, double start, double moment) const {
  const Model& model = sensor(member).model;
  const Stretch stretch = look_back(member, model, start);
  if (square(stretch.curve - model.curve) <= square(kNovelCurve) * model.curve_variance)
    return false;
  const Figures& figures = stretch.figures;
  const double gap = std::abs(figures.value - figures.expected);
  return 2 * std::abs(figures.value - model.level) < gap ||
         (moment - shared_.jumped_at < kSettling && gap < std::abs(figures.expected - model.level));
}

[[gnu::noinline]] void CusumDetector::raise_alarm(const Reading& reading, double moment) {
  Sensor& own = sensor(reading.member);
  const auto sum = std::max_element(own.sums.begin(), own.sums.end()) - own.sums.begin();
  const auto [fault, start] = diagnose(reading.member, static_cast<size_t>(sum));
  const bool excused = fault != Fault::kStuck && peers_changed(reading.member, start, moment);
  // The level of a cumulative counter says nothing, and its sequence is listed as not judged.
  if (!excused && !are_counters(state_, index_))
    open(reading.member, fault, start, reading.time, own.model);
  own.asked_at_age = HUGE_VAL;
  start_anew(own, moment + 1);
}

// The model of the faulty state becomes the healthy one, if it has settled. Without an episode, a
// fault may be under way that no model has learnt.
void CusumDetector::accept(size_t member, double time) {
  Sensor& own = sensor(member);
  if (episodes(member).empty() || own.model.count < kSettling)
    start_anew(own, state_.clock.moments);
  end_all(member, Happening::kAccepted, time);
  own.sums = {};
  own.draft.drift = 0;
  own.asked_at_age = HUGE_VAL;
}

void CusumDetector::survey(double now) {
  peers_.clear();
  drifts_.clear();
  for (size_t j = 0; j < state_.members.size(); ++j) {
    if (!is_peer(j) || sensor(j).draft.count < 2) continue;
    peers_.push_back(j);
    drifts_.push_back(std::abs(family_.drift(sensor(j).draft)));
  }
  if (peers_.size() < kFewestPeers) return;
  // A model that followed any drift would never see a slow one.
  const double most_drift = kMostDrift * (1 + shared_.drift);
  trusted_.resize(peers_.size());
  for (size_t i = 0; i < peers_.size(); ++i) {
    const Sensor& own = sensor(peers_[i]);
    const bool healthy = episodes(peers_[i]).empty();
    trusted_[i] = own.suspect == 0 && std::abs(own.last_score) < kFarScore &&
                          (drifts_[i] < most_drift || !healthy)
                      ? 1
                      : 0;
    if (!healthy) tell_if_due(peers_[i], now);
  }
  if (slot_of(state_.clock.moments) == 0) shared_.drift = median(drifts_);
  family_.survey(peers_, trusted_);
  if (newcomers_.any_due(peers_)) judge_newcomers(now);
}

void CusumDetector::judge_newcomers(double now) {
  const Newcomers::Verdict verdict = newcomers_.judge(peers_);
  for (const auto& [member, fault, start, certain] : verdict.suspects) {
    Sensor& own = sensor(member);
    const Model typical = family_.typical_model(verdict.others);
    if (!certain && look_back(member, typical, start).usual_size < kGrossNewcomer) continue;
    open(member, fault, start, now, typical);
    own.asked_at_age = HUGE_VAL;
    own.sums = {};
  }
}

// By the model that oht_test() fits. The mean effect stays, so that the curves that are kept do.
void CusumDetector::fit_covariates() {
  std::vector<size_t> members;
  for (size_t j = 0; j < state_.members.size(); ++j) {
    if (is_peer(j) && recent_readings(j) > 0) members.push_back(j);
  }
  if (members.size() <= kFewestPeers) return;
  const Panel panel = recent_panel(members);
  Effect effect = fit_effect(panel.variables().front(), context_);
  if (effect.empty()) return;
  const auto mean_effects = [&](const Effect& one) {
    std::vector<double> means(members.size());
    for (size_t i = 0; i < members.size(); ++i) {
      const Sequence& item = panel.readings.items[i];
      for (size_t row = 0; row < item.length; ++row)
        means[i] += effect_at(one, state_, members[i], slot_of(item.time[row])) / real(item.length);
    }
    return means;
  };
  const std::vector<double> before = mean_effects(state_.effects[index_]);
  const std::vector<double> after = mean_effects(effect);
  const double shift = mean(before) - mean(after);
  effect.front().slope += shift;
  state_.effects[index_] = std::move(effect);
  for (size_t i = 0; i < members.size(); ++i) {
    Sensor& own = sensor(members[i]);
    for (Model* model : {&own.model, &own.draft})
      family_.move_effect(*model, before[i], after[i] + shift);
    for (Episode& episode : episodes(members[i]))
      family_.move_effect(episode.healthy, before[i], after[i] + shift);
  }
}

}  // namespace outseq::watch
