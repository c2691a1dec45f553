#include "bet_detector.h"

#include "../exact/bets.h"
#include "../model/constants.h"
#include "../model/middle.h"

namespace outseq::watch {
namespace {

constexpr size_t kEveryone = SIZE_MAX;
constexpr double kIdleShare = 0.1;  // of moments at which peers agree, if that is their habit

// The likelihood ratios, up to a factor, of a normal u that has moved by 1/2, 1 or 2 either way,
// whose sd has doubled, or which has fallen to a half.
Bank weights_of(double u) {
  const double up = std::exp(u / 2);
  const double down = 1 / up;
  const double wider = std::exp(0.375 * u * u);
  return {down,
          square(down),
          square(square(down)),
          up,
          square(up),
          square(square(up)),
          wider,
          1 / square(square(wider))};
}

}  // namespace

// Every member that is known has its share, so that late readings find theirs.
double BetDetector::stake() const {
  size_t known = 0;
  for (const Member& member : state_.members)
    known += member.status != code(Status::kUnseen) ? 1 : 0;
  return 1 / real(known * state_.variables() * kSums);
}

// The readings of a moment that are outside episodes. Says whether there is anything to bet on.
bool BetDetector::gather_play(double moment) {
  values_.clear();
  size_t kept = 0;
  for (const Reading& reading : play_) {
    if (!episodes(reading.member).empty() || moment < sensor(reading.member).first_moment) continue;
    play_[kept++] = reading;
    values_.push_back(reading.value);
  }
  play_.resize(kept);
  return kept > 1 && std::any_of(values_.begin(), values_.end(),
                                 [&](double value) { return value != values_.front(); });
}

void BetDetector::settle(double centre, double scale, double stake, size_t only) {
  weights_.resize(play_.size());
  Bank per_mean{};
  for (size_t i = 0; i < play_.size(); ++i) {
    weights_[i] = weights_of(scaled_reading(play_[i].value, centre, scale));
    for (size_t k = 0; k < kSums; ++k) per_mean[k] += weights_[i][k];
  }
  for (double& one : per_mean) one = real(play_.size()) / one;
  for (size_t i = 0; i < play_.size(); ++i) {
    if (only != kEveryone && play_[i].member != only) continue;
    Sensor& own = sensor(play_[i].member);
    const Bank weights = weights_[i];
    const double time = play_[i].time;
    // The sums are the same products from their lowest point on, and only date the onset.
    for (size_t k = 0; k < kSums; ++k) {
      const double factor = weights[k] * per_mean[k];
      const double sum = own.sums[k];
      const double since = own.since[k];
      own.capital[k] = (own.capital[k] + stake) * factor;
      own.since[k] = sum > 1 ? since : time;
      own.sums[k] = (sum > 1 ? sum : 1) * factor;
    }
    if (sum_of(own.capital.data(), kSums) >= settings_.false_alarm_every)
      alarmed_.push_back(play_[i].member);
  }
}

void BetDetector::judge_moment(const std::vector<Reading>& peers, size_t fresh,
                               const std::vector<Reading>& readings) {
  const double moment = state_.clock.moments;
  const size_t slot = slot_of(moment);
  play_.assign(peers.begin(), peers.begin() + static_cast<std::ptrdiff_t>(fresh));
  const bool varies = gather_play(moment);
  const bool peers_move = most_move(play_);
  if (shared_.threshold == 0) shared_.threshold = std::log(settings_.false_alarm_every / stake());
  shared_.curves[slot] = values_.empty() ? kNever : median_in_place(values_);
  double& scale = shared_.bets.scale;
  if (varies) scale = next_scale(scale, ++shared_.moments, values_, shared_.curves[slot]);
  // A moment at which the peers agree may be a night, if they seldom do.
  average(shared_.bets.idle, varies ? 0 : 1, moment + 1);
  const bool tells = varies || shared_.bets.idle > kIdleShare;
  shared_.scales[slot] = tells && !values_.empty() ? std::max(scale, kSameValue) : 0;
  if (varies) settle(shared_.curves[slot], scale, stake(), kEveryone);
  for (const Reading& reading : readings) take(reading, moment, peers_move);
  raise_alarms(readings.back().time);
}

// It is held against all the readings of its moment that have come.
void BetDetector::take_late(const Reading& reading, double moment) {
  const size_t slot = slot_of(moment);
  const bool is_first = sensor(reading.member).judged_moment < moment;
  play_.clear();
  for (size_t j = 0; j < state_.members.size(); ++j) {
    const Reading other = j == reading.member ? reading : reading_at(j, slot);
    if (!std::isnan(other.value)) play_.push_back(other);
  }
  if (is_first && moment > shared_.bets.restarted_at && gather_play(moment)) {
    // The moment's own centre and scale have not seen this reading, and so cannot serve.
    const double centre = median_in_place(values_);
    settle(centre, shared_.scales[slot_of(moment - 1)], stake(), reading.member);
  }
  take(reading, moment, false);
  raise_alarms(reading.time);
}

void BetDetector::take(const Reading& reading, double moment, bool peers_move) {
  Sensor& own = sensor(reading.member);
  const size_t slot = slot_of(moment);
  const double repeats = repeats_of(own, reading.value, peers_move);
  count_step(own, reading, repeats);
  own.last_value = reading.value;
  own.last_moment = own.judged_moment = moment;
  own.model.count = kBurnIn;
  if (!(shared_.scales[slot] > 0)) return;
  if (episodes(reading.member).empty()) {
    if (slot % kSurveyEvery == 0) count_healthy(residual(own.model, reading, slot).score);
  } else if (look_for_end(reading, slot, repeats)) {
    own.first_moment = state_.clock.moments + 1;
  } else if (slot % kSurveyEvery == 0) {
    tell_if_due(reading.member, reading.time);
  }
}

// A fault that was in play has fed the others' bets against it, so all start again.
void BetDetector::raise_alarms(double now) {
  if (alarmed_.empty()) return;
  for (const size_t member : alarmed_) {
    Sensor& own = sensor(member);
    for (double& sum : own.sums) sum = std::log(sum);
    const auto bet = std::max_element(own.capital.begin(), own.capital.end()) - own.capital.begin();
    const auto [fault, start] = diagnose(member, static_cast<size_t>(bet));
    if (!are_counters(state_, index_)) open(member, fault, start, now, own.model);
  }
  alarmed_.clear();
  for (size_t j = 0; j < state_.members.size(); ++j) sensor(j).capital = sensor(j).sums = {};
  shared_.bets.restarted_at = state_.clock.moments;
  shared_.moments = std::min(shared_.moments, 1.0);
}

// It is no longer like its peers, so it stays out of play until it is.
void BetDetector::accept(size_t member, double time) {
  if (episodes(member).empty()) return;
  Episode kept = episodes(member).front();
  end_all(member, Happening::kAccepted, time);
  kept.number = 0;
  kept.accepted = 1;
  episodes(member).push_back(kept);
}

Residual BetDetector::residual(const Model& /*model*/, const Reading& reading, size_t slot) const {
  Residual out = {shared_.curves[slot], shared_.scales[slot]};
  out.z = (reading.value - out.expected) / out.noise;
  out.score = scaled_reading(reading.value, out.expected, out.noise) * (1 + kSameValue);
  return out;
}

double BetDetector::sensitivity(const Model& /*model*/, const Reading& /*reading*/,
                                size_t slot) const {
  return shared_.scales[slot];
}

}  // namespace outseq::watch
