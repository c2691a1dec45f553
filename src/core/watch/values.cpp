#include "values.h"

#include <utility>

#include "../model/noise.h"
#include "../rule/views/view.h"

namespace outseq::watch {
namespace {

// Adds reading number `episode.readings` to the means that the user sees.
void describe(OpenEpisode& episode, double value, const Residual& residual) {
  const double count = std::isnan(episode.value) ? 1 : episode.readings + 1;
  if (count == 1) episode.value = episode.expected = episode.spread = 0;
  average(episode.value, value, count);
  average(episode.expected, value - residual.gap, count);
  average(episode.spread, std::abs(residual.z) * kMeanSizeToSd, count);
}

}  // namespace

void ValueDetector::judge_moment(const std::vector<Reading>& peers, size_t fresh,
                                 const std::vector<Reading>& readings) {
  begin_moment(peers, fresh);
  for (const Reading& reading : readings) take(reading, state_.clock.moments);
  end_moment(readings.back());
}

void ValueDetector::begin_moment(const std::vector<Reading>& peers, size_t fresh) {
  tracker_.clear_peers();
  size_t moving = 0;
  for (size_t i = 0; i < peers.size(); ++i) {
    const Sensor& own = sensor(peers[i].member);
    const bool known = i < fresh && !std::isnan(own.last_value);
    tracker_.add_peer(own, peers[i].value, known && own.last_moment + 1 == state_.clock.moments);
    moving += peers[i].value != own.last_value ? 1 : 0;
  }
  peers_move_ = 2 * moving > peers.size();
  tracker_.place_moment(slot_of(state_.clock.moments));
  if (shared_.upsets > 2) learn_anew();
  if (shared_.peers != real(peers.size())) {
    shared_.peers = real(peers.size());
    shared_.caution = log_odds(peers.size()) / std::log(kUsualOdds);
  }
}

void ValueDetector::learn_anew() {
  // The frozen models of open episodes go on, so the curve must follow the jump.
  shared_.curve = shared_.curves[slot_of(state_.clock.moments)];
  shared_.moments = shared_.upsets = shared_.scatter_count = shared_.step_count =
      shared_.step_size = 0;
  for (size_t j = 0; j < state_.members.size(); ++j) {
    sensor(j).model() = {};
    sensor(j).clear_sums();
  }
}

void ValueDetector::end_moment(const Reading& last) {
  if (judged_ > 0) {
    shared_.far_count += judged_;
    const double rate =
        1 / std::max(judged_, std::min(shared_.far_count + kFarPriorCount, kFarMemory));
    const auto learn = [&](double& share, double& count) {
      share += (std::exchange(count, 0) - judged_ * share) * rate;
    };
    learn(shared_.far, far_);
    learn(shared_.tall, tall_);
    for (const size_t side : {0, 1}) learn(shared_.lingering[side], lingering_[side]);
    judged_ = 0;
  }
  const size_t slot = slot_of(state_.clock.moments);
  const bool due = slot % kLookEvery == 0;
  const bool learning = shared_.moments <= kWarmUp && shared_.loads[slot] > 0;
  if (!due && !learning) return;
  healthy_.clear();
  for (size_t j = 0; j < state_.members.size(); ++j) {
    if (is_peer(j) && sensor(j).models[0].count > 1) healthy_.push_back(&sensor(j));
  }
  if (healthy_.size() < kFewestPeers) return;
  tracker_.survey(healthy_);
  if (!due || last.baseline) return;
  const double least = kStandingDrift * square(kCalmZ * gap_unit());
  const auto notable = [&](const Sensor* own) {
    return own->standing.open() || square(own->standing_gap()) * own->gap_count > least;
  };
  if (std::any_of(healthy_.begin(), healthy_.end(), notable) && !are_counters(state_, variable_))
    judge_standing(last.time);
}

void ValueDetector::take(const Reading& reading, double moment) {
  Sensor& own = sensor(reading.member);
  const size_t slot = slot_of(moment);
  if (std::isnan(own.values[slot])) own.values[slot] = reading.value;
  if (std::isnan(own.first_time)) own.first_time = own.run_since = reading.time;
  if (std::isnan(shared_.loads[slot])) return;
  const double step = std::isnan(own.last_value) ? 0 : reading.value - own.last_value;
  const double curve_step =
      shared_.curves[slot] - std::exchange(own.last_curve, shared_.curves[slot]);
  const bool tells = shared_.tells(slot);
  if (tells) follow_steps(own, reading, peers_move_ && moment == state_.clock.moments);
  own.last_value = reading.value;
  own.last_moment = own.judged_moment = moment;
  if (reading.baseline && recover_by_baseline(reading)) {
    own.models = {};
    own.gap_count = 0;
    own.clear_sums();
  }
  if (own.acute[0].open()) look_for_end(own, reading, slot);

  Model& model = own.model();
  if (model.count < kWarmUp) {
    if (tells || model.count == 0) ++model.count;
    tracker_.start(model, own, moment);
    if (own.depth() > 0 || !tells || own.gap_count >= kWarmUp) return;
    own.gap =
        model.level + model.gain * (shared_.curves[slot] - model.curve) - shared_.medians[slot];
    own.gap_count = model.count;
    return excuse_gap(own, reading);
  }
  Residual residual = tracker_.residual(model, reading.value, slot);
  if (!tells) return;
  residual.jumps = residual.far && std::abs(residual.z) > 1 &&
                   std::abs(step - model.gain * curve_step) > std::abs(residual.gap) / 2;
  const size_t depth = own.depth();
  // A faulty state must be seen for a while before a departure from it means anything.
  const bool settling = depth > 0 && model.count < kSettling && !shared_.resting();
  // Nor is the way back to health a further fault.
  if (own.acute[0].calm.sum > 0 || own.acute[1].calm.sum > 0) return;
  Onset onset;
  if (!reading.baseline && !settling) {
    ++judged_;
    // The later readings of an excursion do not count again.
    if (residual.far && std::abs(model.smooth) < 1) {
      ++far_;
      tall_ += residual.tall ? 1 : 0;
      lingering_[residual.gap > 0 ? 1 : 0] += residual.jumps ? 0 : 1;
    }
    onset = look_for_onset(own, residual, reading.time, shared_);
  }
  if (onset.fault != Fault::kNone && matters(own, reading, onset, residual)) {
    // The level of a cumulative counter says nothing, and its sequence is listed as not judged.
    return are_counters(state_, variable_) ? own.clear_sums() : open(own, reading, onset, residual);
  }
  if (!onset.suspect && onset.fault == Fault::kNone) {
    if (depth == 0) follow_gap(own, reading, residual, slot);
    tracker_.learn(model, residual, step, curve_step, slot);
  }
  smooth(model, residual);
}

void ValueDetector::follow_steps(Sensor& own, const Reading& reading, bool peers_move) {
  if (std::isnan(own.last_value)) return;
  count_step(own, reading.value);
  const bool tied = reading.value == own.last_value;
  const double count = own.models[0].count;
  // A run that is too long for its share of repeats must not raise that share.
  if (own.run * (1 - own.tied) < kStuckRun / 2 || count < kWarmUp)
    average(own.tied, tied ? 1 : 0, std::max(count, 1.0));
  if (tied) {
    own.run += peers_move ? 1 : 0;
    return;
  }
  if (own.depth() == 0 && own.tied < kRestingShare) {
    shared_.longest_run = std::max(shared_.longest_run * (1 - 1 / kRunMemory), own.run);
  }
  own.run = 0;
  own.run_since = reading.time;
}

void ValueDetector::follow_gap(Sensor& own, const Reading& reading, const Residual& residual,
                               size_t slot) {
  const double most =
      kMostTaught * std::max(residual.noise, shared_.typical_noise * shared_.load(slot)) +
      std::abs(own.gap);
  own.gap_count = std::min(own.gap_count + 1, kGapMemory);
  own.gap +=
      std::clamp(reading.value - shared_.medians[slot] - own.gap, -most, most) / own.gap_count;
  excuse_gap(own, reading);
}

// By the readings since the onset. A change that does not matter is not learnt either, so it raises
// its alarm if it grows.
bool ValueDetector::matters(Sensor& own, const Reading& reading, const Onset& onset,
                            const Residual& residual) {
  if (!has_negligible() || onset.fault == Fault::kStuck) return true;
  const double moments =
      std::fmin(1 + (reading.time - onset.start) / state_.clock.step, kShortMemory);
  OpenEpisode recent;
  describe(recent, reading.value, residual);
  for (size_t back = 1; real(back) < std::min(moments, own.judged_moment); ++back) {
    const size_t slot = slot_of(own.judged_moment - real(back));
    const double value = own.values[slot];
    if (std::isnan(value + shared_.loads[slot])) continue;
    ++recent.readings;
    describe(recent, value, tracker_.residual(own.model(), value, slot));
  }
  if (onset.fault == Fault::kWider) {
    recent.value = recent.spread * residual.noise;
    recent.expected = residual.noise;
  }
  return !is_negligible(recent);
}

void ValueDetector::open(Sensor& own, const Reading& reading, const Onset& onset,
                         const Residual& residual) {
  const Fault fault = onset.fault;
  own.clear_sums();
  if (undoes_standing(own, fault, reading.value - shared_.medians[slot_of(own.judged_moment)])) {
    recover(reading.member, own.standing, onset.start, reading.time);
    own.model() = {};
    own.gap_count = 0;
    return;
  }
  // A change that was not asked for is the sequence's new normal state.
  if (!wanted(fault)) {
    own.model() = {};
    own.run = 0;
    own.tied = fault == Fault::kStuck ? 1 : own.tied;
    return;
  }
  size_t depth = own.depth();
  if (depth == own.acute.size()) {
    replace(reading.member, own.acute[--depth], onset.start, reading.time);
    own.models[depth] = own.models[depth + 1];
  }
  OpenEpisode episode = {code(fault), onset.start, reading.time};
  describe(episode, reading.value, residual);
  begin(reading.member, own.acute[depth], episode);
  own.model() = {};
}

// The model of the faulty state becomes the healthy one. Without an episode, a fault may be
// under way that no model has learnt, so the sequence is learnt anew.
void ValueDetector::make_normal(Sensor& own) {
  const size_t depth = own.depth();
  if (depth == 0 && own.standing.open()) return;
  if (depth > 0 && own.acute[depth - 1].fault == code(Fault::kStuck)) own.tied = 1;
  const Model present = depth > 0 && own.model().count >= kSettling ? own.model() : Model{};
  own.models = {present};
  own.run = 0;
  own.gap_count = std::min(present.count, kWarmUp);
  if (present.count > 0)
    own.gap = present.level + present.gain * (own.last_curve - present.curve) -
              shared_.medians[slot_of(own.judged_moment)];
}

// Resting peers have all read the same for longer than their rate of events explains. An event
// makes two steps, so a moment is idle with the chance tied^(peers / 2).
bool ValueDetector::is_night(size_t slot) const {
  size_t idle = 0;
  while (idle < kRecent && shared_.loads[(slot + kRecent - idle) % kRecent] == 0) ++idle;
  return -real(idle) * shared_.peers / 2 * std::log(shared_.tied) > kGross;
}

// Each episode is over when the model that it froze has fitted again for long enough.
void ValueDetector::look_for_end(Sensor& own, const Reading& reading, size_t slot) {
  const double load = shared_.loads[slot];
  // A moment of low load says little of a fault that grows with the load.
  const double scatter =
      shared_.usual_scatter > 0 ? std::min(load, shared_.scatter / shared_.usual_scatter) : load;
  const double telling = shared_.resting() ? (is_night(slot) ? 0 : kIdleWeight)
                                           : std::min(1.0, square(square(scatter / kTellingLoad)));
  for (size_t depth = own.depth(); depth-- > 0;) {
    OpenEpisode& episode = own.acute[depth];
    Model& model = own.models[depth];
    const Residual residual = tracker_.residual(model, reading.value, slot);
    // Nor does a model know much of a load that it has never seen.
    const double doubt = model.gain_variance * square(residual.move);
    const double sure = doubt > 0 ? 1 - doubt / square(residual.noise) : 1;
    double weight = telling * sure;
    // A reading could have shown the fault as far as the faulty state's model expects it to.
    if (is_shift(episode.fault) && own.models[depth + 1].count >= kSettling && !shared_.resting()) {
      const double apart =
          sign_of(episode.fault) *
          (residual.gap - tracker_.residual(own.models[depth + 1], reading.value, slot).gap);
      weight *= square(std::clamp(apart / residual.noise / std::min(episode.size / 2, kCalmZ),
                                  kLeastTelling, 1.0));
    }
    if (weight == 0) continue;
    const double z = sign_of(episode.fault) * residual.z;
    double calm = own.run == 0 ? 1 : -1;
    if (episode.fault == code(Fault::kWider)) calm = std::abs(z) < kCalmZ ? 1 : -kMostRemoved;
    if (is_shift(episode.fault)) {
      const double cut = std::max(std::min(episode.size / 2, kMostCalmCut * sure), residual.wander);
      calm = std::clamp(2 * (1 - z / cut), -kMostRemoved, 1.0);
      // Among resting peers, any gap on the fault's side may be the fault at a low load.
      if (shared_.resting() &&
          sign_of(episode.fault) * residual.gap > residual.wander * residual.noise)
        calm = std::min(calm, 0.0);
    }
    // A fault that comes in bursts is calm between them, so a burst takes much calm back.
    const bool burst = residual.far && (z > 1 || (episode.fault == code(Fault::kWider) && z < -1));
    if (burst) calm = -kBurstRemoves;
    if (load > 0 && episode.calm.sum == 0) {
      average(episode.size, std::clamp(z, -kGross, kGross), ++episode.readings);
      describe(episode, reading.value, residual);
    }
    // The first few readings of a wider sequence can all lie on one side.
    episode.opposite += z < -kFar ? 1 : 0;
    if (is_shift(episode.fault) && episode.opposite > 2 && episode.readings < kWarmUp)
      episode.fault = code(Fault::kWider);
    episode.calm.add(calm > 0 ? weight * calm : calm, reading.time);
    // A long episode needs a long calm, the more so among peers that show nothing themselves.
    const double longest = std::min(episode.readings / 2, real(kRecent));
    const bool erratic =
        episode.fault == code(Fault::kWider) ||
        (is_shift(episode.fault) && own.models[depth + 1].step > kErraticSteps * model.step);
    const double least = erratic ? kLeastWideCalm : kShortMemory;
    if (episode.calm.sum < std::max(least, shared_.resting() ? longest : longest / 2)) continue;
    const double end = episode.calm.since;
    for (size_t later = own.depth(); later-- > depth;)
      recover(reading.member, own.acute[later], std::max(end, own.acute[later].alarm),
              reading.time);
    model.smooth = model.activity = 0;
    own.clear_sums();
  }
}

double ValueDetector::gap_unit() const {
  return std::hypot(std::max(shared_.typical_noise, shared_.typical_step * kGainError),
                    shared_.resolution / 2);
}

// The running means of the gaps are judged as the view "level" of oht_test() judges means.
Comparison ValueDetector::standing_comparison() const {
  Comparison levels;
  levels.below = Direction::kLower;
  levels.means = true;
  levels.tolerance = level_view().tolerance;
  return levels;
}

Entry ValueDetector::standing_entry(size_t member, double gap) {
  const Sensor& own = sensor(member);
  const double rounding = shared_.resolution / 2;
  const double unit = gap_unit();
  const double usual_step = std::hypot(shared_.typical_step, rounding);
  const double wider =
      unit *
      (usual_step > 0 ? std::max(1.0, std::hypot(own.models[0].step, rounding) / usual_step) : 1);
  // A clock that is ahead would explain a gap of as many steps, until the load's swings average
  // out.
  if (const double lead = state_.members[member].lead; lead > 0 && state_.clock.step > 0) {
    const double explained =
        lead / state_.clock.step * usual_step * std::min(1.0, kMiddleMemory / own.gap_count);
    gap -= std::clamp(gap, -explained, explained);
  }
  const double value = gap == 0   ? 0
                       : unit > 0 ? gap / logarithmic_mean(wider, unit)
                                  : std::copysign(kMostZ, gap);
  const double variance = kStandingDrift / own.gap_count * (1 + square(kYouth / own.gap_count));
  return {member, value, std::sqrt(variance + shared_.rounded), own.gap_count, Direction::kHigher};
}

void ValueDetector::describe_standing(const Sensor& own, OpenEpisode& episode) const {
  episode.value = own.models[0].level;
  episode.expected = episode.value - own.standing_gap();
}

void adopt_episode(State& state, size_t sensor, const OpenEpisode& episode, double gap) {
  Sensor& own = state.sensors[sensor];
  const SharedState& shared = state.shared[sensor % state.variables()];
  own.acute[0] = episode;
  own.models[1] = own.models[0];
  Model& healthy = own.models[0];
  healthy = {kLongMemory, shared.medians[slot_of(own.judged_moment)] + gap, own.last_curve};
  healthy.step = shared.typical_step;
  healthy.variance = square(shared.typical_noise);
  own.acute[0].size = std::min(
      kGross, std::abs(own.models[1].level + own.last_curve - own.models[1].curve - healthy.level) /
                  std::max(shared.typical_noise, 1e-100));
  own.acute[0].readings = kShortMemory;
  own.gap = gap;
}

}  // namespace outseq::watch
