#include "rates.h"

#include "../model/noise.h"

namespace outseq::watch {
namespace {

// The variance of a smoothed series without memory is that of the series, over this.
constexpr double kSmoothing = 2 * kShortMemory - 1;

void merge(Tally& into, const Tally& more, double memory) {
  const double kept = std::exp(-more.readings / memory);
  for (double Tally::*sum : {&Tally::readings, &Tally::own, &Tally::peers, &Tally::variance,
                             &Tally::squares, &Tally::slow_squares, &Tally::mean_squares,
                             &Tally::exposure, &Tally::events, &Tally::expected})
    into.*sum = kept * into.*sum + more.*sum;
}

// Its rate over the peers'. A few imagined events at their rate keep it finite.
double factor_of(const Tally& tally) {
  return (tally.own + kPriorEvents) / (tally.peers + kPriorEvents);
}

// The variance of the counts over a binomial's, at once or over a stretch.
double dispersion_of(const Tally& tally) {
  return (std::max(tally.squares, tally.slow_squares) + kPriorEvents) /
         (tally.variance + kPriorEvents);
}

// The standard deviation of the slow swings of the log of the rate.
double drift_of(const Tally& tally) {
  return std::sqrt(std::max(0.0, tally.slow_squares - tally.squares) / kSmoothing /
                   (tally.mean_squares + tally.readings + 1));
}

double mean_without_largest(const std::vector<double>& values) {
  const double largest = *std::max_element(values.begin(), values.end());
  return values.size() < 2
             ? largest
             : (mean(values) * real(values.size()) - largest) / real(values.size() - 1);
}

void learn_held(Sensor& own) {
  merge(own.rate.learnt, own.rate.held, kGapMemory);
  own.rate.held = {};
  own.gap = std::log(factor_of(own.rate.learnt));
  own.gap_count = own.rate.learnt.readings;
}

void describe(const Tally& tally, OpenEpisode& episode) {
  if (tally.exposure == 0) return;
  episode.value = tally.events / tally.exposure;
  episode.expected = tally.expected / tally.exposure;
}

}  // namespace

double Share::log_likelihood_ratio(double log_ratio) const {
  return events * log_ratio - total * std::log1p(share * std::expm1(log_ratio));
}

double Share::deviance() const {
  const auto term = [](double seen, double due) {
    return seen > 0 ? seen * std::log(seen / due) : 0;
  };
  return 2 * (term(events, mean()) + term(total - events, total - mean()));
}

Share RateDetector::share_of(const Reading& reading, const Pool& peers) {
  const double weighted = reading.exposure * factor_of(sensor(reading.member).rate.learnt);
  return {reading.value, reading.value + peers.events, weighted / (weighted + peers.exposure)};
}

RateDetector::Pool RateDetector::without(const Pool& pool, const Reading& reading) {
  if (pooled_[reading.member] == 0) return pool;
  return {std::max(0.0, pool.events - reading.value), pool.exposure - pooled_[reading.member]};
}

// The peers without those in an episode, and then without the farthest, as long as most remain.
RateDetector::Pool RateDetector::pool_peers(const std::vector<Reading>& peers) {
  pooled_.assign(state_.members.size(), 0);
  for (const Reading& peer : peers) {
    const Sensor& own = sensor(peer.member);
    if (own.depth() == 0) pooled_[peer.member] = peer.exposure * factor_of(own.rate.learnt);
  }
  for (size_t pass = 0;; ++pass) {
    Pool pool;
    size_t count = 0;
    for (const Reading& peer : peers) {
      if (pooled_[peer.member] == 0) continue;
      pool = {pool.events + peer.value, pool.exposure + pooled_[peer.member]};
      ++count;
    }
    if (pass == kMostPoolings || count < kFewestPeers || 2 * (count - 1) <= peers.size())
      return pool;
    scratch_ = each(peers, [&](const Reading& peer) {
      if (pooled_[peer.member] == 0) return 0.0;
      return share_of(peer, without(pool, peer)).deviance() / dispersion(sensor(peer.member));
    });
    const double farthest = *std::max_element(scratch_.begin(), scratch_.end());
    if (!(farthest > square(kFar))) return pool;
    for (size_t i = 0; i < peers.size() && 2 * (count - 1) > peers.size(); ++i) {
      if (scratch_[i] < kNearlyFarthest * farthest) continue;
      pooled_[peers[i].member] = 0;
      --count;
    }
  }
}

void RateDetector::judge_moment(const std::vector<Reading>& peers, size_t /*fresh*/,
                                const std::vector<Reading>& readings) {
  const double moment = state_.clock.moments;
  const size_t slot = slot_of(moment);
  shared_.peers = real(peers.size());
  shared_.caution = log_odds(peers.size());
  const Pool pool = pool_peers(peers);
  shared_.curves[slot] = pool.exposure > 0 ? pool.events / pool.exposure : 0;
  shared_.loads[slot] = pool.exposure;
  for (const Reading& reading : readings) take(reading, without(pool, reading), moment);
  if (slot % kLookEvery != 0) return;
  survey();
  if (!readings.back().baseline && !are_counters(state_, variable_))
    judge_standing(readings.back().time);
}

void RateDetector::take_late(const Reading& reading, double moment) {
  const size_t slot = slot_of(moment);
  take(reading, {shared_.curves[slot] * shared_.loads[slot], shared_.loads[slot]}, moment);
}

void RateDetector::survey() {
  std::vector<double> drifts;
  scratch_.clear();
  for (size_t j = 0; j < state_.members.size(); ++j) {
    const Tally& learnt = sensor(j).rate.learnt;
    if (!is_peer(j) || learnt.readings == 0) continue;
    scratch_.push_back(dispersion_of(learnt));
    drifts.push_back(drift_of(learnt));
  }
  if (drifts.empty()) return;
  // Bursts are rare, so most sequences may have shown none yet.
  shared_.typical_noise = std::sqrt(std::max(median(scratch_), mean_without_largest(scratch_)));
  shared_.typical_wander = square(median(drifts));
}

double RateDetector::dispersion(const Sensor& own) const {
  return std::max({1.0, dispersion_of(own.rate.learnt), square(shared_.typical_noise)});
}

// The smallest change that is looked for: a doubling, beyond the swings and the factor's error.
double RateDetector::least_log_ratio(const Sensor& own) const {
  const Tally& learnt = own.rate.learnt;
  const double drift = std::max(drift_of(learnt), std::sqrt(shared_.typical_wander));
  const double error = std::sqrt(dispersion(own) / (learnt.peers + kPriorEvents));
  // Swings show only slowly, so they are taken to be larger while the model is young.
  const double youth = 1 + kRateYouth / (learnt.readings + 1);
  return std::log(kLeastRateRatio) +
         std::min(kRateDrifts * drift * std::sqrt(youth), kMostRateDrift) +
         kCalmZ * std::min(error, 1.0);
}

void RateDetector::take(const Reading& reading, const Pool& peers, double moment) {
  Sensor& own = sensor(reading.member);
  const size_t slot = slot_of(moment);
  if (std::isnan(own.values[slot])) own.values[slot] = reading.value / reading.exposure;
  if (std::isnan(own.first_time)) own.first_time = reading.time;
  count_step(own, reading.value);
  own.last_value = reading.value;
  own.last_moment = own.judged_moment = moment;
  if (reading.baseline && recover_by_baseline(reading)) {
    own.rate = {};
    own.models = {};
    own.clear_sums();
  }
  if (reading.exposure == 0 || !(peers.exposure > 0)) return;
  const Share share = share_of(reading, peers);
  const double gap = share.events - share.mean();
  const double expected = peers.events * reading.exposure / peers.exposure;
  own.rate.smooth += (gap - own.rate.smooth) / kShortMemory;
  const Tally tally = {1,
                       reading.value * (1 - share.share),
                       expected * (1 - share.share),
                       share.mean() * (1 - share.share),
                       square(gap),
                       kSmoothing * square(own.rate.smooth),
                       square(share.mean()),
                       reading.exposure,
                       reading.value,
                       expected * factor_of(own.rate.learnt)};
  if (own.depth() > 0) return look_for_end(reading, share, tally);
  double& count = own.models[0].count;
  merge(own.rate.held, tally, kGapMemory);
  if (++count > kWarmUp && !reading.baseline) return look_for_onset(reading, share);
  // The first residuals show how wrong the factor was, and not how the counts vary.
  if (count <= kWarmUp / 2)
    own.rate.smooth = own.rate.held.variance = own.rate.held.squares = own.rate.held.slow_squares =
        0;
  learn_held(own);
  excuse_gap(own, reading);
}

void RateDetector::look_for_onset(const Reading& reading, const Share& share) {
  Sensor& own = sensor(reading.member);
  const double height = shared_.caution;
  const double least = least_log_ratio(own);
  const double spread = dispersion(own) * (1 + kRateYouth / own.models[0].count);
  double most = 0;
  for (const double sign : {-1.0, 1.0}) {
    ShiftSums& sums = own.sums[sign > 0 ? 1 : 0];
    for (const auto& [sum, log_ratio] :
         {std::pair(&sums.gross, kGrossRatePower * least), std::pair(&sums.clear, least)}) {
      sum->add(std::min(share.log_likelihood_ratio(sign * log_ratio) / spread, kMostGross * height),
               reading.time);
      if (sum->sum >= height)
        return open(reading, sign > 0 ? Fault::kHigher : Fault::kLower, sum->since);
      most = std::max(most, sum->sum);
    }
  }
  if (most > kRateSuspect * height) return;
  learn_held(own);
  excuse_gap(own, reading);
}

void RateDetector::open(const Reading& reading, Fault fault, double start) {
  Sensor& own = sensor(reading.member);
  own.clear_sums();
  OpenEpisode episode = {code(fault), start, reading.time};
  describe(own.rate.held, episode);
  if (are_counters(state_, variable_) || is_negligible(episode)) return learn_held(own);
  // Until now it was among the others' peers, and made them seem to move the other way.
  for (size_t j = 0; j < state_.members.size(); ++j)
    sensor(j).sums[fault == Fault::kHigher ? 0 : 1] = {};
  const bool back = undoes_standing(own, fault, std::log(factor_of(own.rate.held)));
  if (back) recover(reading.member, own.standing, start, reading.time);
  if (back || !wanted(fault)) return make_normal(own);
  begin(reading.member, own.acute[0], episode);
}

// The sum towards the end is the log likelihood ratio of health against a lesser fault, so that a
// reading counts as far as its events could have shown one.
void RateDetector::look_for_end(const Reading& reading, const Share& share, const Tally& tally) {
  Sensor& own = sensor(reading.member);
  OpenEpisode& episode = own.acute[0];
  const double sign = sign_of(episode.fault);
  const double height = shared_.caution;
  const double least = least_log_ratio(own);
  const double size = sign * (std::log(factor_of(own.rate.held)) - own.gap);
  const double lesser = (std::clamp(size, least, kGrossRatePower * least) + least) / 2;
  const double calm = -share.log_likelihood_ratio(sign * lesser) / dispersion(own);
  episode.calm.add(std::clamp(calm, -height, height / kShortMemory), reading.time);
  if (episode.calm.sum >= height) {
    own.rate.held = {};
    own.rate.smooth = 0;
    own.clear_sums();
    return recover(reading.member, episode, episode.calm.since, reading.time);
  }
  // A gross change on top of the fault is news.
  const double further = share.log_likelihood_ratio(sign * (size + kGrossRatePower * least)) -
                         share.log_likelihood_ratio(sign * size);
  const double spread = dispersion(own) * std::exp(std::max(0.0, sign * size));
  Cusum& worse = own.sums[sign > 0 ? 1 : 0].gross;
  if (++episode.readings > kSettling)
    worse.add(std::min(further / spread, kMostGross * height), reading.time);
  if (worse.sum >= height) {
    const Fault fault = sign > 0 ? Fault::kHigher : Fault::kLower;
    replace(reading.member, episode, worse.since, reading.time);
    own.rate.held = tally;
    return open(reading, fault, worse.since);
  }
  if (episode.calm.sum > kRateSuspect * height || worse.sum > kRateSuspect * height) return;
  merge(own.rate.held, tally, kLongMemory);
  describe(own.rate.held, episode);
}

// The sequence is learnt anew, from the factor that it shows now.
void RateDetector::make_normal(Sensor& own) {
  if (own.rate.held.readings == 0) return;
  Tally present;
  present.own = own.rate.held.own;
  present.peers = own.rate.held.peers;
  own.rate = {{}, present};
  own.models = {};
  learn_held(own);
}

// Healthy units differ by factors, so the logs of the factors are compared.
Comparison RateDetector::standing_comparison() const {
  Comparison rates;
  rates.below = Direction::kLower;
  rates.means = true;
  rates.tolerance = kRateTolerance;
  rates.prior = {kUsualRateSpread, 2};
  return rates;
}

Entry RateDetector::standing_entry(size_t member, double gap) {
  const Sensor& own = sensor(member);
  const Tally& learnt = own.rate.learnt;
  const double events = logarithmic_mean(learnt.own + kPriorEvents, learnt.peers + kPriorEvents);
  const double variance = dispersion(own) / events * (1 + square(kRateYouth / own.gap_count));
  return {member, gap, std::sqrt(variance), own.gap_count, Direction::kHigher};
}

void RateDetector::describe_standing(const Sensor& own, OpenEpisode& episode) const {
  describe(own.rate.learnt, episode);
  episode.expected = episode.value / std::exp(own.standing_gap());
  if (episode.value == 0) episode.expected = own.rate.learnt.peers / own.rate.learnt.exposure;
}

}  // namespace outseq::watch
