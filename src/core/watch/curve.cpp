#include "curve.h"

#include "../model/middle.h"
#include "../model/noise.h"
#include "../model/rounding.h"

namespace outseq::watch {
namespace {

constexpr double kJump = 10;            // usual steps of the curve
constexpr double kScatterMemory = 128;  // readings, of all peers together
constexpr double kSuddenScatter = 6;    // times what was due: more than chance gives among few
constexpr double kLastingUpset = 3;     // moments
// Added to a scatter, so that ties do not make it 0.
constexpr double kScatterOffset = 0.1;
constexpr double kCurveReach = 3;  // in its sds: how far the scatter follows the curve
// Readings that move by a step q with the chance p have a noise of this times q p^(1/4).
constexpr double kCoarseNoise = 0.6;
constexpr double kIdlePrior = 4;  // moments of rest that are taken to precede the first step

}  // namespace

// Each peer says where the curve is, and the median decides.
double CurveTracker::find_curve(const std::vector<Reading>& peers) {
  size_t suspects = 0;
  for (const Reading& peer : peers) suspects += sensor(peer.member).suspect > 0 ? 1 : 0;
  // Among few peers, one that is on its way out would drag the median.
  const bool choosy = peers.size() - suspects >= kFewestPeers && 2 * suspects < peers.size();
  curves_.resize(peers.size());
  noises_.resize(peers.size());
  size_t count = 0;
  for (const Reading& peer : peers) {
    const Sensor& own = sensor(peer.member);
    const ValueModel& model = own.model.values;
    if (own.model.count == 0 || model.scale < kLeastScale || (choosy && own.suspect > 0)) continue;
    const double per_gain = 1 / std::min(std::max(model.gain, model.scale / 2), model.scale * 2);
    curves_[count] = (peer.value - peer.effect - own.model.level) * per_gain + own.model.curve;
    noises_[count++] = own.model.count < kBurnIn ? kNever : model.noise * per_gain;
  }
  curves_.resize(count);
  scratch_ = curves_;
  return count == 0 ? values_.curve : median_in_place(scratch_);
}

// Puts |z| of the peers whose noise is known in `scratch_`.
void CurveTracker::measure_sizes(double curve) {
  size_t known = 0;
  for (size_t j = 0; j < curves_.size(); ++j) {
    const double gap = std::abs(curves_[j] - curve);
    const double size = std::min(gap / std::max(noises_[j], values_.least_noise), kMostZ);
    scratch_[known] = gap <= kSameValue * std::abs(curve) ? 0 : size;
    known += std::isnan(noises_[j]) ? 0 : 1;
  }
  scratch_.resize(known);
}

// The peers' scatter is the mean size of their calmest residuals. Its regression on the curve says
// what is due now, without the lag of an average; an EWMA of what is seen over that adds the rest.
double CurveTracker::measure_volatility(double curve) {
  measure_sizes(curve);
  if (scratch_.size() < kFewestPeers) return 1;
  Scatter& past = values_.scatter;
  const size_t known = scratch_.size();
  // Even of three, one may be faulty.
  if (known == kFewestPeers) scratch_.erase(std::max_element(scratch_.begin(), scratch_.end()));
  const double seen = calm_mean(scratch_) + kScatterOffset;
  if (past.count == 0) past = {0, std::min(seen, kNormalScatter), curve};
  const double move = curve - past.curve;
  const double reach = kCurveReach * std::sqrt(past.curve_variance);
  const double rise =
      reach > 0 ? past.covariance / past.curve_variance * std::clamp(move, -reach, reach) : 0;
  const double due = std::max(kLeastNoise * past.mean, past.mean + rise);
  const double taught = std::min(seen, kWinsorised * due * std::max(1.0, past.excess));
  average(past.excess, taught / due, past.count + 1, std::max(2.0, kScatterMemory / real(known)));
  const double sudden = seen / due / kSuddenScatter;
  const double volatility =
      std::max({1.0, past.excess, sudden}) * due / std::min(past.mean, kNormalScatter);

  const auto far = std::count_if(scratch_.begin(), scratch_.end(),
                                 [&](double size) { return size > kSuddenScatter * due; });
  past.upsets = 2 * static_cast<size_t>(far) > known ? past.upsets + 1 : 0;
  jumped_ = jumped_ || sudden > std::max(1.0, past.excess);
  if (!jumped_) {
    const double kept = std::min(taught, kWinsorised * past.mean);
    average(past.covariance, move * (kept - past.mean), ++past.count);
    average(past.curve_variance, square(move), past.count);
    average(past.curve, curve, past.count);
    average(past.mean, kept, past.count);
  }
  return volatility;
}

// No model holds any more. Those that episodes have frozen go on.
void CurveTracker::learn_anew() {
  values_.scatter = {};
  values_.step_count = values_.step_size = shared_.moments = 0;
  for (size_t j = 0; j < state_.members.size(); ++j) {
    Sensor& own = sensor(j);
    start_anew(own, state_.clock.moments);
    if (std::isinf(own.asked_at_age)) continue;
    // A fault that came with the change can only be found as a newcomer's is.
    own.age = own.asked_at_age = 0;
    own.first_time = kNever;
  }
}

// A step is 0 if the reading is the same, or moved exactly as the peers' median did.
void CurveTracker::measure_steps(const std::vector<Reading>& peers, size_t fresh) {
  const double moment = state_.clock.moments;
  std::vector<double>& steps = curves_;
  steps.clear();
  for (size_t i = 0; i < fresh; ++i) {
    const Sensor& own = sensor(peers[i].member);
    if (own.last_moment + 1 == moment && !std::isnan(own.last_value) &&
        episodes(peers[i].member).empty())
      steps.push_back(peers[i].value - own.last_value);
  }
  if (steps.size() < 2) return;
  const double common = median_in_place(steps);
  const double tie = kSameValue * (std::abs(common) + std::abs(peers.front().value));
  scratch_.clear();
  for (const double step : steps) {
    if (step != 0 && std::abs(step - common) > tie) scratch_.push_back(std::abs(step - common));
  }
  // The middle one of an odd number is the median itself.
  const double count = real(steps.size() - (common != 0 ? steps.size() % 2 : 0));
  average(values_.tied, 1 - real(scratch_.size()) / count,
          std::min(shared_.moments + kIdlePrior, moment));
  if (!scratch_.empty()) {
    const double size = median_in_place(scratch_);
    double& usual = values_.step_size;
    // A glitch makes two steps, which must not stand for all time.
    if (usual == 0 || (values_.step_count <= 2 && size * kScatterMemory < usual)) {
      usual = size;
      values_.step_count = 0;
    }
    average(usual, std::clamp(size, usual / kWinsorised, usual * kWinsorised), ++values_.step_count,
            kScatterMemory);
  }
  // Among resting peers, the moments at which none moves count too.
  const double awake = values_.resting() ? shared_.moments / (moment + 1) : 1;
  const double moving = std::max((1 - values_.tied) * awake, 1 / (1 + moment * count));
  values_.least_noise = kCoarseNoise * resolution_from(values_.step_size, values_.tied) *
                        std::sqrt(std::sqrt(moving));
}

void CurveTracker::place_moment(const std::vector<Reading>& peers, size_t fresh) {
  const double moment = state_.clock.moments;
  const size_t slot = slot_of(moment);
  const double curve = shared_.curves[slot] = find_curve(peers);
  jumped_ = moment > kBurnIn &&
            std::abs(curve - values_.curve) > kJump * std::max(values_.step, values_.step_size);
  if (jumped_) shared_.jumped_at = moment;
  values_.curve = curve;
  const bool idle = std::all_of(peers.begin(), peers.end(), [&](const Reading& peer) {
    return std::abs(peer.value - peers.front().value) <= kSameValue * std::abs(peer.value);
  });
  // Where the peers usually vary, a moment at which all read the same says nothing.
  shared_.scales[slot] = values_.resting() ? 1 : 0;
  values_.idle = idle ? values_.idle + 1 : 0;
  if (idle) return;
  shared_.scales[slot] = measure_volatility(curve);
  if (values_.scatter.upsets >= kLastingUpset) learn_anew();
  ++shared_.moments;
  if (values_.step_count <= kScatterMemory || slot % kSurveyEvery == 0) measure_steps(peers, fresh);
}

// Steady sequences that rest on neighbouring values show that readings are rounded.
void CurveTracker::measure_rounding(const std::vector<size_t>& members) {
  values_.rounding = 0;
  scratch_.clear();
  for (const size_t j : members) {
    if (sensor(j).model.values.tied > 0.5 && episodes(j).empty() && sensor(j).suspect == 0)
      scratch_.push_back(sensor(j).last_value);
  }
  if (scratch_.size() < kFewestPeers) return;
  const double step = step_among(scratch_, kSameValue * std::abs(scratch_.front()));
  if (values_.noise < step / 2 && is_last_digit(step, scratch_)) values_.rounding = step;
}

}  // namespace outseq::watch
