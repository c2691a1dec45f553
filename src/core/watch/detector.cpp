#include "detector.h"

#include "../decide/standing.h"

namespace outseq::watch {
namespace {

constexpr double kWarmUp = 20;     // moments before any alarm
constexpr double kMemory = 500;    // moments that the slow estimates look back
constexpr double kFastMemory = 8;  // for the scale, which must follow a jump of the load
constexpr double kRecentMemory = 32;
constexpr double kMostGain = 2;  // from one reading, so that no glitch raises an alarm
constexpr double kMostGap = 3;   // that a reading teaches the estimates
constexpr double kSdPerMeanGap = 1.25;
constexpr size_t kManyPeers = 8;    // whose median one fault hardly moves
constexpr double kSuspicion = 0.1;  // the share of its height from which a sum makes a suspect
constexpr double kUnusualLoad = 1.25;

// What a standardised gap must exceed to add to the mild, clear and gross sums.
constexpr std::array<double, kTiers> kSlack = {0.7, 2, 8};
constexpr double kWanderSlack = 1.2;
constexpr double kWideSlack = 3.5;  // in usual steps
constexpr double kMildHeight = 50;
constexpr double kClearHeight = 12;

// The heights are set for a million moments of twelve sequences.
constexpr double kUsualRarity = 16.3;

// A mean of all so far at first, and later of about the last `memory`.
void blend(double& mean, double value, double count, double memory) {
  mean += (value - mean) / std::min(count, memory);
}

// Without a branch, which would be mispredicted half of the time.
double positive(double x) { return (x + std::abs(x)) / 2; }

double limited(double x, double most) { return std::min(std::max(x, -most), most); }

}  // namespace

Detector::Detector(const Settings& settings, size_t variable, size_t variables, Gauge& gauge,
                   std::vector<Change>& changes)
    : settings_(settings),
      variable_(variable),
      variables_(variables),
      gauge_(gauge),
      limits_(gauge.limits),
      changes_(changes) {}

// These two run for every reading, and keep its tally in registers only if inlined.
[[gnu::always_inline]] inline void Detector::look_for_onset(const Reading& reading, double high,
                                                            double low, double change) {
  Sensor& sensor = *reading.sensor;
  const bool any = settings_.wanted == Direction::kNone;
  Fault fault = Fault::kNone;
  double start = 0;
  const double most = limits_.most_gain;
  const auto weigh = [&](Cusum& cusum, double excess, double height, Fault kind) {
    cusum.add(limited(excess, most), reading.time);
    if (cusum.sum <= height) return;
    fault = kind;
    start = cusum.since;
  };
  for (size_t tier = 0; tier < kTiers; ++tier) {
    // A higher tier is idle whenever the one below it is.
    const bool idle = tier > 0 && sensor.up[tier].sum + sensor.down[tier].sum == 0;
    if (idle && std::max(high, low) <= limits_.slack[tier]) break;
    if (settings_.wanted != Direction::kLower) {
      weigh(sensor.up[tier], high - limits_.slack[tier], limits_.height[tier], Fault::kHigher);
    }
    if (settings_.wanted != Direction::kHigher) {
      weigh(sensor.down[tier], low - limits_.slack[tier], limits_.height[tier], Fault::kLower);
    }
  }
  const double jolt = change * limits_.per_change - kWideSlack;
  if (any && (jolt > 0 || sensor.wide.sum > 0)) {
    sensor.noisy_high = (sensor.wide.sum > 0 ? sensor.noisy_high : 0) + (high > kMostGap ? 1 : 0);
    sensor.noisy_low = (sensor.wide.sum > 0 ? sensor.noisy_low : 0) + (low > kMostGap ? 1 : 0);
    // Large steps to both sides are noise, however many go one way.
    if (std::min(sensor.noisy_high, sensor.noisy_low) >= 2) fault = Fault::kNone;
    if (fault == Fault::kNone) weigh(sensor.wide, jolt, limits_.wide, Fault::kWider);
  }
  if (any && sensor.run >= limits_.run) {
    fault = Fault::kStuck;
    start = sensor.run_since;
  }
  if (fault == Fault::kNone || gauge_.rows < kWarmUp) return;
  sensor.fault = code(fault);
  sensor.start = start;
  sensor.alarm = reading.time;
  sensor.size = 2 * limits_.slack[0];
  changes_.push_back(
      {reading.member, variable_, sensor.fault, start, reading.time, kNever, reading.time});
}

[[gnu::always_inline]] inline void Detector::follow(const Reading& reading, double residual,
                                                    Scale noise, bool peers_move, Aside aside,
                                                    Tally& tally) {
  const auto [scale, per_scale] = noise;
  Sensor& sensor = *reading.sensor;
  const double level = limited(sensor.level, gauge_.allowance);
  // Coming closer to the peers is no fault, so only the level's own side counts.
  const double high = (residual - load_ * positive(level)) * per_scale * limits_.per_high;
  const double low = (-load_ * positive(-level) - residual) * per_scale * limits_.per_low;
  const double gap = limited((residual - level) * per_scale, 1e100);
  const double change = std::abs(gap - sensor.last_gap);
  const double step = std::abs(reading.value - sensor.last_value);
  const bool healthy = sensor.fault == code(Fault::kNone);
  const bool still = step <= still_;
  if (still) {
    sensor.run += peers_move ? 1 : 0;
  } else {
    if (healthy) gauge_.longest_run = std::max(gauge_.longest_run, sensor.run);
    sensor.run = 0;
    sensor.run_since = reading.time;
  }

  const double tamed = limited(gap, kMostGap);
  if (healthy && aside != Aside::kSuspect && sensor.rows > 0 && step >= 0) {
    const double before = limited(sensor.last_gap, kMostGap);
    tally.count += 1;
    tally.products += tamed * before;
    tally.squares += tamed * tamed;
    tally.above += square(positive(tamed));
    tally.below += square(positive(-tamed));
    tally.gross += std::max(high, low) > limits_.slack[2] ? 1 : 0;
    tally.steps += gauge_.step > 0 ? std::min(step, 10 * gauge_.step) : step;
    tally.changes += std::abs(tamed - before);
    tally.repeats += still ? 1 : 0;
  }
  sensor.last_gap = gap;
  sensor.last_value = reading.value;
  sensor.recent += (tamed - sensor.recent) / kRecentMemory;
  if (!healthy) return look_for_end(reading, high, low, change);

  // A level that went on learning would absorb the fault that is being weighed.
  if (std::max(sensor.up[0].sum, sensor.down[0].sum) >= limits_.height[0] / 4) {
    carry_level(sensor);
  } else if (!idle_) {
    ++sensor.rows;
    const double most = sensor.rows < 4 ? HUGE_VAL : kMostGap * scale;
    const double rate = sensor.rows < kMemory ? 1 / sensor.rows : 1 / kMemory;
    sensor.level += limited(residual - sensor.level, most) * rate;
  }
  if (gauge_.rows > kWarmUp / 2 && sensor.rows > 4) look_for_onset(reading, high, low, change);
}

void Detector::take(const std::vector<Reading>& readings, size_t slot) {
  const size_t count = readings.size();
  scratch_.resize(count);
  residuals_.resize(count);
  aside_.resize(count);
  bool varies = false;
  size_t moving = 0;
  double steps = 0;
  for (size_t i = 0; i < count; ++i) {
    const Reading& reading = readings[i];
    scratch_[i] = residuals_[i] = reading.value - limited(reading.sensor->level, gauge_.allowance);
    aside_[i] = Aside::kNo;
    varies |= reading.value != readings[0].value;
    const double step = std::abs(reading.value - reading.sensor->last_value);
    moving += step > 0 ? 1 : 0;
    steps += step > 0 ? step : 0;
    if ((step < gauge_.resolution || gauge_.resolution == 0) && step > 0) gauge_.resolution = step;
  }
  Middle middle = select_middle(scratch_.data(), count);
  if (count < kManyPeers && gauge_.rows > kWarmUp) middle = middle_of_few(readings, middle);
  gauge_.centres[slot] = middle.median();
  // A moment at which all read the same, as at night, says nothing of their noise.
  for (size_t i = 0; i < count; ++i) {
    const double others =
        aside_[i] == Aside::kNo ? middle.median_without(residuals_[i]) : middle.median();
    residuals_[i] = varies ? readings[i].value - others : 0;
  }
  idle_ = !varies;
  if (varies) ++gauge_.rows;
  load_ = load_factor(middle.median());
  if (varies) blend(gauge_.usual_centre, middle.median(), gauge_.rows, kMemory);
  const double scale = gauge_.scales[slot] = varies ? measure_scale(readings) : gauge_.slow_scale;
  if (!(scale > 0)) return;
  if (varies && (gauge_.rows < 2 * kWarmUp || static_cast<std::uint64_t>(gauge_.rows) % 16 == 0)) {
    survey_peers(readings);
    set_limits(count);
  }
  // When the load all but stops, everyone's steps are tiny, and nobody is stuck.
  still_ = std::min(limits_.still, steps / real(count) / 30);
  const Scale noise = {scale, 1 / scale};
  Tally tally;
  for (size_t i = 0; i < count; ++i) {
    follow(readings[i], residuals_[i], noise, 2 * moving >= count, aside_[i], tally);
  }
  if (varies) learn(tally);
}

void Detector::take_late(const Reading& reading, size_t slot) {
  if (!(gauge_.scales[slot] > 0)) return;
  Tally unused;
  load_ = load_factor(gauge_.centres[slot]);
  idle_ = reading.value == gauge_.centres[slot];
  still_ = 0;  // the peers' steps at that moment are not kept
  follow(reading, reading.value - gauge_.centres[slot],
         {gauge_.scales[slot], 1 / gauge_.scales[slot]}, true, Aside::kSuspect, unused);
}

// A high load becomes the usual one in time, and then no longer excuses a level.
void Detector::carry_level(Sensor& sensor) const {
  if (idle_ || std::abs(sensor.level) > gauge_.allowance) return;
  sensor.level += sensor.level * (load_ - 1) / kMemory;
}

// Among few peers, one fault drags the median that the others are compared with.
// So a minority is set aside: those at fault, then those far off, then suspects.
Middle Detector::middle_of_few(const std::vector<Reading>& readings, const Middle& of_all) {
  const size_t count = readings.size();
  const double gross = kMostGap * std::max(gauge_.slow_scale, gauge_.fast_scale);
  if (!(gross > 0)) return of_all;
  std::array<double, kManyPeers> claims{};
  std::array<bool, kManyPeers> suspect{};
  for (size_t i = 0; i < count; ++i) {
    const Sensor& sensor = *readings[i].sensor;
    const double weighed =
        std::max(std::max(sensor.up[0].sum, sensor.down[0].sum) / limits_.height[0],
                 sensor.wide.sum / limits_.wide);
    const double off = std::abs(residuals_[i] - of_all.median()) / gross;
    suspect[i] = weighed > kSuspicion;
    claims[i] = (suspect[i] ? weighed : 0) + (off > 1 ? off : 0);
    if (sensor.fault != code(Fault::kNone)) claims[i] = HUGE_VAL;
  }
  for (size_t taken = 0; taken < (count - 1) / 2; ++taken) {
    const auto i =
        static_cast<size_t>(std::max_element(claims.begin(), claims.end()) - claims.begin());
    if (!(claims[i] > 0)) break;
    aside_[i] = suspect[i] ? Aside::kSuspect : Aside::kForNow;
    claims[i] = 0;
  }
  size_t kept = 0;
  for (size_t i = 0; i < count; ++i) {
    if (aside_[i] == Aside::kNo) scratch_[kept++] = residuals_[i];
  }
  return select_middle(scratch_.data(), kept);
}

// A load may add to the readings or multiply them, and then it multiplies the
// levels too. Readings around 0 have no such factor.
double Detector::load_factor(double centre) const {
  const double usual = gauge_.usual_centre;
  return std::abs(usual) > gauge_.slow_scale ? std::clamp(centre / usual, 1.0, 1e6) : 1;
}

double Detector::measure_scale(const std::vector<Reading>& readings) {
  const size_t count = readings.size();
  const double least = gauge_.resolution / 2;
  double most = kMostGap * std::max({gauge_.slow_scale, gauge_.fast_scale, least});
  size_t past = 0;
  for (size_t i = 0; i < count; ++i) {
    scratch_[i] = std::abs(residuals_[i] - limited(readings[i].sensor->level, gauge_.allowance));
    past += scratch_[i] > most ? 1 : 0;
  }
  // When most are far off at once, the noise itself has grown.
  const bool jumped = 2 * past > count;
  if (jumped) most = kMostGap * median(scratch_);
  double sum = 0;
  double healthy = 0;
  for (size_t i = 0; i < count; ++i) {
    const bool clear = readings[i].sensor->fault == code(Fault::kNone);
    const double counts = clear && aside_[i] != Aside::kSuspect ? 1 : 0;
    sum += counts * std::min(scratch_[i], most);
    healthy += counts;
  }
  const double now = healthy > 0 ? kSdPerMeanGap * sum / healthy : most;
  // The first moments still hold the sequences' offsets, and must fade quickly.
  blend(gauge_.slow_scale, now, 1 + gauge_.rows / 2, kMemory);
  blend(gauge_.fast_scale, now, jumped ? 1 : gauge_.rows, kFastMemory);
  return std::max({gauge_.slow_scale, gauge_.fast_scale / 1.2, least});
}

// How far the levels of healthy peers lie apart is the test's own question.
void Detector::survey_peers(const std::vector<Reading>& readings) {
  // Only the differences between levels are measured, so their middle could drift.
  scratch_.clear();
  for (const Reading& reading : readings) scratch_.push_back(reading.sensor->level);
  const double middle = select_middle(scratch_.data(), scratch_.size()).median();
  for (const Reading& reading : readings) reading.sensor->level -= middle;
  scratch_.clear();
  for (const Reading& reading : readings) scratch_.push_back(std::abs(reading.sensor->recent));
  gauge_.wander = 1.5 * select_middle(scratch_.data(), scratch_.size()).median();
  const std::uint64_t every = gauge_.rows < kMemory ? 64 : 256;
  // Under an unusual load the levels grow quickly, and the allowance must keep up.
  const bool settled = gauge_.rows >= 2 * kWarmUp && load_ < kUnusualLoad;
  if (settled && static_cast<std::uint64_t>(gauge_.rows) % every != 0) return;
  const double unit = std::max(gauge_.slow_scale, gauge_.resolution);
  if (!(unit > 0)) return;
  Summary levels;
  levels.below = Direction::kLower;
  for (const Reading& reading : readings) {
    levels.entries.push_back({reading.member, limited(reading.sensor->level / unit, 1e100)});
  }
  Criteria criteria;
  criteria.level = 0.01 / real(variables_);
  criteria.tolerance = 0;
  criteria.wants_level = false;
  criteria.most_named = readings.size();
  gauge_.allowance = unit * judge(levels, criteria).reach;
}

void Detector::set_limits(size_t readings) {
  const double rarity = std::log(settings_.false_alarm_every * real(readings * variables_));
  const double phi =
      gauge_.squares > 0 ? std::clamp(gauge_.products / gauge_.squares, 0.0, 0.98) : 0;
  // Some dependence is taken for granted: a fault must last to matter.
  const double inflation = std::max(2.0, (1 + phi) / (1 - phi));
  const double rare = rarity / kUsualRarity;
  const double wander = square(kWanderSlack * gauge_.wander);
  const double lasting = rare * std::pow(inflation, 0.7);
  // Where gross readings are common, it takes more of them in a row.
  const double by_chance = 2 * rarity / -std::log(std::clamp(gauge_.gross, 1e-9, 0.5));
  const double gross_rows = std::max({4.5 * rare, 1.3 * rare * inflation, by_chance});
  limits_.slack = {std::sqrt(square(kSlack[0]) + wander), std::sqrt(square(kSlack[1]) + wander),
                   kSlack[2]};
  limits_.height = {kMildHeight * lasting, kClearHeight * lasting, kMostGain * gross_rows};
  limits_.wide = 20 * rare * inflation;
  limits_.most_gain = kMostGain;
  limits_.calm = 8 * inflation;
  const auto per_side = [](double squares) {
    return squares > 0 ? 1 / std::max(0.75, std::sqrt(2 * squares)) : 1;
  };
  limits_.per_high = per_side(gauge_.above);
  limits_.per_low = per_side(gauge_.below);
  limits_.per_change = gauge_.change > 0 ? 1 / gauge_.change : 0;
  limits_.still = gauge_.step / 100;
  // As long as chance would make the longest run, and well past those seen.
  limits_.run =
      std::max({10.0, 3 * gauge_.longest_run, 0.8 * rarity / std::max(1 - gauge_.repeats, 1e-9)});
}

// The end is the last moment at which the fault still outweighed the calm.
void Detector::look_for_end(const Reading& reading, double high, double low, double change) {
  Sensor& sensor = *reading.sensor;
  double gain = sensor.run > 0 ? -kMostGain : kMostGain;
  if (sensor.fault == code(Fault::kWider)) {
    gain = 2 - change * limits_.per_change;
  } else if (sensor.fault != code(Fault::kStuck)) {
    const double excess = sensor.fault == code(Fault::kHigher) ? high : low;
    if (sensor.calm.sum == 0)
      sensor.size += (limited(excess, 2 * kMostGap) - sensor.size) / kRecentMemory;
    // Saved limits may be in any order, which std::clamp() does not allow.
    gain = std::min(std::max(sensor.size / 2, 0.75 * limits_.slack[0]), limits_.slack[1]) - excess;
  }
  sensor.calm.add(limited(gain, kMostGain), reading.time);
  if (sensor.calm.sum <= limits_.calm) return;
  changes_.push_back({reading.member, variable_, sensor.fault, sensor.start, sensor.alarm,
                      sensor.calm.since, reading.time});
  sensor.fault = code(Fault::kNone);
  sensor.up = sensor.down = {};
  sensor.wide = sensor.calm = {};
  sensor.recent = 0;
}

void Detector::learn(const Tally& tally) {
  if (tally.count == 0) return;
  const double rate = 1 / std::clamp(gauge_.rows / 2, 1.0, kMemory);
  const double per_sensor = 1 / tally.count;
  const auto move = [&](double& mean, double sum) { mean += (sum * per_sensor - mean) * rate; };
  move(gauge_.products, tally.products);
  move(gauge_.squares, tally.squares);
  move(gauge_.above, tally.above);
  move(gauge_.below, tally.below);
  move(gauge_.gross, tally.gross);
  move(gauge_.step, tally.steps);
  // In a lull the scale lags and shrinks all steps. Its end would make all look wider.
  if (kMostGap * gauge_.fast_scale >= gauge_.slow_scale) move(gauge_.change, tally.changes);
  // Nor is a step wide if the peers take such steps too.
  gauge_.change = std::max(gauge_.change, tally.changes * per_sensor / kMostGap);
  move(gauge_.repeats, tally.repeats);
  gauge_.longest_run *= 1 - 1 / (20 * kMemory);
}

}  // namespace outseq::watch
