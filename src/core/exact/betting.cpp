#include "betting.h"

#include <cstring>

#include "../base/simd/simd.h"
#include "dependence.h"

namespace outseq {
namespace {

// After a name, the test goes on while another sequence has this much evidence against the rest,
constexpr double kWorthWaiting = 3;
// but for at most this many times the rows that the latest name took.
constexpr double kLongestWait = 3;
// The two-phase test goes on to its second look if some sequence has this much.
constexpr double kWorthSecondPhase = 4;
// A referee sees this many of the latest rows. After it has withheld a name, it is asked again once
// the rows have grown by this share, or by half of those that it sees.
constexpr size_t kRefereeRows = 512;
constexpr double kGrowthBetweenAsks = 0.5;
constexpr size_t kMomentFields = sizeof(RunningMoments) / sizeof(double);
constexpr size_t kMostPathLooks = 128;

}  // namespace

BettingState::BettingState(size_t sequences, size_t of_variables)
    : variables(of_variables),
      memory(Bets::memory_size(sequences, variables), 0),
      gains(sequences * Bets::count(variables), 0),
      shares(gains.size() * sequences, 0),
      against_all(gains),
      evidence(sequences, 0),
      named_at(evidence),
      moments(kMomentFields * sequences * variables, 0) {}

RunningMoments BettingState::moments_of(size_t sequence, size_t variable) const {
  RunningMoments own{};
  std::memcpy(&own, &moments[kMomentFields * (sequence * variables + variable)], sizeof own);
  return own;
}

std::vector<size_t> BettingState::outliers() const {
  std::vector<size_t> named;
  for (size_t j = 0; j < sequences(); ++j) {
    if (named_at[j] > 0) named.push_back(j);
  }
  return named;
}

bool BettingState::is_consistent() const {
  const auto finite = [](const std::vector<double>& x) {
    return std::none_of(x.begin(), x.end(), [](double one) { return std::isnan(one); });
  };
  return memory.size() == Bets::memory_size(sequences(), variables) && finite(memory) &&
         gains.size() == sequences() * Bets::count(variables) && finite(shares) &&
         shares.size() == gains.size() * sequences() && against_all.size() == gains.size() &&
         named_at.size() == sequences() &&
         moments.size() == kMomentFields * sequences() * variables &&
         recent.size() % (sequences() * variables) == 0 && path.size() % (sequences() + 1) == 0 &&
         stride > 0 && 2 * outliers().size() < sequences();
}

BettingTest::BettingTest(BettingRules rules, BettingState& state)
    : rules_(std::move(rules)),
      schedule_(rules_.design.schedule),
      sizes_(rules_.design.settings(state.sequences())),
      bar_(std::log(real(state.sequences()) / rules_.alpha)),
      state_(state),
      bets_(state.sequences(), state.variables, state.memory.data()),
      stakes_(bets_.stakes()) {
  for (size_t j = 0; j < state.sequences(); ++j) {
    if (state.named_at[j] == 0) in_play_.push_back(j);
  }
}

// c is the mean that the smallest set would have, were its other members typical.
void BettingTest::settle_row(const Sequences& rows, size_t row) {
  const size_t count = state_.sequences();
  const double smallest_set = real(count - sizes_.largest);
  bets_.take_row(rows, row, in_play_);
  std::vector<double> weights(count);
  for (const size_t j : in_play_) {
    for (size_t bet = 0; bet < stakes_.size(); ++bet) {
      bets_.weigh(bet, j, weights.data());
      double others = 0;
      for (const size_t k : in_play_) others += k == j ? 0 : weights[k];
      const double c =
          (weights[j] + (smallest_set - 1) * others / real(in_play_.size() - 1)) / smallest_set;
      const size_t place = j * stakes_.size() + bet;
      state_.gains[place] += std::log(weights[j] / c) + 1;
      state_.against_all[place] +=
          std::log(weights[j] * real(in_play_.size()) / (weights[j] + others));
      simd::routines().add_scaled(weights.data(), 1 / c, count, &state_.shares[place * count]);
    }
  }
  bets_.learn(in_play_);
  ++state_.rows;
}

void BettingTest::remember_row(const Sequences& rows, size_t row) {
  const size_t count = state_.sequences();
  std::vector<double> sorted;
  for (size_t v = 0; v < state_.variables; ++v) {
    const auto reading = [&](size_t j) {
      return rows.items[j].values[row + v * rows.items[j].stride];
    };
    sorted.clear();
    for (size_t j = 0; j < count; ++j) {
      if (rules_.referee) state_.recent.push_back(reading(j));
      if (!std::isnan(reading(j))) sorted.push_back(reading(j));
    }
    std::sort(sorted.begin(), sorted.end());
    for (size_t j = 0; j < count; ++j) {
      const double y = reading(j);
      if (std::isnan(y)) continue;
      RunningMoments own = state_.moments_of(j, v);
      const double step = y - own.mean;
      own.mean += step / ++own.count;
      own.squares += step * (y - own.mean);
      if (sorted.size() > 1) {
        const auto other = [&](size_t place) {
          return sorted[sorted[place] < y ? place : place + 1];
        };
        const double gap =
            y - (other((sorted.size() - 2) / 2) / 2 + other((sorted.size() - 1) / 2) / 2);
        ++own.gaps;
        own.gap_sum += gap;
        own.gap_squares += square(gap);
      }
      std::memcpy(&state_.moments[kMomentFields * (j * state_.variables + v)], &own, sizeof own);
    }
  }
  // Dropping many rows at once keeps each row cheap.
  const size_t kept = kRefereeRows * count * state_.variables;
  if (state_.recent.size() >= kept + kept / 4)
    state_.recent.erase(state_.recent.begin(),
                        state_.recent.end() - static_cast<std::ptrdiff_t>(kept));
}

// Which sequences may be named. None may if the referee was asked only lately.
std::vector<char> BettingTest::ask_referee(bool now) {
  const size_t count = state_.sequences();
  const size_t width = count * state_.variables;
  const size_t length = std::min(kRefereeRows, state_.recent.size() / width);
  const double wait = std::min(kGrowthBetweenAsks * real(state_.asked_at), real(kRefereeRows) / 2);
  if (!rules_.referee || length < 2 || (!now && real(state_.rows - state_.asked_at) < wait))
    return std::vector<char>(count, rules_.referee ? 0 : 1);
  state_.asked_at = state_.rows;
  const double* const first = state_.recent.data() + state_.recent.size() - length * width;
  std::vector<double> columns(length * width);
  for (size_t i = 0; i < columns.size(); ++i) columns[i] = first[i % length * width + i / length];
  Sequences recent = {{}, state_.variables, true};
  for (size_t j = 0; j < count; ++j)
    recent.items.push_back({&columns[j * length], length, count * length});
  return rules_.referee(recent);
}

double BettingTest::log_mixture(const double* logs) const {
  const double largest = *std::max_element(logs, logs + stakes_.size());
  double total = 0;
  for (size_t bet = 0; bet < stakes_.size(); ++bet)
    total += stakes_[bet] * std::exp(logs[bet] - largest);
  return largest + std::log(total);
}

// Up to the first false name, those that were named are outliers, so the healthy set is in play.
// Without `worst_set`, the bound is that for all in play.
double BettingTest::log_bound(size_t j, bool worst_set) const {
  const size_t count = state_.sequences();
  const size_t bets = stakes_.size();
  const size_t smallest =
      worst_set ? std::min(count - sizes_.largest, in_play_.size()) : in_play_.size();
  std::vector<double> logs((in_play_.size() - smallest + 1) * bets);  // by size and bet
  std::vector<double> others;
  for (size_t bet = 0; bet < bets; ++bet) {
    const double* const shares = &state_.shares[(j * bets + bet) * count];
    others.clear();
    for (const size_t k : in_play_) {
      if (k != j) others.push_back(shares[k]);
    }
    if (worst_set) std::sort(others.begin(), others.end(), std::greater<>());
    double sum = shares[j];
    for (size_t size = 2; size <= in_play_.size(); ++size) {
      sum += others[size - 2];
      if (size >= smallest)
        logs[(size - smallest) * bets + bet] = state_.gains[j * bets + bet] - sum / real(size);
    }
  }
  double least = HUGE_VAL;
  for (size_t size = smallest; size <= in_play_.size(); ++size) {
    least = std::min(
        least, log_mixture(&logs[(size - smallest) * bets]) + std::log(real(count) / real(size)));
  }
  return least;
}

double BettingTest::against_all(size_t j) const {
  return log_mixture(&state_.against_all[j * stakes_.size()]);
}

bool BettingTest::has_wanted_name() const {
  const std::vector<size_t> named = state_.outliers();
  return std::any_of(named.begin(), named.end(), [&](size_t j) {
    const auto [direction, variable] = difference(j);
    return is_wanted(direction, rules_.wanted, variable);
  });
}

void BettingTest::look(bool last) {
  const size_t count = state_.sequences();
  const bool two_phase = schedule_.last_rule == Rule::kFinal;
  double suspicion = -HUGE_VAL;
  std::vector<char> allowed;
  while (count - in_play_.size() < sizes_.largest) {
    suspicion = -HUGE_VAL;
    auto strongest = in_play_.end();
    for (auto j = in_play_.begin(); j != in_play_.end(); ++j) {
      double& evidence = state_.evidence[*j];
      const double hopeful = log_bound(*j, false);
      suspicion = std::max(suspicion, hopeful);
      if (hopeful > evidence) evidence = std::max(evidence, log_bound(*j, true));
      if (evidence < bar_) continue;
      if (allowed.empty()) allowed = ask_referee(last || two_phase);
      if (allowed[*j] != 0 &&
          (strongest == in_play_.end() || evidence > state_.evidence[*strongest]))
        strongest = j;
    }
    if (strongest == in_play_.end()) break;
    state_.named_at[*strongest] = real(state_.rows);
    in_play_.erase(strongest);
    bets_.forget_scale();
  }
  const size_t names = count - in_play_.size();
  const double latest = *std::max_element(state_.named_at.begin(), state_.named_at.end());
  const bool must_stop = last || names == sizes_.largest;
  if (names == 0 || !has_wanted_name()) {
    const auto promising = [&](size_t j) { return against_all(j) >= std::log(kWorthSecondPhase); };
    const bool gives_up =
        two_phase && names == 0 && std::none_of(in_play_.begin(), in_play_.end(), promising);
    if (must_stop || gives_up) state_.verdict = Verdict::kNone;
  } else if (must_stop ||
             (names >= sizes_.smallest && (suspicion < std::log(kWorthWaiting) ||
                                           real(state_.rows) >= kLongestWait * latest))) {
    state_.verdict = Verdict::kOutliers;
  }
}

// The latest look is always there. When the path is full, every other look is dropped.
void BettingTest::record_path() {
  std::vector<double>& path = state_.path;
  const size_t width = state_.sequences() + 1;
  if (!path.empty() && (state_.looks - 2) % state_.stride != 0) path.resize(path.size() - width);
  if (path.size() >= kMostPathLooks * width) {
    for (size_t i = 1; i < kMostPathLooks / 2; ++i)
      std::copy_n(&path[2 * i * width], width, &path[i * width]);
    path.resize(kMostPathLooks / 2 * width);
    state_.stride *= 2;
  }
  path.push_back(real(state_.rows));
  for (size_t j = 0; j < state_.sequences(); ++j)
    path.push_back(state_.named_at[j] > 0 ? state_.evidence[j] : log_bound(j, true));
}

void BettingTest::advance(const Sequences& rows, bool more_may_come, Context& context) {
  const size_t available = rows.shortest();
  for (size_t row = 0; row < available && state_.verdict == Verdict::kGoOn; ++row) {
    settle_row(rows, row);
    remember_row(rows, row);
    while (state_.verdict == Verdict::kGoOn && schedule_.has(state_.looks) &&
           schedule_.length_at(state_.looks) <= state_.rows) {
      look(!schedule_.has(++state_.looks));
      const bool kept = (state_.looks - 1) % state_.stride == 0;
      const bool latest = row + 1 == available || state_.verdict != Verdict::kGoOn;
      if (kept || latest || schedule_.step > 1) record_path();
    }
    if (!more_may_come) context.report(real(row) / real(available));
    context.poll();
  }
}

std::pair<Direction, size_t> BettingTest::difference(size_t j) const {
  // Each is about the log likelihood ratio that one reading gives for that difference.
  double best = -1;
  std::pair<Direction, size_t> found;
  for (size_t v = 0; v < state_.variables; ++v) {
    const auto variance_of = [&](size_t k) {
      return bets_.mean_square_of(k, v) - square(bets_.mean_of(k, v)) + 1e-3;
    };
    const double usual = mean(each(in_play_, variance_of));
    const double gap =
        bets_.mean_of(j, v) - mean(each(in_play_, [&](size_t k) { return bets_.mean_of(k, v); }));
    const double ratio = variance_of(j) / usual;
    double shift = square(gap) / std::max(usual, variance_of(j)) / 2;
    double scale = square(std::log(ratio)) / 4;
    // Of two categories that tell the same, the one that is read more often is named.
    const bool category = v < rules_.families.size() && rules_.families[v] == Family::kCategory;
    if (category) shift *= gap > 0 ? 1.01 : 1;
    if (category) scale = 0;
    if (!(std::max(shift, scale) > best)) continue;
    best = std::max(shift, scale);
    // A sequence is named by about `bar_` in all, of which its first two moments must give a part.
    const bool explained = category || 4 * best * state_.named_at[j] >= bar_;
    const bool shifted = shift >= scale || square(gap) > usual;
    found = {!explained ? Direction::kOtherShape
             : shifted  ? (gap > 0 ? Direction::kHigher : Direction::kLower)
                        : (ratio > 1 ? Direction::kWider : Direction::kNarrower),
             v};
  }
  return found;
}

bool BettingTest::shows_memory() const {
  return state_.rows >= 3 &&
         is_plain_memory(bets_.autocorrelation(in_play_), real(state_.rows * in_play_.size()));
}

}  // namespace outseq
