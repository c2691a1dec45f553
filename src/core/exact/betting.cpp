#include "betting.h"

#include "../base/simd/simd.h"

namespace outseq {
namespace {

// After a name, the test goes on while another sequence has this much evidence against the rest,
constexpr double kWorthWaiting = 3;
// but for at most this many times the rows that the latest name took.
constexpr double kLongestWait = 3;
// The two-phase test goes on to its second look if some sequence has this much.
constexpr double kWorthSecondPhase = 4;
// An autocorrelation is plain if it is above this,
constexpr double kPlainAutocorrelation = 0.2;
// and this many standard errors above 0.
constexpr double kPlainErrors = 4;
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
      moments(2 * sequences * variables, 0) {}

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
         named_at.size() == sequences() && moments.size() == 2 * sequences() * variables &&
         path.size() % (sequences() + 1) == 0 && stride > 0 && 2 * outliers().size() < sequences();
}

BettingTest::BettingTest(const Design& design, double alpha, BettingState& state, bool keeps_path)
    : schedule_(design.schedule),
      sizes_(design.settings(state.sequences())),
      bar_(std::log(real(state.sequences()) / alpha)),
      state_(state),
      keeps_path_(keeps_path),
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
  for (size_t i = 0; i < count * state_.variables; ++i) {
    const Sequence& item = rows.items[i / state_.variables];
    const double reading = item.values[row + i % state_.variables * item.stride];
    const double gap = reading - state_.moments[2 * i];
    state_.moments[2 * i] += gap / real(state_.rows);
    state_.moments[2 * i + 1] += gap * (reading - state_.moments[2 * i]);
  }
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
  std::vector<double> logs(stakes_.size());
  std::vector<double> others;
  for (size_t bet = 0; bet < stakes_.size(); ++bet) {
    const double* const shares = &state_.shares[(j * stakes_.size() + bet) * count];
    others.clear();
    for (const size_t k : in_play_) {
      if (k != j) others.push_back(shares[k]);
    }
    if (worst_set) std::sort(others.begin(), others.end(), std::greater<>());
    const size_t smallest = worst_set ? count - sizes_.largest : in_play_.size();
    double sum = shares[j];
    double worst = -HUGE_VAL;
    for (size_t size = 2; size <= in_play_.size(); ++size) {
      sum += others[size - 2];
      if (size >= smallest || size == in_play_.size()) worst = std::max(worst, sum / real(size));
    }
    logs[bet] = state_.gains[j * stakes_.size() + bet] - worst;
  }
  return log_mixture(logs.data());
}

double BettingTest::against_all(size_t j) const {
  return log_mixture(&state_.against_all[j * stakes_.size()]);
}

void BettingTest::look(bool last) {
  const size_t count = state_.sequences();
  double suspicion = -HUGE_VAL;
  for (bool named = true; named && count - in_play_.size() < sizes_.largest;) {
    suspicion = -HUGE_VAL;
    for (const size_t j : in_play_) {
      const double hopeful = log_bound(j, false);
      suspicion = std::max(suspicion, hopeful);
      if (hopeful > state_.evidence[j])
        state_.evidence[j] = std::max(state_.evidence[j], log_bound(j, true));
    }
    const auto strongest = std::max_element(
        in_play_.begin(), in_play_.end(),
        [&](size_t a, size_t b) { return state_.evidence[a] < state_.evidence[b]; });
    named = state_.evidence[*strongest] >= bar_;
    if (!named) break;
    state_.named_at[*strongest] = real(state_.rows);
    in_play_.erase(strongest);
    bets_.forget_scale();
  }
  const size_t names = count - in_play_.size();
  const double latest = *std::max_element(state_.named_at.begin(), state_.named_at.end());
  if (names == 0) {
    const auto promising = [&](size_t j) { return against_all(j) >= std::log(kWorthSecondPhase); };
    const bool two_phase = schedule_.last_rule == Rule::kFinal;
    if (last || (two_phase && std::none_of(in_play_.begin(), in_play_.end(), promising)))
      state_.verdict = Verdict::kNone;
  } else if (last || names == sizes_.largest ||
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

void BettingTest::advance(const Sequences& rows, Context& context) {
  const size_t available = rows.shortest();
  for (size_t row = 0; row < available && state_.verdict == Verdict::kGoOn; ++row) {
    settle_row(rows, row);
    while (state_.verdict == Verdict::kGoOn && schedule_.has(state_.looks) &&
           schedule_.length_at(state_.looks) <= state_.rows) {
      look(!schedule_.has(++state_.looks));
      const bool kept = (state_.looks - 1) % state_.stride == 0;
      const bool latest = row + 1 == available || state_.verdict != Verdict::kGoOn;
      if (keeps_path_ && (kept || latest || schedule_.step > 1)) record_path();
    }
    if (keeps_path_) context.report(real(row) / real(available));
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
    const double shift = square(gap) / std::max(usual, variance_of(j)) / 2;
    const double scale = square(std::log(ratio)) / 4;
    if (std::max(shift, scale) <= best) continue;
    best = std::max(shift, scale);
    // A sequence is named by about `bar_` in all, of which its first two moments must give a part.
    const bool explained = 4 * best * state_.named_at[j] >= bar_;
    const bool shifted = shift >= scale || square(gap) > usual;
    found = {!explained ? Direction::kOtherShape
             : shifted  ? (gap > 0 ? Direction::kHigher : Direction::kLower)
                        : (ratio > 1 ? Direction::kWider : Direction::kNarrower),
             v};
  }
  return found;
}

bool BettingTest::shows_memory() const {
  if (state_.rows < 3) return false;
  const double error = 1 / std::sqrt(real(state_.rows * in_play_.size()));
  return bets_.autocorrelation(in_play_) > std::max(kPlainAutocorrelation, kPlainErrors * error);
}

}  // namespace outseq
