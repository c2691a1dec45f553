#include "tracker.h"

#include "../model/middle.h"
#include "../model/noise.h"
#include "../model/rounding.h"

namespace outseq::watch {
namespace {

double middle_of(std::vector<double>& values) {
  return select_middle(values.data(), values.size()).median();
}

// The mean, with the `wild` largest values pulled in to the next.
double mean_without(std::vector<double> x, size_t wild) {
  std::sort(x.begin(), x.end());
  const double most = x[x.size() - std::min(wild + 1, x.size())];
  return mean(each(x, [most](double one) { return std::min(one, most); }));
}

// A ratio of scales counts as 1 until it is clearly past the tolerance.
double shrunk_gain(double ratio, double tolerance) {
  const double far = square(square((ratio - 1) / (tolerance * (ratio + 1) / 2)));
  return 1 + (ratio - 1) * far / (1 + far);
}

// How many levels lie one step of the rounding from the usual one.
size_t count_on_next_step(const std::vector<double>& levels, double resolution) {
  const double common = median(levels);
  return static_cast<size_t>(std::count_if(levels.begin(), levels.end(), [&](double level) {
    return std::abs(std::abs(level - common) - resolution) < kNextStepSlack * resolution;
  }));
}

bool are_rounded(const std::vector<double>& levels, double resolution) {
  return count_on_next_step(levels, resolution) > (levels.size() > kFewestPeers + 1 ? 1 : 0);
}

}  // namespace

void Tracker::measure_resolution() {
  const double by_steps = resolution_from(shared_.step_size, shared_.tied);
  const bool finer =
      shared_.lattice > 0 && (by_steps == 0 || shared_.lattice * kFinerLattice < by_steps);
  shared_.resolution = finer ? shared_.lattice : by_steps;
  // A step that readings hardly ever take is more than their noise.
  const double moving =
      std::max(1 - shared_.tied, 1 / (1 + shared_.moments * real(values_.size())));
  shared_.least_noise = shared_.resolution * kRareStep * std::sqrt(std::sqrt(moving));
}

// Its own, but among alike peers no less than theirs. Even without noise, a gain is not exact.
inline double Tracker::noise(const Model& model) const {
  const double usual = shared_.typical_noise * std::min(1.0, model.scale);
  return std::max(std::max(std::sqrt(model.variance), usual), model.step * kGainError);
}

double Tracker::peer_step(double move, size_t slot) const {
  return std::sqrt(square(move) + square(shared_.typical_noise * shared_.load(slot)));
}

void Tracker::clear_peers() {
  values_.clear();
  steps_.clear();
  moves_.clear();
  noises_.clear();
  farthest_smooth_ = 0;
}

void Tracker::add_peer(const Sensor& sensor, double value, bool follows) {
  values_.push_back(value);
  const double step = value - sensor.last_value;
  if (follows && sensor.depth() == 0) steps_.push_back(step);
  const Model& model = sensor.model();
  // One that hardly moves cannot say how far the curve did.
  if (model.count == 0 || model.scale < kLeastScale) return;
  const double per_gain = 1 / std::clamp(model.gain, model.scale / 2, model.scale * 2);
  if (std::abs(model.smooth) > std::abs(farthest_smooth_)) {
    farthest_smooth_ = model.smooth;
    farthest_ = moves_.size();
  }
  const double move = (value - model.level) * per_gain + model.curve - shared_.curve;
  const double its_noise = model.count < kWarmUp ? kNever : noise(model) * per_gain;
  moves_.push_back(move);
  noises_.push_back(its_noise);
}

void Tracker::place_moment(size_t slot) {
  double lowest = values_.front();
  double highest = lowest;
  for (const double value : values_) {
    lowest = std::min(lowest, value);
    highest = std::max(highest, value);
  }
  const bool idle = highest - lowest <= kSameValue * std::abs(highest);
  shared_.medians[slot] = middle_of(values_);
  // Among few peers, one that is on its way out would drag the median and the scatter.
  if (moves_.size() > kFewestPeers &&
      square(farthest_smooth_) >
          square(kLeavingWanders) * (shared_.typical_wander + square(kLeastWander))) {
    moves_.erase(moves_.begin() + static_cast<std::ptrdiff_t>(farthest_));
    noises_.erase(noises_.begin() + static_cast<std::ptrdiff_t>(farthest_));
  }
  scratch_ = moves_;
  const double move = moves_.empty() ? 0 : middle_of(scratch_);
  const double before = shared_.curve;
  shared_.curve += move;
  shared_.curves[slot] = shared_.curve;
  shared_.loads[slot] = 0;
  if (idle) {
    shared_.upsets = 0;
    // All may give one error code, or stop, and then return to where they were.
    if (is_jump(move)) shared_.curve = before;
    return;
  }
  ++shared_.moments;
  shared_.loads[slot] =
      measure_load(move, kSameValue * (std::abs(shared_.curve) + std::abs(shared_.medians[slot])));
  if (shared_.upsets == 0) {
    learn_rounding();
    return measure_resolution();
  }
  // Nothing can be judged against such a moment, nor learnt from it.
  shared_.curve = before;
}

// A step is 0 if the reading is the same, or moved exactly as the peers' median did.
void Tracker::learn_rounding() {
  // Once it is known, the rounding needs only a look now and then.
  if (steps_.size() < 2 ||
      (shared_.step_count > kMiddleMemory && slot_of(shared_.moments) % kLookEvery != 0))
    return;
  const double common = middle_of(steps_);
  const double tie = kSameValue * (std::abs(common) + std::abs(values_.front()));
  scratch_.clear();
  for (const double step : steps_) {
    if (step != 0 && std::abs(step - common) > tie) scratch_.push_back(std::abs(step - common));
  }
  // The middle one of an odd number is the median itself.
  const double count = real(steps_.size() - (common != 0 ? steps_.size() % 2 : 0));
  average(shared_.tied, 1 - real(scratch_.size()) / count, shared_.moments + 1);
  if (scratch_.empty()) return;
  const double size = middle_of(scratch_);
  double& usual = shared_.step_size;
  // A glitch makes two steps, which must not stand for all time.
  if (usual == 0 || (shared_.step_count <= 2 && size * kMiddleMemory < usual)) {
    usual = size;
    shared_.step_count = 0;
  }
  average(usual, std::clamp(size, usual / kMostStepGrowth, usual * kMostStepGrowth),
          ++shared_.step_count, kMiddleMemory);
}

bool Tracker::is_jump(double move) const {
  const double usual_step = std::max(shared_.typical_step, shared_.resolution);
  return shared_.moments > kMiddleMemory && usual_step > 0 && std::abs(move) > kGross * usual_step;
}

// The scatter is the mean size of the calmest residuals, as in NoiseCurve.
double Tracker::measure_load(double move, double tie) {
  const double least = shared_.least_noise;
  scratch_.resize(moves_.size());
  size_t known = 0;
  for (size_t j = 0; j < moves_.size(); ++j) {
    const double gap = std::abs(moves_[j] - move);
    const double size = std::min(gap / std::max(noises_[j], least), kMostZ);
    scratch_[known] = gap <= tie ? 0 : size;
    known += std::isnan(noises_[j]) ? 0 : 1;
  }
  scratch_.resize(known);
  if (scratch_.size() < kFewestPeers) return 1;
  const double memory = std::max(2.0, kMiddleMemory / real(scratch_.size()));
  const double scatter = calm_mean(scratch_);

  // A jump of the curve, or of the scatter, leaves levels and gains in doubt.
  const bool scattered = scatter > std::max(2.0, kSuddenLoad * (shared_.scatter + kLeastScatter));
  shared_.upsets = is_jump(move) ? shared_.upsets + 1
                   : scattered
                       ? shared_.upsets + std::min(1.0, real(scratch_.size()) / kEnoughPeers)
                       : 0;
  if (shared_.upsets > 0) return kNever;

  const double taught =
      std::min(scatter, kMostScatterGrowth *
                            (std::max(shared_.scatter, shared_.usual_scatter) + kLeastScatter));
  average(shared_.scatter, taught, ++shared_.scatter_count, memory);
  average(shared_.usual_scatter, taught, shared_.scatter_count);
  const double now = std::max(shared_.scatter, scatter / kSuddenLoad);
  return (now + kLeastScatter) / (shared_.usual_scatter + kLeastScatter);
}

// The variance of a mean of n residuals, in units of kYouth / n. It is 1 until the peers have
// shown how their readings depend on each other.
double Tracker::level_doubt() const {
  return std::min(1.0, shared_.usual_wander + kYouth / (shared_.looks + 1));
}

Residual Tracker::residual(const Model& model, double value, size_t slot) const {
  Residual out;
  out.move = shared_.curves[slot] - model.curve;
  out.gap = value - model.level - model.gain * out.move;
  if (std::abs(out.gap) <= kSameValue * (std::abs(value) + std::abs(shared_.curves[slot])))
    out.gap = 0;
  // A young model knows its level, its noise and its gain only roughly.
  const double youth = kYouth / (model.count + 1);
  const double own = noise(model) * shared_.load(slot);
  out.far = std::abs(out.gap) > kFar * own;
  out.tall = std::abs(out.gap) > kTall * own;
  out.noise = std::sqrt(square(std::max(own, shared_.least_noise)) * (1 + youth) +
                        model.gain_variance * square(out.move));
  const double beyond = std::abs(out.gap) - shared_.rounded * shared_.resolution;
  out.z = beyond > 0 ? std::copysign(std::min(beyond / out.noise, kMostZ), out.gap) : 0;
  const double usual =
      std::min(std::max(model.wander, shared_.typical_wander) + youth * level_doubt(), 1.0);
  // Rounded readings stay on one step for long.
  const double steady = shared_.least_noise > own ? kRoundedWander : 0;
  out.wander = std::sqrt(std::max(usual, square(shared_.present_wander)) + square(kLeastWander) +
                         square(steady));
  return out;
}

void smooth(Model& model, const Residual& residual) {
  const double z = std::clamp(residual.z, -kGross, kGross);
  model.smooth += (z - model.smooth) / kShortMemory;
  model.activity += (std::abs(z) - model.activity) / kShortMemory;
}

void Tracker::learn(Model& model, const Residual& residual, double step, double curve_step,
                    size_t slot) const {
  const double rate = 1 / std::min(++model.count, kLongMemory);
  const double gap =
      std::clamp(residual.gap, -kMostTaught * residual.noise, kMostTaught * residual.noise);
  const double rise = model.gain * residual.move + gap;
  model.level += rise * rate;
  model.curve += residual.move * rate;
  model.curve_variance += ((1 - rate) * square(residual.move) - model.curve_variance) * rate;
  model.covariance += ((1 - rate) * residual.move * rise - model.covariance) * rate;
  model.variance += (square(gap / shared_.load(slot)) - model.variance) * rate;
  model.wander += (square(std::min(std::abs(model.smooth), kMostTaughtWanders * residual.wander)) -
                   model.wander) *
                  rate;
  const double theirs = peer_step(curve_step, slot);
  const double most = kMostTaught * std::max({model.step, shared_.resolution, residual.noise});
  model.step += (std::min(std::abs(step), most) - model.step) * rate;
  model.peer_step +=
      (std::min(theirs, most / std::max(model.scale, kLeastScale)) - model.peer_step) * rate;
}

void Tracker::start(Model& model, const Sensor& sensor, double moment) {
  std::vector<double> levels;
  std::vector<double> steps;
  std::vector<double> peer_steps;
  std::vector<double> curves;
  size_t later = 0;
  for (double back = 0; back < real(kRecent) && back <= moment && real(levels.size()) < model.count;
       ++back) {
    const size_t slot = slot_of(moment - back);
    const double level = sensor.values[slot] - model.gain * shared_.curves[slot];
    if (std::isnan(level + shared_.loads[slot]) || (back > 0 && !shared_.tells(slot))) continue;
    if (!levels.empty()) {
      steps.push_back(std::abs(sensor.values[later] - sensor.values[slot]));
      peer_steps.push_back(peer_step(shared_.curves[later] - shared_.curves[slot], later));
    }
    levels.push_back(level);
    curves.push_back(shared_.curves[slot]);
    later = slot;
  }
  if (levels.empty()) return;
  const double level = median(levels);
  model.curve = median(curves);
  model.level = level + model.gain * model.curve;
  if (steps.empty()) return;
  // A few readings may be wild, and each makes two large steps.
  model.variance = mean_without(each(levels, [&](double x) { return square(x - level); }),
                                1 + static_cast<size_t>(kWildShare * real(levels.size())));
  model.step = mean_without(std::move(steps), 2);
  model.peer_step = mean_without(std::move(peer_steps), 2);
}

// The slope of its readings on the curve, with its scale as the prior mean. The variance of a
// mean of dependent residuals is that of the smoothed one, times 2 * kShortMemory / n.
void Tracker::fit_gain(Model& model) const {
  const double prior = square(kGainPrior * model.scale) + square(model.scale - 1);
  const double inflation = 2 * kShortMemory *
                           std::max({model.wander, shared_.typical_wander, square(kLeastWander),
                                     kYouth / (model.count + 1)});
  const double error = std::max(square(noise(model)), square(shared_.least_noise)) * inflation /
                       std::min(model.count + 1, kLongMemory);
  const double total = prior * model.curve_variance + error;
  model.gain = total > 0 ? (prior * model.covariance + error * model.scale) / total : model.scale;
  model.gain_variance = total > 0 ? prior * error / total : 0;
}

void Tracker::survey(const std::vector<Sensor*>& sensors) {
  const auto typical = [&](auto of) {
    scratch_.clear();
    for (const Sensor* sensor : sensors) scratch_.push_back(of(*sensor));
    return middle_of(scratch_);
  };
  const auto ratio_of = [](const Model& model) {
    return model.peer_step > 0 ? model.step / model.peer_step : 0;
  };
  shared_.typical_step = typical([](const Sensor& one) { return one.models[0].step; });
  shared_.typical_ratio = typical([&](const Sensor& one) { return ratio_of(one.models[0]); });
  shared_.typical_noise =
      std::sqrt(typical([](const Sensor& one) { return one.models[0].variance; }));
  shared_.typical_wander = typical([](const Sensor& one) { return one.models[0].wander; });
  shared_.gap_centre = typical([](const Sensor& one) { return one.standing_gap(); });
  shared_.typical_gap =
      typical([&](const Sensor& one) { return std::abs(one.standing_gap() - shared_.gap_centre); });
  shared_.present_wander =
      typical([](const Sensor& one) { return std::abs(one.model().smooth); }) * kMadToSd;
  average(shared_.usual_wander, std::min(square(shared_.present_wander), 1.0), ++shared_.looks,
          kWanderMemory);
  shared_.slowness = std::clamp(shared_.usual_wander / kSlowWander, 1.0, kMostSlowness);
  std::vector<double> resting;
  std::vector<double> levels;
  for (Sensor* sensor : sensors) {
    Model& model = sensor->model();
    const bool known = shared_.typical_ratio > 0 && model.count > kWarmUp / 2 && !shared_.resting();
    model.scale = known ? shrunk_gain(ratio_of(model) / shared_.typical_ratio,
                                      kGainTolerance + kYoungGain / std::sqrt(model.count))
                        : 1;
    fit_gain(model);
    if (sensor->tied <= kRestingShare || sensor->odd()) continue;
    resting.push_back(sensor->last_value);
    levels.push_back(sensor->gap);
  }
  shared_.rounded = shared_.lattice = 0;
  if (resting.size() < kFewestPeers) return;
  // Steady sequences on different values show the rounding, even if none has moved yet.
  std::sort(resting.begin(), resting.end());
  double least = HUGE_VAL;
  for (size_t j = 1; j < resting.size(); ++j) {
    const double gap = resting[j] - resting[j - 1];
    if (gap > kSameValue * std::abs(resting[j])) least = std::min(least, gap);
  }
  if (least == HUGE_VAL) return;
  if (shared_.step_count > 0 || are_rounded(resting, least)) shared_.lattice = least;
  measure_resolution();
  if (shared_.typical_noise < shared_.resolution / 2 &&
      count_on_next_step(levels, shared_.resolution) > 0)
    shared_.rounded = 1;
}

}  // namespace outseq::watch
