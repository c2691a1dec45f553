#include "detector.h"

#include <utility>

#include <cstdio>  //DBG
#include "../peers/noise.h"
#include "../rule/judge.h"

namespace outseq::watch {
namespace {

const bool dbg = getenv("DBG"), dbg2 = getenv("DBG2");  //DBG
double sign_of(double fault) { return fault == code(Fault::kLower) ? -1 : 1; }

bool is_shift(double fault) { return fault == code(Fault::kHigher) || fault == code(Fault::kLower); }

}  // namespace

Detector::Detector(const Settings& settings, State& state, size_t variable, Report& report)
    : settings_(settings),
      state_(state),
      variable_(variable),
      shared_(state.shared[variable]),
      report_(report),
      tracker_(shared_) {}

bool Detector::wanted(Fault fault) const {
  const Direction asked = settings_.wanted[variable_ % settings_.wanted.size()];
  return asked == Direction::kNone || fault == (asked == Direction::kHigher ? Fault::kHigher : Fault::kLower);
}

void Detector::begin_moment(const std::vector<Reading>& peers, size_t fresh) {
  tracker_.clear_peers();
  size_t moving = 0;
  for (size_t i = 0; i < peers.size(); ++i) {
    const Sensor& own = sensor(peers[i].member);
    const bool known = i < fresh && !std::isnan(own.last_value);
    tracker_.add_peer(own, peers[i].value, known && own.last_moment + 1 == state_.clock.moments);
    moving += peers[i].value != own.last_value ? 1 : 0;
  }
  peers_move_ = 2 * moving > peers.size();
  baseline_ = peers.front().baseline;
  tracker_.place_moment(slot_of(state_.clock.moments));
  if (shared_.upsets > 2) learn_anew();
  if (shared_.peers != real(peers.size())) {
    shared_.peers = real(peers.size());
    shared_.caution = std::log(settings_.false_alarm_every * real(peers.size() * state_.variables())) / std::log(kUsualOdds);
  }
}

void Detector::learn_anew() {
  if (dbg) printf("anew %g\n", state_.clock.moments);  //DBG
  shared_.moments = shared_.upsets = shared_.scatter_count = shared_.far_count = shared_.step_count = shared_.step_size = 0;
  for (size_t j = 0; j < state_.members.size(); ++j) {
    sensor(j).model() = {};
    sensor(j).clear_sums();
  }
}

void Detector::end_moment(double time) {
  const size_t slot = slot_of(state_.clock.moments);
  const bool due = slot % static_cast<size_t>(kShortMemory / 2) == 0;
  const bool learning = shared_.moments <= kWarmUp && shared_.loads[slot] > 0;
  if (!due && !learning) return;
  healthy_.clear();
  for (size_t j = 0; j < state_.members.size(); ++j) {
    if (state_.members[j].status == code(Status::kActive) && sensor(j).models[0].count > 1) healthy_.push_back(&sensor(j));
  }
  if (healthy_.size() < kFewestPeers) return;
  tracker_.survey(healthy_);
  if (due && !baseline_) judge_standing(time);
}

void Detector::take(const Reading& reading, double moment) {
  Sensor& own = sensor(reading.member);
  const size_t slot = slot_of(moment);
  if (std::isnan(own.values[slot])) own.values[slot] = reading.value;
  if (std::isnan(own.first_time)) own.first_time = own.run_since = reading.time;
  if (std::isnan(shared_.loads[slot])) return;
  const double step = std::isnan(own.last_value) ? 0 : reading.value - own.last_value;
  const double curve_step = shared_.curves[slot] - std::exchange(own.last_curve, shared_.curves[slot]);
  const bool tells = shared_.tells(slot);
  if (tells) follow_steps(own, reading, peers_move_ && moment == state_.clock.moments);
  own.last_value = reading.value;
  own.last_moment = own.judged_moment = moment;
  if (own.acute[0].open()) look_for_end(own, reading, slot);

  Model& model = own.model();
  if (model.count < kWarmUp) {
    if (tells || model.count == 0) ++model.count;
    tracker_.start(model, own, moment);
    if (own.depth() > 0 || !tells || own.gap_count >= kWarmUp) return;
    own.gap = model.level - shared_.medians[slot];
    own.gap_count = model.count;
    if (reading.baseline) own.excused_gap = own.gap;
    return;
  }
  Residual residual = tracker_.residual(model, reading.value, slot);
  const size_t depth = own.depth();
  if (tells && (reading.baseline || !look_for_onset(own, reading, residual, slot))) {
    if (depth == 0) follow_gap(own, reading, residual, slot);
    tracker_.learn(model, residual, step, curve_step, slot);
  }
  if (own.depth() == depth && model.count > 0) tracker_.advance(model, residual, slot);
}

void Detector::follow_steps(Sensor& own, const Reading& reading, bool peers_move) {
  if (std::isnan(own.last_value)) return;
  own.rises += (reading.value > own.last_value ? 1 : 0) - own.rises / kLongMemory;
  own.falls += (reading.value < own.last_value ? 1 : 0) - own.falls / kLongMemory;
  const bool tied = reading.value == own.last_value;
  const double count = own.models[0].count;
  if (own.run < kStuckRun / 2 || count < kWarmUp) average(own.tied, tied ? 1 : 0, std::max(count, 1.0));
  if (tied) {
    own.run += peers_move ? 1 : 0;
    return;
  }
  if (own.depth() == 0 && own.tied < 1.0 / 2) {
    shared_.longest_run = std::max(shared_.longest_run * (1 - 1 / kForgottenAfter), own.run);
  }
  own.run = 0;
  own.run_since = reading.time;
}

void Detector::follow_gap(Sensor& own, const Reading& reading, const Residual& residual, size_t slot) {
  const double most = kFar * std::max(residual.noise, shared_.typical_noise * shared_.load(slot)) + std::abs(own.gap);
  own.gap_count = std::min(own.gap_count + 1, kFar * kLongMemory);
  own.gap += std::clamp(reading.value - shared_.medians[slot] - own.gap, -most, most) / own.gap_count;
  if (reading.baseline) own.excused_gap = own.gap;
}

// True if the reading may belong to a fault, and so must teach nothing.
bool Detector::look_for_onset(Sensor& own, const Reading& reading, const Residual& residual, size_t slot) {
  const size_t depth = own.depth();
  const Model& model = own.model();
  // A new state must be seen for a while before a departure from it means anything.
  if (depth > 0 && model.count < (shared_.resting() ? kWarmUp : kSettling)) return false;
  const size_t side = residual.z > 0 ? 1 : 0;
  const double size = std::abs(residual.z);
  // Heavy tails make long excursions common. The later readings of one do not count again.
  const bool far = std::abs(residual.gap) > kFar * tracker_.noise(model) * shared_.load(slot) && own.sums[side].back().sum < 2;
  average(shared_.far, far ? 1 : 0, ++shared_.far_count + kLongMemory, kForgottenAfter / 2);
  const double heavy = std::min(kPatience * shared_.far, 1.0);
  const double patience = heavy;  //DBG
  if (dbg2 && reading.member == 0 && reading.time > 995 && reading.time < 1040) printf("t %g z %.1f noise %.2f load %.2f wander %.2f gain %.2f gap %.2f\n", reading.time, residual.z, residual.noise, shared_.load(slot), residual.wander, model.gain, residual.gap);  //DBG
  const std::array<double, 3> heights = {kMildHeight * shared_.caution * (1 + kMildPatience * heavy) * (1 + kMildInflation * square(residual.wander)), kClearHeight * shared_.caution * (1 + kClearPatience * heavy) * (1 + kClearInflation * square(residual.wander)), kGrossHeight * shared_.caution * (1 + kGrossPatience * heavy) * (1 + kGrossInflation * square(residual.wander))};

  const double offset = residual.noise > 0 ? (own.gap - own.excused_gap) / residual.noise : 0;
  const double pack = residual.noise > 0 ? kPackWidth * shared_.typical_gap / residual.noise : 0;
  Fault fault = Fault::kNone;
  double start = 0;
  bool suspect = false;
  for (size_t up = 0; up < 2; ++up) {
    const double z = up == side ? size : -size;
    std::array<Cusum, 3>& sums = own.sums[up];
    // A small move towards the peers is no fault.
    const double away = std::min(z, z + (up == 1 ? offset : -offset) - pack);
    sums[0].add(std::clamp(away - kMildBase - kMildSlack * residual.wander, -kMildLost, kMildAdded), reading.time);
    sums[1].add(std::clamp(z - kClearBase - kClearSlack * residual.wander, -kFar, kMostAdded), reading.time);
    sums[2].add(z > kGrossSlack / 2 ? std::min(std::log(z / kGrossSlack), kMostGross) : -1, reading.time);
    // A faulty sequence is erratic, so only a gross change on top of its fault is news.
    if (own.odd()) sums[0] = sums[1] = {};
    bool alarm = false;
    double since = 0;
    // The sum with the most slack that has come halfway dates the onset best.
    for (size_t tier = 0; tier < sums.size(); ++tier) {
      suspect = suspect || sums[tier].sum > kSuspect * heights[tier];
      alarm = alarm || sums[tier].sum >= heights[tier];
      if (2 * sums[tier].sum >= heights[tier]) since = sums[tier].since;
    }
    if (!alarm) continue;
    if (dbg) printf("alarm m%g j%zu up%zu tiers %.2f %.2f %.2f pat %.2f wander %.2f z %.1f load %.2f count %g gain %.2f len %g\n", state_.clock.moments, reading.member, up, sums[0].sum/heights[0], sums[1].sum/heights[1], sums[2].sum/heights[2], patience, residual.wander, z, shared_.load(slot), model.count, model.gain, reading.time-since);  //DBG
    fault = up == 1 ? Fault::kHigher : Fault::kLower;
    start = since;
  }
  own.wide.add(model.activity > kFar ? 1 : -1, reading.time);
  const bool both_sides = own.wide.sum > 0 && std::abs(model.smooth) < model.activity / 2;
  if (both_sides && (fault != Fault::kNone || own.wide.sum >= 2 * heights.back())) {
    fault = Fault::kWider;
    start = own.wide.since;
  }
  const bool was_stuck = depth > 0 && own.acute[depth - 1].fault == code(Fault::kStuck);
  if (own.run >= std::max(kStuckRun, (kFar - 1) * shared_.longest_run) && own.tied < 1.0 / 2 && !was_stuck && -own.run * std::log(std::max(own.tied, shared_.tied)) > 2 * kStuckRun) {
    fault = Fault::kStuck;
    start = own.run_since;
  }
  if (fault != Fault::kNone) open(own, reading, fault, start);
  return suspect || own.sums[side].back().sum > kGrossSuspect || fault != Fault::kNone || own.wide.sum > 0;
}

void Detector::open(Sensor& own, const Reading& reading, Fault fault, double start) {
  size_t depth = own.depth();
  own.clear_sums();
  // A sequence that always stood apart, and now jumps to its peers, has recovered.
  const double left = sign_of(own.standing.fault) * (reading.value - shared_.medians[slot_of(own.judged_moment)] - own.excused_gap);
  if (depth == 0 && own.standing.open() && is_shift(code(fault)) && code(fault) != own.standing.fault && 2 * std::abs(left) < own.standing.size) {
    report_.end(reading.member, variable_, own.standing, start);
    announce_end(reading.member, reading.time);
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
  if (depth == own.acute.size()) {
    report_.end(reading.member, variable_, own.acute[--depth], start);
    report_.events.push_back({reading.member, reading.time, Happening::kReplaced});
    own.models[depth] = own.models[depth + 1];
  }
  own.acute[depth] = {code(fault), start, reading.time};
  own.model() = {};
  report_.events.push_back({reading.member, reading.time, Happening::kAlarm});
}

// Each episode is over when the model that it froze has fitted again for long enough.
void Detector::look_for_end(Sensor& own, const Reading& reading, size_t slot) {
  const double load = shared_.loads[slot];
  // A moment of low load says little of a fault that grows with the load.
  const double weight = shared_.resting() ? kIdleWeight : load > 0 ? std::min(1.0, square(load)) : 0;
  for (size_t depth = own.depth(); depth-- > 0;) {
    OpenEpisode& episode = own.acute[depth];
    Model& model = own.models[depth];
    const Residual residual = tracker_.residual(model, reading.value, slot);
    if (weight == 0) continue;
    const double z = sign_of(episode.fault) * residual.z;
    double calm = own.run == 0 ? 1 : -1;
    if (episode.fault == code(Fault::kWider)) calm = std::abs(z) < 2 ? 1 : -kFar;
    if (is_shift(episode.fault)) {
      const double cut = std::min(std::max(episode.size / 2, residual.wander), kFar - 1);
      calm = std::clamp(2 * (1 - z / cut), -kFar, 1.0);
    }
    if (load > 0 && episode.calm.sum == 0) average(episode.size, std::clamp(z, -kGross, kGross), ++episode.readings);
    // The first few readings of a wider sequence can all lie on one side.
    episode.opposite += z < -kFar ? 1 : 0;
    if (is_shift(episode.fault) && episode.opposite > 2 && episode.readings < kWarmUp) episode.fault = code(Fault::kWider);
    episode.calm.add(calm > 0 ? weight * calm : calm, reading.time);
    if (episode.calm.sum < std::clamp(episode.readings / 2, kShortMemory, kLongestCalm)) continue;
    const double end = episode.calm.since;
    for (size_t later = own.depth(); later-- > depth;) {
      report_.end(reading.member, variable_, own.acute[later], std::max(end, own.acute[later].alarm));
      announce_end(reading.member, reading.time);
    }
    model.smooth = model.activity = 0;
    own.clear_sums();
  }
}

void Detector::announce_end(size_t member, double time) {
  bool odd = false;
  for (size_t v = 0; v < state_.variables(); ++v) odd = odd || state_.sensor(member, v).odd();
  report_.events.push_back({member, time, odd ? Happening::kEased : Happening::kRecovered});
}

// The running means of the gaps are judged as the view "level" of oht_test() judges means.
void Detector::judge_standing(double time) {
  const double rounding = tracker_.resolution() / 2;
  const double unit = std::hypot(std::max(shared_.typical_noise, shared_.typical_step / kMiddleMemory), rounding);
  const double usual_step = std::hypot(shared_.typical_step, rounding);
  const auto standing_gap = [](const Sensor& own) { return own.gap - own.excused_gap; };
  const auto notable = [&](const Sensor* own) {
    return own->standing.open() || square(standing_gap(*own)) * own->gap_count > kFar * kStandingDrift * square(unit);
  };
  if (std::none_of(healthy_.begin(), healthy_.end(), notable)) return;
  Comparison levels = {kLevel, {}, Direction::kLower};
  levels.tolerance = kViews[kLevel].tolerance;
  for (size_t j = 0; j < state_.members.size(); ++j) {
    const Sensor& own = sensor(j);
    if (state_.members[j].status != code(Status::kActive) || own.gap_count < kWarmUp) continue;
    const double gap = standing_gap(own);
    const double wider = unit * (usual_step > 0 ? std::max(1.0, std::hypot(own.models[0].step, rounding) / usual_step) : 1);
    const double value = gap == 0 ? 0 : unit > 0 ? gap / logarithmic_mean(wider, unit) : std::copysign(kLongMemory, gap);
    levels.entries.push_back({j, value, std::sqrt(kStandingDrift / own.gap_count + shared_.rounded), own.gap_count, Direction::kHigher});
  }
  if (levels.entries.size() < kFewestPeers) return;
  const Judgement judgement = judge(levels);
  for (size_t i = 0; i < levels.entries.size(); ++i) {
    const size_t j = levels.entries[i].sequence;
    Sensor& own = sensor(j);
    const Fault fault = levels.entries[i].value > judgement.centre ? Fault::kHigher : Fault::kLower;
    if (own.standing.open()) {
      if (2 * sign_of(own.standing.fault) * standing_gap(own) > own.standing.size || judgement.p[i] < 1) continue;
      report_.end(j, variable_, own.standing, time);
      announce_end(j, time);
    } else if (own.depth() == 0 && wanted(fault) && judgement.p[i] * real(state_.variables()) <= kStandingAlpha) {
      own.standing = {code(fault), own.first_time, time, std::abs(standing_gap(own))};
      report_.events.push_back({j, time, Happening::kAlarm});
    }
  }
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
  own.acute[0].size = std::min(kGross, std::abs(own.models[1].level + own.last_curve - own.models[1].curve - healthy.level) / std::max(shared.typical_noise, 1e-100));
  own.acute[0].readings = kShortMemory;
  own.gap = gap;
}

}  // namespace outseq::watch
