#include "values.h"

#include "../model/middle.h"
#include "normal_scores.h"

namespace outseq::watch {
namespace {

// The model.
constexpr double kWildShare = 0.2;        // of the first readings may be wild
constexpr double kGainPrior = 0.06;       // the sd of the gains of like sequences
constexpr double kScaleTolerance = 0.25;  // within which scales are alike,
constexpr double kScaleError = 6;         // with this over the root of the readings
constexpr double kYoungNoise = 8;         // after n readings, the noise is raised by this / n
// Until they show otherwise, peers are slow: this is their dispersion, and its weight in readings.
constexpr double kPriorDispersion = 12;
constexpr double kPriorWeight = 10;
constexpr double kPeersWeight = 200;    // of their dispersion in that of one sequence
constexpr double kDriftMemories = 100;  // of a model, after which its drift is forgotten

// The sums. Each for a shift has a reference value k, which is half of the shift, in sds.
constexpr std::array<double, kSizes> kReferences = {0.4, 1.25, 5.2};
// Peers that differ among themselves also wander. So these shares of the way out of their range, up
// to one sd, are added to the slacks. The range reaches so many median distances from their centre.
constexpr std::array<double, kSizes> kRangeSlacks = {1, 0.6, 0};
constexpr double kRangeReach = 2;
// A sum for a larger shift mostly alarms within 30 readings, and till then is less dispersed. Few
// peers show that too roughly, and rare events can last far longer than usual.
constexpr double kLeastShortRunShare = 0.8;
constexpr double kFewestForShortRuns = 6;
constexpr double kMostTiedForShortRuns = 0.8;
constexpr double kMisfitSlack = 8;   // times the median misfit, so that no peer is near it
constexpr double kYouth = 80;        // after n readings, doubt is raised by this / n
constexpr double kGrossZ = 5;        // beyond this, no tail of the peers excuses a residual,
constexpr double kGrossGain = 1.2;   // and each factor e adds this
constexpr double kWiderSlack = 1.5;  // of the squared scores, whose healthy mean is 0.7
constexpr double kWiderSlope = 0.15;
constexpr double kStuckRun = 12;      // repeats at the least,
constexpr double kRunFactor = 3;      // and so many times the longest healthy run,
constexpr double kRunFading = 0.998;  // which fades by this at each survey
constexpr double kRepeatDispersion = 1.7;
constexpr double kMostlyTied = 0.8;  // the share of repeats that is granted to one that never moved

// Recovery.
constexpr double kRestingCalm = 128;  // readings, as resting peers do not show a low load
constexpr double kNightEvents = 10;   // that were due since all peers read the same

// The mean, with the `wild` largest values pulled in to the next.
double winsorised_mean(std::vector<double> x, size_t wild) {
  std::sort(x.begin(), x.end());
  const double most = x[x.size() - std::min(wild + 1, x.size())];
  return mean(each(x, [most](double one) { return std::min(one, most); }));
}

// A ratio of scales counts as 1 until it is clearly past the tolerance.
double shrunk_scale(double ratio, double tolerance) {
  const double far = square(square((ratio - 1) / (tolerance * (ratio + 1) / 2)));
  return 1 + (ratio - 1) * far / (1 + far);
}

double step_ratio(const ValueModel& model) {
  return model.peer_step > 0 ? model.step / model.peer_step : 0;
}

// The variance of the scores' EWMA, over what it would be if they were independent.
double dispersion_of(const Model& model, double prior, double weight) {
  const double seen = std::clamp(model.count - kBurnIn, 0.0, kLongMemory);
  return (kSmoothing * model.values.slow_power * seen + prior * weight) /
         (model.values.power * seen + weight);
}

// The same for a long sum: (1 + phi) / (1 - phi) of the AR(1) process that has this dispersion.
double long_run_variance(double dispersion) {
  return (kSmoothing * dispersion - 1) / std::max(kSmoothing - dispersion, kSmoothing / 10);
}

// And about that of a sum over half as many readings as the EWMA.
double short_run_variance(double dispersion) {
  return dispersion * std::max(kLeastShortRunShare, 1 / (1 + (dispersion - 1) / kSmoothing));
}

double youth_of(const Model& model) { return 1 + kYouth / model.count; }

}  // namespace

void ValueFamily::place_moment(const std::vector<Reading>& peers, size_t fresh) {
  if (values_.normal_scores[0][0] == 0) fit_normal_scores(values_);
  tracker_.place_moment(peers, fresh);
}

double ValueFamily::dispersion(const Model& model) const {
  return std::max(
      {1.0, values_.dispersion, dispersion_of(model, values_.dispersion, kPeersWeight)});
}

Residual ValueFamily::residual(const Model& model, const Reading& reading, size_t slot) const {
  Residual out;
  const double move = shared_.curves[slot] - model.curve;
  out.expected = model.level + model.values.gain * move + reading.effect;
  const double own = std::max(model.values.noise * shared_.scales[slot], values_.least_noise);
  out.noise = std::sqrt(square(own) + model.values.gain_variance * square(move));
  const double gap = reading.value - out.expected;
  const double beyond = std::abs(gap) - values_.rounding -
                        kSameValue * (std::abs(reading.value) + std::abs(shared_.curves[slot]));
  out.z = beyond > 0 ? std::copysign(std::min(beyond / out.noise, kMostZ), gap) : 0;
  out.score = normal_score(out.z, values_);
  return out;
}

// A fault may shrink with the load, which a low curve or a low scatter shows. And it hides in the
// doubt about a load that the model has not seen.
double ValueFamily::sensitivity(const Model& model, const Reading& reading, size_t slot) const {
  // An event makes two steps, so resting peers all read the same with the chance tied^(peers / 2).
  if (-values_.idle * shared_.peers / 2 * std::log(values_.tied) > kNightEvents) return 0;
  const double noise = std::max(model.values.noise, values_.least_noise);
  if (noise == 0) return 1;
  const double volatility = shared_.scales[slot];
  const double above_low = shared_.curves[slot] - model.curve + std::sqrt(model.curve_variance);
  const double doubt = model.values.gain_variance * square(shared_.curves[slot] - model.curve);
  const double sure = doubt > 0 ? 1 - doubt / square(residual(model, reading, slot).noise) : 1;
  return volatility * std::min(1.0, values_.scatter.excess) *
         (std::max(0.0, above_low) + 2 * noise) * std::sqrt(std::sqrt(std::max(sure, 0.0)));
}

Bank ValueFamily::log_ratios(const Reading& reading, const Residual& residual, size_t /*slot*/,
                             double repeats) const {
  const Sensor& own = sensor(reading.member);
  const double u = residual.score;
  // Only what is new in a score is evidence of noise, so that one long excursion counts once.
  const double wide = std::min(square(u), square(u - own.last_score));
  Bank gains = {-u, -u, -u, u, u, u, wide, repeats};
  for (size_t k = 0; k < kSums; ++k) gains[k] = own.slopes[k] * (gains[k] - own.slacks[k]);
  if (repeats < 0) gains[kCalmerSum] = -shared_.threshold;
  if (std::abs(residual.z) > kGrossZ) {
    const double gross =
        kGrossGain * std::log(std::abs(residual.z) / kGrossZ) / youth_of(own.model);
    double& gain = u > 0 ? gains[2 * kSizes - 1] : gains[kSizes - 1];
    gain = std::max(gain, gross);
  }
  return gains;
}

// For a shift of 2 k in independent scores, the log likelihood ratio is 2 k (u - k). Dependent ones
// count for less, but not where one alone is unlikely enough to pass the slack.
void ValueFamily::set_slopes(Sensor& own, double misfit) const {
  const Model& model = own.model;
  const double dispersion = this->dispersion(model);
  const double long_run = long_run_variance(dispersion);
  const double long_ago = state_.clock.latest - kSmoothing * state_.clock.step;
  const bool short_runs =
      shared_.peers >= kFewestForShortRuns && values_.tied < kMostTiedForShortRuns;
  const double doubt = youth_of(model) * std::sqrt(dispersion / std::min(model.count, kLongMemory));
  const double noise = std::max(model.values.noise, values_.least_noise);
  const double offset = model.level - model.curve - values_.centre;
  const auto way_out = [&](double place) {
    return noise > 0 ? std::clamp((kRangeReach * values_.spread - place) / noise, 0.0, 1.0) : 0;
  };
  const double way_down = way_out(-offset);
  const double way_up = way_out(offset);
  for (size_t k = 0; k < kSizes; ++k) {
    const double slack = kReferences[k] + doubt + misfit;
    const double needed = std::max(0.0, 1 - square(slack) / (2 * shared_.threshold));
    for (const size_t sum : {k, kSizes + k}) {
      const bool lasts = own.sums[sum] > 0 && own.since[sum] < long_ago;
      const double inflation =
          k > 0 && short_runs && !lasts ? short_run_variance(dispersion) : long_run;
      own.slopes[sum] = 2 * kReferences[k] / (1 + (inflation - 1) * needed);
    }
    own.slacks[k] = slack + kRangeSlacks[k] * way_down;
    own.slacks[kSizes + k] = slack + kRangeSlacks[k] * way_up;
  }
  own.slacks[kWiderSum] = kWiderSlack * square(1 + doubt / 2 + misfit);
  own.slopes[kWiderSum] = kWiderSlope;
  const double tied =
      std::max(own.rises + own.falls > 0 ? model.values.tied : kMostlyTied, values_.tied);
  const double run = std::max(kStuckRun, kRunFactor * values_.longest_run);
  own.slopes[kCalmerSum] =
      std::min(shared_.threshold / run, tied > 0 ? -std::log(tied) / kRepeatDispersion : HUGE_VAL);
}

double ValueFamily::peer_step(double move, size_t slot) const {
  return std::sqrt(square(move) + square(values_.noise * shared_.scales[slot]));
}

void ValueFamily::learn(const Reading& reading, const Residual& residual, double moment) {
  Sensor& own = sensor(reading.member);
  Model& draft = own.draft;
  ValueModel& model = draft.values;
  const size_t slot = slot_of(moment);
  const double step = std::abs(reading.value - own.last_value);
  if (own.run > 0 && step > 0 && model.tied < 0.5 && episodes(reading.member).empty())
    values_.longest_run = std::max(values_.longest_run, own.run);
  if (draft.count < kBurnIn) {
    average(model.tied, step == 0 ? 1 : 0, std::max(draft.count, 1.0));
    return burn_in(reading.member, moment);
  }
  if (tracker_.jumped()) return;
  const bool old = ++draft.count > kLongMemory + kBurnIn;
  const double rate = old ? 1 / kLongMemory : 1 / std::min(draft.count, kLongMemory);
  const double move = shared_.curves[slot] - draft.curve;
  const double limit = kWinsorised * residual.noise;
  const double whole_gap = reading.value - reading.effect - draft.level - model.gain * move;
  const double gap = std::min(std::max(whole_gap, -limit), limit);
  const double rise = model.gain * move + gap;
  draft.level += rise * rate;
  draft.curve += move * rate;
  draft.curve_variance += ((1 - rate) * square(move) - draft.curve_variance) * rate;
  model.covariance += ((1 - rate) * move * rise - model.covariance) * rate;
  // Where the peers' scatter has long been too high, that is the models' error and no volatility.
  const double lasting = std::max(1.0, values_.scatter.mean * (1 / kNormalScatter));
  model.variance += (square(gap * lasting / shared_.scales[slot]) - model.variance) * rate;
  if (old) draft.drift += (gap - draft.drift / kDriftMemories) * rate;
  const double most = std::max(kWinsorised * std::max(model.step, values_.step_size), limit);
  model.step += (std::min(step, most) - model.step) * rate;
  const double theirs = peer_step(shared_.curves[slot] - own.last_curve, slot);
  const double scale = std::max(model.scale, kLeastScale);
  model.peer_step += ((theirs * scale < most ? theirs : most / scale) - model.peer_step) * rate;
  model.tied += (static_cast<double>(step == 0) - model.tied) * rate;

  const double score = std::min(std::max(residual.score, -kWinsorised), kWinsorised);
  const double score_rate = old ? rate : 1 / (draft.count - kBurnIn);
  draft.ewma += (score - draft.ewma) * (1 / kShortMemory);
  model.power += (square(score) - model.power) * score_rate;
  model.slow_power += (square(draft.ewma) - model.slow_power) * score_rate;
  ++own.drafted;
  if (std::abs(residual.z) > kTailFrom) count_in_tail(residual.z, own.tails);
}

// The first readings set the draft by their medians, as a few of them may be wild.
[[gnu::noinline]] void ValueFamily::burn_in(size_t member, double moment) {
  Sensor& own = sensor(member);
  Model& draft = own.draft;
  ValueModel& model = draft.values;
  ++draft.count;
  std::vector<double> levels;
  std::vector<double> curves;
  std::vector<double> steps;
  std::vector<double> peer_steps;
  double later = kNever;
  const double first = std::max(own.first_moment, oldest_moment());
  for (size_t back = 0; moment - real(back) >= first; ++back) {
    const size_t slot = slot_of(moment - real(back));
    const Reading reading = reading_at(member, slot);
    if (std::isnan(reading.value)) continue;
    if (!levels.empty()) {
      steps.push_back(std::abs(later - reading.value));
      peer_steps.push_back(peer_step(curves.back() - shared_.curves[slot], slot));
    }
    later = reading.value;
    levels.push_back(reading.value - reading.effect - model.gain * shared_.curves[slot]);
    curves.push_back(shared_.curves[slot]);
  }
  if (levels.empty()) return;
  const double level = median(levels);
  draft.curve = median(curves);
  draft.level = level + model.gain * draft.curve;
  if (steps.empty()) return;
  const size_t wild = 1 + static_cast<size_t>(kWildShare * real(levels.size()));
  model.variance = winsorised_mean(each(levels, [&](double x) { return square(x - level); }), wild);
  // A wild reading makes two large steps.
  model.step = winsorised_mean(std::move(steps), wild + 1);
  model.peer_step = winsorised_mean(std::move(peer_steps), wild + 1);
  set_noise(draft);
}

// Its own, but among alike peers no less than theirs.
void ValueFamily::set_noise(Model& model) const {
  ValueModel& own = model.values;
  own.noise = std::max(std::sqrt(own.variance), values_.noise * std::min(1.0, own.scale)) *
              (1 + kYoungNoise / (model.count + 1));
}

// The gain is the slope of its readings on the curve, with its scale as the prior mean.
void ValueFamily::adopt_draft(Sensor& own) const {
  Model& draft = own.draft;
  ValueModel& model = draft.values;
  const bool known = values_.scale > 0 && draft.count > kBurnIn / 2 && !values_.resting();
  const double tolerance = kScaleTolerance + kScaleError / std::sqrt(draft.count);
  model.scale = known ? shrunk_scale(step_ratio(model) / values_.scale, tolerance) : 1;
  set_noise(draft);
  const double prior = square(kGainPrior * model.scale) + square(model.scale - 1);
  const double error = 2 * square(std::max(model.noise, values_.least_noise)) * dispersion(draft) /
                       std::min(draft.count, kLongMemory);
  const double total = prior * draft.curve_variance + error;
  model.gain = total > 0 ? (prior * model.covariance + error * model.scale) / total : model.scale;
  model.gain_variance = total > 0 ? prior * error / total : 0;
  own.model = draft;
}

void ValueFamily::survey_peers(const std::vector<size_t>& members) {
  const auto typical = [&](auto of) {
    scratch_.clear();
    for (const size_t j : members) {
      const bool frozen = !episodes(j).empty() && episodes(j).front().healthy.count > 0 &&
                          shared_.moments > sensor(j).draft.count;
      scratch_.push_back(of(frozen ? episodes(j).front().healthy : sensor(j).draft));
    }
    return median_in_place(scratch_);
  };
  values_.step = typical([](const Model& one) { return one.values.step; });
  values_.scale = typical([](const Model& one) { return step_ratio(one.values); });
  values_.noise = std::sqrt(typical([](const Model& one) { return one.values.variance; }));
  values_.dispersion = typical([&](const Model& one) {
    return dispersion_of(one, kPriorDispersion, kPriorWeight / real(members.size()));
  });
  values_.centre = typical([&](const Model& one) { return one.level - one.curve; });
  values_.spread =
      typical([&](const Model& one) { return std::abs(one.level - one.curve - values_.centre); });
  values_.longest_run *= kRunFading;
  shared_.least_calm = values_.resting() ? kRestingCalm : kShortMemory;
  tracker_.measure_rounding(members);
}

// While most sequences stray further from their models than is usual, it is the models that fail.
double ValueFamily::misfit(const std::vector<size_t>& members) {
  scratch_.clear();
  for (const size_t j : members) scratch_.push_back(std::abs(sensor(j).draft.ewma));
  const double usual = std::sqrt(std::max(1.0, values_.dispersion) / kSmoothing);
  const Middle middle = select_middle(scratch_.data(), scratch_.size());
  return kMisfitSlack * std::max(0.0, (middle.odd ? middle.at : middle.below) - usual);
}

void ValueFamily::survey(const std::vector<size_t>& members, const std::vector<char>& trusted) {
  // What the peers share changes slowly, once it is known.
  const bool young = shared_.moments < kLongMemory;
  const size_t slot = slot_of(state_.clock.moments);
  if (young || slot % (kRecent / 4) == 0) survey_peers(members);
  if (young || slot == 0) fit_normal_scores(values_);
  const double present_misfit = misfit(members);
  for (size_t i = 0; i < members.size(); ++i) {
    Sensor& own = sensor(members[i]);
    if (trusted[i] == 0) {
      set_noise(own.model);
    } else {
      adopt_draft(own);
      if (episodes(members[i]).empty()) pool_tails(own, values_);
    }
    set_slopes(own, present_misfit);
  }
}

double ValueFamily::drift(const Model& model) const {
  const double noise = std::max({model.values.noise, values_.least_noise, values_.rounding});
  return noise > 0 ? model.drift / noise : 0;
}

Model ValueFamily::typical_model(const std::vector<size_t>& members) const {
  const auto of_all = [&](auto of) {
    return each(members, [&](size_t j) { return of(sensor(j).model); });
  };
  Model typical;
  typical.curve = median(of_all([](const Model& one) { return one.curve; }));
  const std::vector<double> levels = of_all(
      [&](const Model& one) { return one.level + one.values.gain * (typical.curve - one.curve); });
  const std::vector<double> gains = of_all([](const Model& one) { return one.values.gain; });
  typical.level = median(levels);
  typical.values.gain = median(gains);
  typical.values.gain_variance = square(scaled_mad(gains, typical.values.gain));
  typical.values.noise = std::hypot(values_.noise, scaled_mad(levels, typical.level));
  return typical;
}

void ValueFamily::move_effect(Model& model, double from, double to) const {
  model.level += from - to;
}

}  // namespace outseq::watch
