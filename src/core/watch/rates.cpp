#include "rates.h"

#include "../model/noise.h"

namespace outseq::watch {
namespace {

constexpr double kRateMemory = 2000;  // readings
constexpr double kRateYouth = 150;    // after n readings, a variance is raised by this / n

// The smallest change that is looked for is this ratio, beyond so many sds of the slow swings, but
// no more than the last in logs, and two standard errors of the factor.
constexpr double kLeastRateRatio = 2;
constexpr double kSwingSds = 4;
constexpr double kMostSwing = 2;
// A healthy rate may lie this share from what is expected of it.
constexpr double kRateTolerance = 0.25;
// Covariates leave at least this share of a rate.
constexpr double kLeastEffect = 0.05;

// Peers leave the pool while one has this deviance, each round those with this share of the most.
constexpr double kFarDeviance = 16;
constexpr double kNearlyFarthest = 0.6;
constexpr size_t kMostPoolings = 8;

double adjusted_exposure(const Reading& reading) {
  return reading.exposure * std::max(1 + reading.effect, kLeastEffect);
}

double swing_of(const Model& model) {
  const RateModel& own = model.rates;
  return std::sqrt(std::max(0.0, own.slow_squares - own.squares) / kSmoothing /
                   (own.mean_squares + std::min(model.count, kRateMemory) + 1));
}

double mean_without_largest(const std::vector<double>& values) {
  const double largest = *std::max_element(values.begin(), values.end());
  return (mean(values) * real(values.size()) - largest) / real(values.size() - 1);
}

}  // namespace

// For odds that are higher by the factor r: y log(r) - T log(1 - p + p r).
double RateFamily::Share::log_likelihood_ratio(double log_ratio) const {
  return events * log_ratio - total * std::log1p(share * std::expm1(log_ratio));
}

double RateFamily::Share::deviance() const {
  const auto term = [](double seen, double due) {
    return seen > 0 ? seen * std::log(seen / due) : 0;
  };
  return 2 * (term(events, mean()) + term(total - events, total - mean()));
}

// Its rate over the peers'. One imagined event at their rate keeps it finite.
double RateFamily::factor_of(const RateModel& model) const {
  return (model.own + rates_.event) / (model.peers + rates_.event);
}

// The variance of the counts over a binomial's, at once or over a stretch.
double RateFamily::dispersion_of(const RateModel& model) const {
  return (std::max(model.squares, model.slow_squares) + square(rates_.event)) /
         (model.variance + rates_.event);
}

double RateFamily::dispersion(const Model& model) const {
  return std::max({rates_.event, dispersion_of(model.rates), rates_.dispersion});
}

double RateFamily::weighted_exposure(const Model& model, const Reading& reading) const {
  return adjusted_exposure(reading) * factor_of(model.rates);
}

RateFamily::Share RateFamily::share_of(const Model& model, const Reading& reading,
                                       const Pool& peers) const {
  const double weighted = weighted_exposure(model, reading);
  return {reading.value, reading.value + peers.events, weighted / (weighted + peers.exposure)};
}

RateFamily::Pool RateFamily::without(const Pool& pool, const Reading& reading) const {
  if (pooled_[reading.member] == 0) return pool;
  return {std::max(0.0, pool.events - reading.value), pool.exposure - pooled_[reading.member]};
}

RateFamily::Pool RateFamily::peers_of(const Reading& reading, size_t slot) const {
  const Pool pool = {shared_.curves[slot] * shared_.scales[slot], shared_.scales[slot]};
  const bool present = pooled_at_ == state_.clock.moments && slot == slot_of(pooled_at_);
  return present ? without(pool, reading) : pool;
}

// The peers without those in an episode, and then without the farthest, as long as most remain.
RateFamily::Pool RateFamily::pool_peers(const std::vector<Reading>& peers) {
  pooled_.assign(state_.members.size(), 0);
  for (const Reading& peer : peers) {
    if (episodes(peer.member).empty())
      pooled_[peer.member] = weighted_exposure(sensor(peer.member).model, peer);
  }
  for (size_t pass = 0;; ++pass) {
    Pool pool;
    size_t count = 0;
    for (const Reading& peer : peers) {
      if (pooled_[peer.member] == 0) continue;
      pool = {pool.events + peer.value, pool.exposure + pooled_[peer.member]};
      ++count;
    }
    if (count < 2) return {};
    if (pass == kMostPoolings || count < kFewestPeers || 2 * (count - 1) <= peers.size())
      return pool;
    const std::vector<double> deviances = each(peers, [&](const Reading& peer) {
      const Model& model = sensor(peer.member).model;
      if (pooled_[peer.member] == 0) return 0.0;
      return share_of(model, peer, without(pool, peer)).deviance() / dispersion(model);
    });
    const double farthest = *std::max_element(deviances.begin(), deviances.end());
    if (!(farthest > kFarDeviance)) return pool;
    for (size_t i = 0; i < peers.size() && 2 * (count - 1) > peers.size(); ++i) {
      if (deviances[i] < kNearlyFarthest * farthest) continue;
      pooled_[peers[i].member] = 0;
      --count;
    }
  }
}

void RateFamily::place_moment(const std::vector<Reading>& peers, size_t /*fresh*/) {
  for (const Reading& peer : peers) {
    if (peer.value > 0) rates_.event = std::min(rates_.event, peer.value);
  }
  pooled_at_ = state_.clock.moments;
  const Pool pool = pool_peers(peers);
  shared_.curves[slot_of(pooled_at_)] = pool.exposure > 0 ? pool.events / pool.exposure : 0;
  shared_.scales[slot_of(pooled_at_)] = pool.exposure;
  ++shared_.moments;
}

Residual RateFamily::residual(const Model& model, const Reading& reading, size_t slot) const {
  const Pool peers = peers_of(reading, slot);
  const Share share = share_of(model, reading, peers);
  Residual out;
  out.expected = peers.events / peers.exposure * weighted_exposure(model, reading);
  out.noise = std::sqrt(dispersion(model) * share.mean() * (1 - share.share) +
                        square(kRateTolerance * out.expected * (1 - share.share)));
  out.z = out.score = out.noise > 0 ? (share.events - share.mean()) / out.noise : 0;
  return out;
}

double RateFamily::sensitivity(const Model& model, const Reading& reading, size_t /*slot*/) const {
  const double usual = model.curve * weighted_exposure(model, reading);
  return usual > 0 ? std::sqrt(usual / (dispersion(model) + square(kRateTolerance) * usual)) : 1;
}

// The three sizes are the least ratio, its square and its cube.
Bank RateFamily::log_ratios(const Reading& reading, const Residual& /*residual*/, size_t slot,
                            double /*repeats*/) const {
  const Model& model = sensor(reading.member).model;
  const Share share = share_of(model, reading, peers_of(reading, slot));
  const double youth = 1 + kRateYouth / model.count;
  const double swing = std::max(swing_of(model), rates_.swing) * std::sqrt(youth);
  const double error = std::sqrt(dispersion(model) / (model.rates.peers + rates_.event));
  const double least = std::log(kLeastRateRatio) + std::min(kSwingSds * swing, kMostSwing) +
                       2 * std::min(error, 1.0);
  Bank gains{};
  for (size_t k = 0; k < 2 * kSizes; ++k) {
    const double log_ratio = (k < kSizes ? -least : least) * real(1 + k % kSizes);
    gains[k] = share.log_likelihood_ratio(log_ratio) / (dispersion(model) * youth);
  }
  return gains;
}

void RateFamily::learn(const Reading& reading, const Residual& /*residual*/, double moment) {
  Sensor& own = sensor(reading.member);
  Model& draft = own.draft;
  const size_t slot = slot_of(moment);
  const Pool peers = peers_of(reading, slot);
  const Share share = share_of(own.model, reading, peers);
  const double rest = 1 - share.share;
  const double factor = factor_of(draft.rates);
  const auto add = [](double& sum, double more) { sum += more - sum * (1 / kRateMemory); };
  add(draft.rates.own, reading.value * rest);
  add(draft.rates.peers, peers.events / peers.exposure * adjusted_exposure(reading) * rest);
  average(draft.level, reading.value / reading.exposure, ++draft.count);
  average(draft.curve, shared_.curves[slot], draft.count);
  average(draft.curve_variance, square(shared_.curves[slot] - draft.curve), draft.count);
  if (draft.count > kRateMemory) draft.drift += std::log(factor_of(draft.rates) / factor);
  // The first residuals show how wrong the factor was, and not how the counts vary.
  if (draft.count <= kBurnIn / 2) return;
  const double gap = share.events - share.mean();
  draft.ewma += (gap - draft.ewma) / kShortMemory;
  add(draft.rates.variance, share.mean() * rest);
  add(draft.rates.squares, square(gap));
  add(draft.rates.slow_squares, kSmoothing * square(draft.ewma));
  add(draft.rates.mean_squares, square(share.mean()));
}

void RateFamily::survey(const std::vector<size_t>& members, const std::vector<char>& trusted) {
  for (size_t i = 0; i < members.size(); ++i) {
    if (trusted[i] != 0) sensor(members[i]).model = sensor(members[i]).draft;
  }
  const auto healthy = [&](size_t j) -> const Model& {
    return episodes(j).empty() ? sensor(j).model : episodes(j).front().healthy;
  };
  const std::vector<double> dispersions =
      each(members, [&](size_t j) { return dispersion_of(healthy(j).rates); });
  // Bursts are rare, so most sequences may have shown none yet.
  rates_.dispersion = std::max(median(dispersions), mean_without_largest(dispersions));
  rates_.swing = median(each(members, [&](size_t j) { return swing_of(healthy(j)); }));
}

double RateFamily::drift(const Model& model) const { return model.drift / kRateTolerance; }

Model RateFamily::typical_model(const std::vector<size_t>& members) const {
  const std::vector<size_t> order =
      increasing_order(each(members, [&](size_t j) { return factor_of(sensor(j).model.rates); }));
  Model typical = sensor(members[order[order.size() / 2]]).model;
  typical.count = 0;
  return typical;
}

void RateFamily::move_effect(Model& model, double from, double to) const {
  model.rates.peers *= std::max(1 + to, kLeastEffect) / std::max(1 + from, kLeastEffect);
}

}  // namespace outseq::watch
