#include "bets.h"

#include <array>
#include <utility>

#include "../base/order.h"

namespace outseq {
namespace {

// The scale is a mean deviation over about this many rows, times sqrt(pi / 2).
constexpr double kScaleMemory = 32;
constexpr double kDeviationToSd = 1.25;

// w(u) = exp(slope * u + curve * u^2), the likelihood ratio of a shift or a change of scale.
struct FixedBet {
  double slope;
  double curve;
  double stake;
};
constexpr std::array<FixedBet, 6> kFixedBets = {{{0.8, 0, 0.12},
                                                 {-0.8, 0, 0.12},
                                                 {1.5, 0, 0.14},
                                                 {-1.5, 0, 0.14},
                                                 {0, 0.4, 0.16},
                                                 {0, -1, 0.08}}};

// w_j(u) = the ratio of j's density so far to that of all, smoothed with these bandwidths.
struct LearntBet {
  double bandwidth;
  double stake;
};
constexpr std::array<LearntBet, 2> kLearntBets = {{{0.8, 0.08}, {0.3, 0.08}}};
constexpr size_t kDensityNodes = 33;  // at which a density is kept
// What is learnt starts as if this many readings had been like the peers'.
constexpr double kPriorReadings = 6;

// One more bet is on the shift seen so far in all variables: w_j(u) = exp(mean_j . u).
constexpr double kMeanBetStake = 0.08;
constexpr double kJointMeanBetStake = 0.4;  // with several variables

constexpr size_t kBetsPerVariable = kFixedBets.size() + kLearntBets.size();

// The places in memory of what is kept for each variable, and for each sequence of it.
enum SharedPlace : size_t { kScale, kScaleRows, kRows, kSharedDensities };
enum OwnPlace : size_t { kSum, kSquares, kLagged, kLast, kOwnDensities };
constexpr size_t kSharedSize = kSharedDensities + kLearntBets.size() * kDensityNodes;
constexpr size_t kOwnSize = kOwnDensities + kLearntBets.size() * kDensityNodes;

double node_place(double u) { return (u / kLargestScaled + 1) / 2 * real(kDensityNodes - 1); }

double density_at(const double* nodes, double u) {
  const double place = node_place(u);
  const size_t node = std::min(static_cast<size_t>(place), kDensityNodes - 2);
  return nodes[node] + (place - real(node)) * (nodes[node + 1] - nodes[node]);
}

// The mean of the middle half.
double midmean(std::vector<double>& x) {
  std::sort(x.begin(), x.end());
  const size_t outer = (x.size() + 1) / 4;
  return std::accumulate(
      x.data() + outer, x.data() + x.size() - outer, 0.0,
      [&](double sum, double one) { return sum + one / real(x.size() - 2 * outer); });
}

}  // namespace

double next_scale(double scale, double rows, const std::vector<double>& row, double centre) {
  const double most = scale > 0 ? std::min(kLargestScaled * scale, 1e300) : 1e300;
  double deviations = 0;
  for (const double y : row) deviations += std::min(kDeviationToSd * std::abs(y - centre), most);
  return scale + (deviations / real(row.size()) - scale) / std::min(rows, kScaleMemory);
}

Bets::Bets(size_t sequences, size_t variables, double* memory)
    : sequences_(sequences),
      variables_(variables),
      memory_(memory),
      whole_(variables),
      scaled_(sequences * variables),
      fixed_(scaled_.size() * kFixedBets.size()) {}

size_t Bets::memory_size(size_t sequences, size_t variables) {
  return variables * (kSharedSize + sequences * kOwnSize);
}

size_t Bets::count(size_t variables) { return variables * kBetsPerVariable + 1; }

double* Bets::shared(size_t variable) const {
  return memory_ + variable * memory_size(sequences_, 1);
}

double* Bets::own(size_t j, size_t variable) const {
  return shared(variable) + kSharedSize + j * kOwnSize;
}

std::vector<double> Bets::stakes() const {
  std::vector<double> stakes;
  for (size_t v = 0; v < variables_; ++v) {
    for (const FixedBet& bet : kFixedBets) stakes.push_back(bet.stake / real(variables_));
    for (const LearntBet& bet : kLearntBets) stakes.push_back(bet.stake / real(variables_));
  }
  stakes.push_back(variables_ > 1 ? kJointMeanBetStake : kMeanBetStake);
  const double total = std::accumulate(stakes.begin(), stakes.end(), 0.0);
  return each(stakes, [&](double stake) { return stake / total; });
}

size_t Bets::variable_of(size_t bet) const { return bet / kBetsPerVariable; }

void Bets::take_row(const Sequences& data, size_t row, const std::vector<size_t>& in_play) {
  for (size_t v = 0; v < variables_; ++v) {
    const auto reading = [&](size_t k) {
      return data.items[k].values[row + v * data.items[k].stride];
    };
    scratch_ = each(in_play, reading);
    whole_[v] = std::isnan(std::accumulate(scratch_.begin(), scratch_.end(), 0.0)) ? 0 : 1;
    if (whole_[v] == 0) {
      std::fill_n(&scaled_[v * sequences_], sequences_, 0);
      std::fill_n(&fixed_[v * kFixedBets.size() * sequences_], kFixedBets.size() * sequences_, 1);
      continue;
    }
    const double centre = midmean(scratch_);
    double& scale = shared(v)[kScale];
    scale = next_scale(scale, ++shared(v)[kScaleRows], scratch_, centre);
    for (size_t k = 0; k < sequences_; ++k) {
      const double u = scaled_reading(reading(k), centre, scale);
      scaled_[v * sequences_ + k] = u;
      for (size_t b = 0; b < kFixedBets.size(); ++b) {
        fixed_[(v * kFixedBets.size() + b) * sequences_ + k] =
            std::exp((kFixedBets[b].slope + kFixedBets[b].curve * u) * u);
      }
    }
  }
}

void Bets::weigh(size_t bet, size_t j, double* out) const {
  const size_t v = variable_of(bet);
  const size_t kind = bet % kBetsPerVariable;
  if (v == variables_) {
    std::fill_n(out, sequences_, 0);
    for (size_t other = 0; other < variables_; ++other) {
      const double slope = own(j, other)[kSum] /
                           (shared(other)[kRows] + kPriorReadings * std::sqrt(real(variables_)));
      for (size_t k = 0; k < sequences_; ++k) out[k] += slope * scaled_[other * sequences_ + k];
    }
    constexpr double kLargestExponent = 50;
    for (size_t k = 0; k < sequences_; ++k)
      out[k] = std::exp(std::clamp(out[k], -kLargestExponent, kLargestExponent));
  } else if (kind < kFixedBets.size()) {
    std::copy_n(&fixed_[(v * kFixedBets.size() + kind) * sequences_], sequences_, out);
  } else {
    // Where nobody has read yet, the ratio tends to 1.
    constexpr double kLeastDensity = 0.01;
    const size_t nodes = (kind - kFixedBets.size()) * kDensityNodes;
    for (size_t k = 0; k < sequences_; ++k) {
      const double u = scaled_[v * sequences_ + k];
      const double all = density_at(shared(v) + kSharedDensities + nodes, u);
      const double prior = kPriorReadings * all / std::max(shared(v)[kRows], 1.0) + kLeastDensity;
      out[k] = (density_at(own(j, v) + kOwnDensities + nodes, u) + prior) / (all + prior);
    }
  }
}

// A reading adds Epanechnikov's kernel, whose sd is the bandwidth, to the densities.
void Bets::learn(const std::vector<size_t>& in_play) {
  for (size_t v = 0; v < variables_; ++v) {
    if (whole_[v] == 0) continue;
    ++shared(v)[kRows];
    for (size_t j = 0; j < sequences_; ++j) {
      const double u = scaled_[v * sequences_ + j];
      double* const mine = own(j, v);
      mine[kSum] += u;
      mine[kSquares] += u * u;
      mine[kLagged] += u * std::exchange(mine[kLast], u);
    }
    for (const size_t j : in_play) {
      const double place = node_place(scaled_[v * sequences_ + j]);
      for (size_t b = 0; b < kLearntBets.size(); ++b) {
        const double reach =
            std::sqrt(5.0) * (node_place(kLearntBets[b].bandwidth) - node_place(0));
        for (size_t node = 0; node < kDensityNodes; ++node) {
          const double height = std::max(0.0, 1 - square((real(node) - place) / reach));
          own(j, v)[kOwnDensities + b * kDensityNodes + node] += height;
          shared(v)[kSharedDensities + b * kDensityNodes + node] += height / real(in_play.size());
        }
      }
    }
  }
}

void Bets::forget_scale() {
  for (size_t v = 0; v < variables_; ++v)
    shared(v)[kScaleRows] = std::min(shared(v)[kScaleRows], 1.0);
}

double Bets::mean_of(size_t j, size_t variable) const {
  return own(j, variable)[kSum] / shared(variable)[kRows];
}

double Bets::mean_square_of(size_t j, size_t variable) const {
  return own(j, variable)[kSquares] / shared(variable)[kRows];
}

// About each sequence's own mean, plus the bias 1 / n of that.
double Bets::autocorrelation(const std::vector<size_t>& in_play) const {
  double largest = 0;
  for (size_t v = 0; v < variables_; ++v) {
    const double rows = shared(v)[kRows];
    if (rows < 3) continue;
    double lagged = 0;
    double squares = 0;
    for (const size_t j : in_play) {
      lagged += own(j, v)[kLagged] / (rows - 1) - square(mean_of(j, v));
      squares += mean_square_of(j, v) - square(mean_of(j, v));
    }
    if (squares > 1e-9) largest = std::max(largest, lagged / squares + 1 / rows);
  }
  return largest;
}

}  // namespace outseq
