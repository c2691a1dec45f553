#include "threshold.h"

#include "../../base/distributions.h"
#include "../../exact/permutation.h"

namespace outseq {
namespace {

// The allowances for short sequences are set at this level, so that the statistic that is
// permuted, and with it the p-value, does not depend on alpha.
constexpr double kAllowanceLevel = 0.05;
// Many peers say no more about the far tail of real offsets than this many do.
constexpr double kMostPeersBelieved = 20;

bool uneven(const arma::vec& lengths) { return lengths.max() > 1.1 * lengths.min(); }

std::vector<size_t> closest_first(const arma::vec& scores) {
  return increasing_order({scores.begin(), scores.end()});
}

// In how many directions the closest sequences differ from each other: the
// participation ratio of their centred inner products.
size_t directions_among(const Gram& gram, const arma::vec& scores, size_t variables) {
  const size_t count = std::min<size_t>(gram.size() - 1, 32);
  if (variables == 1) return 1;
  const std::vector<size_t> order = closest_first(scores);
  arma::mat products(count, count);
  for (size_t a = 0; a < count; ++a) {
    const size_t j = order[a];
    arma::vec column(gram.size(), arma::fill::zeros);
    gram.add_column(j, 1, column);
    column[j] = gram.within[j] + gram.diagonal[j];
    for (size_t b = 0; b < count; ++b) {
      products.at(b, a) = column[order[b]] / (gram.length[order[b]] * gram.length[j]);
    }
  }
  products.each_row() -= arma::mean(products, 0);
  products.each_col() -= arma::mean(products, 1);
  const double ratio = square(arma::trace(products)) / arma::accu(arma::square(products));
  return ratio > 1 ? static_cast<size_t>(std::min({ratio, real(variables), 8.0})) : 1;
}

}  // namespace

arma::vec scores_against_majority(const Gram& gram) {
  Pool everything;
  everything.reset(gram, {});
  arma::vec scores = everything.scores();
  if (gram.size() < 5) {
    std::vector<char> kept(gram.size(), 1);
    kept[scores.index_max()] = 0;
    everything.keep_only(kept);
    return everything.scores();
  }
  for (int round = 0; round < 2; ++round) {
    const std::vector<size_t> order = closest_first(scores);
    std::vector<char> kept(gram.size(), 0);
    for (size_t place = 0; place <= gram.size() / 2; ++place) kept[order[place]] = 1;
    Pool majority = everything;
    majority.keep_only(kept);
    scores = majority.scores();
  }
  return scores;
}

Threshold::Threshold(const Sequences& data, const Kernel& kernel, const Gram& gram,
                     double inflation, const Question& request, Context& context)
    : request_(request), sequences_(gram.size()) {
  const arma::vec within = gram.mean_within();
  chance_.ceiling = 2 * arma::median(within);
  if (request.identical) {
    permute(data, kernel, gram, context);
    return;
  }
  const arma::vec scores = scores_against_majority(gram);
  dimensions_ = real(directions_among(gram, scores, data.variables));
  if (request.permutations > 0) {
    permute(data, kernel, gram, context);
  } else {
    approximate_noise(gram, inflation);
  }
  chance_.tolerance = request.tolerance * kernel.bound;
  allow_for_spread(gram, scores);
}

// With uneven lengths, a first round of permutations sets the allowances.
void Threshold::permute(const Sequences& data, const Kernel& kernel, const Gram& gram,
                        Context& context) {
  const size_t count = request_.permutations;
  const Cutting cutting = {!request_.identical, request_.centering == Centering::kAlways,
                           kernel.has_features(data.variables)};
  Permutations permutations(cut_pieces(data, cutting), kernel, context);
  // Evidence above this order statistic is the same as a p-value within alpha.
  const auto rank_at = [&](double level) {
    const auto past = static_cast<size_t>(level * real(count + 1) * (1 + 1e-14));
    return std::clamp<size_t>(count + 1 - past, 1, count) - 1;
  };
  SearchSettings settings = request_.design.settings(sequences_);
  if (uneven(gram.length)) {
    const arma::vec noise = LengthAllowance::score_noise(gram.length);
    std::vector<double> largest = permutations.largest_scaled_score(noise, count, ~request_.seed);
    std::sort(largest.begin(), largest.end());
    chance_.allowance = {std::max(0.0, largest[rank_at(kAllowanceLevel)]), noise.min()};
    settings.allowance = chance_.allowance.at(gram.length);
  }
  permuted_ = permutations.largest_h(settings, count, request_.seed);
  std::sort(permuted_.begin(), permuted_.end());
  chance_.noise = std::max(0.0, permuted_[rank_at(request_.alpha)]);
  // The rate at which the formula would have given the noise at a fixed level.
  const arma::vec noise = LengthAllowance::score_noise(gram.length);
  variance_ = std::max(0.0, permuted_[rank_at(kAllowanceLevel)]) / noise.min() /
              square(normal_quantile(kAllowanceLevel / real(sequences_)));
}

// A score is a weighted sum of squared normals, less its mean for independent
// readings. One square with all the weight is the worst case.
double Threshold::noise_rate() const {
  const double multiple = f_quantile(request_.alpha / real(sequences_), dimensions_, 1e4);
  return variance_ * std::max(0.0, inflation_ * multiple - 1);
}

arma::vec Threshold::distance_errors(const Gram& gram) const {
  return arma::sqrt(variance_ * inflation_ * LengthAllowance::score_noise(gram.length));
}

void Threshold::approximate_noise(const Gram& gram, double inflation) {
  const arma::vec own = gram.diagonal / gram.length - gram.mean_within();
  const arma::vec noise = LengthAllowance::score_noise(gram.length);
  variance_ = std::max(0.0, arma::median(own));
  inflation_ = inflation;
  least_noise_ = uneven(gram.length) ? noise.min() : noise.max();
  const double rate = noise_rate();
  chance_.noise = rate * least_noise_;
  if (uneven(gram.length)) chance_.allowance = {rate, least_noise_};
}

// A score is a squared distance, so the mean of the healthy ones is the square
// of their spread. The healthy set grows outward from the closest majority.
void Threshold::allow_for_spread(const Gram& gram, const arma::vec& scores) {
  const arma::vec allowance = chance_.allowance.at(gram.length);
  const arma::vec allowed = allowance.is_empty() ? scores : arma::vec(scores - allowance);
  const std::vector<size_t> order = closest_first(allowed);
  const SearchSettings sizes = request_.design.settings(sequences_);
  const double least = chance_.noise + chance_.tolerance;
  const double noise = variance_ * inflation_ * least_noise_;
  double sum = 0;
  double weight = 0;
  for (size_t kept = 1; kept + sizes.smallest <= sequences_; ++kept) {
    const size_t j = order[kept - 1];
    sum += gram.length[j] * scores[j];
    weight += gram.length[j];
    const bool last = kept + sizes.smallest == sequences_;
    const double next = allowed[order[kept]];
    if (!last && (kept + sizes.largest < sequences_ || next <= least)) continue;
    // Scores have their noise taken off, but few peers can agree by luck.
    const double luck = noise / real(std::min<size_t>(kept - 1, 4));
    const double df = dimensions_ * std::min(real(kept - 1), kMostPeersBelieved);
    const double multiple = f_quantile(request_.alpha / real(sequences_), dimensions_, df);
    chance_.spread = (1 + 1 / real(kept)) * multiple * std::max(0.0, sum / weight + luck);
    suspects_ = sequences_ - kept;
    if (next > chance_.lambda()) return;
  }
}

double Threshold::p_value(double largest_h) const {
  const double tie = kTie * request_.design.kernel.bound;
  if (!(largest_h > tie)) return 1;
  const auto as_strong =
      permuted_.end() - std::lower_bound(permuted_.begin(), permuted_.end(), largest_h - tie);
  return static_cast<double>(1 + as_strong) / real(1 + permuted_.size());
}

}  // namespace outseq
