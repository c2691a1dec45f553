#include "sizes.h"

#include "../base/distributions.h"
#include "../model/constants.h"

namespace outseq {
namespace {

constexpr int kBackfittingRounds = 3;

// A reading is offset + weight * (its moment's effect + its sequence's effect) + noise. With an
// exposure the weight is the expected count, so that the effects are ratios.
class TwoWayFit {
 public:
  TwoWayFit(const Series& series, const Expectation& known, bool by_moment)
      : series_(series), totals_(series.readings.size()) {
    const bool rates = series.exposure.size() > 0;
    if (!known.expected.empty()) (rates ? weights_ : offsets_) = &known.expected;
    if (!rates && !known.gain.empty()) weights_ = &known.gain;
    add_up();
    // Where all have every moment alike, the moments' effects cancel.
    if (!by_moment || (series.timeline->regular() && weights_ == nullptr)) return;
    for (int round = 0; round < kBackfittingRounds; ++round) {
      fit_moments(round == 0);
      add_up();
    }
  }

  struct Totals {
    std::array<double, kBatches> left{};  // by batch: what the offsets and the moments leave
    std::array<double, kBatches> weight{};

    double all_weight() const { return std::accumulate(weight.begin(), weight.end(), 0.0); }
    double effect() const { return std::accumulate(left.begin(), left.end(), 0.0) / all_weight(); }
  };

  const Totals& of(size_t sequence) const { return totals_[sequence]; }
  bool fitted_moments() const { return !moments_.empty(); }

 private:
  double left_at(size_t j, size_t i) const {
    return series_.readings.items[j].values[i] - (offsets_ != nullptr ? (*offsets_)[j][i] : 0);
  }
  double weight_at(size_t j, size_t i) const { return weights_ != nullptr ? (*weights_)[j][i] : 1; }

  void add_up() {
    const bool plain = offsets_ == nullptr && weights_ == nullptr && moments_.empty();
    for (size_t j = 0; j < totals_.size(); ++j) {
      const Sequence& item = series_.readings.items[j];
      Totals& own = totals_[j] = {};
      for (size_t b = 0; b < kBatches; ++b) {
        const size_t first = b * item.length / kBatches;
        const size_t end = (b + 1) * item.length / kBatches;
        if (plain) {
          own.left[b] = sum_of(item.values + first, end - first);
          own.weight[b] = real(end - first);
        }
        for (size_t i = first; i < end && !plain; ++i) {
          const double shared = moments_.empty() ? 0 : moments_[series_.timeline->moment(j, i)];
          own.left[b] += left_at(j, i) - weight_at(j, i) * shared;
          own.weight[b] += weight_at(j, i);
        }
      }
    }
  }

  void fit_moments(bool first_round) {
    moments_.assign(series_.timeline->moments(), 0);
    std::vector<double> weights = moments_;
    for (size_t j = 0; j < totals_.size(); ++j) {
      const double effect = first_round || totals_[j].all_weight() == 0 ? 0 : totals_[j].effect();
      for (size_t i = 0; i < series_.readings.items[j].length; ++i) {
        if (weight_at(j, i) == 0) continue;
        moments_[series_.timeline->moment(j, i)] += left_at(j, i) - weight_at(j, i) * effect;
        weights[series_.timeline->moment(j, i)] += weight_at(j, i);
      }
    }
    for (size_t t = 0; t < weights.size(); ++t) moments_[t] /= weights[t] > 0 ? weights[t] : 1;
  }

  const Series& series_;
  const PerReading* offsets_ = nullptr;
  const PerReading* weights_ = nullptr;
  std::vector<double> moments_;
  std::vector<Totals> totals_;
};

template <typename Of>
double typical_of_healthy(const std::vector<Row>& rows, Of of) {
  std::vector<double> values;
  values.reserve(rows.size());
  for (size_t j = 0; j < rows.size(); ++j) {
    if (!rows[j].found) values.push_back(of(j));
  }
  return median_of_known(std::move(values));
}

// In long data it is of an even sample, as it only compares spreads.
double sd_of(const Sequence& item) {
  if (item.length < 2) return kUnknown;
  const size_t count = item.length > kMostRows ? kSpreadSample : item.length;
  return std::sqrt(variance(even_sample(item.values, item.length, count)));
}

}  // namespace

std::vector<Size> sizes_of(const Series& series, const Expectation& known, bool shared_curve,
                           const std::vector<Row>& rows) {
  static const std::array<double, kBatches + 1> quantiles = [] {
    std::array<double, kBatches + 1> by_batches = {kUnknown, kUnknown};
    for (size_t b = 2; b <= kBatches; ++b)
      by_batches[b] = student_quantile(kOutsideInterval, real(b - 1));
    return by_batches;
  }();
  const bool rates = series.exposure.size() > 0;
  const TwoWayFit fit(series, known, shared_curve);
  const double typical = typical_of_healthy(rows, [&](size_t j) { return fit.of(j).effect(); });
  // What all share in a batch is no error of a difference.
  std::array<double, kBatches> shared{};
  for (size_t b = 0; b < kBatches && shared_curve && !fit.fitted_moments(); ++b) {
    shared[b] = typical_of_healthy(rows, [&](size_t j) {
      return fit.of(j).left[b] / fit.of(j).weight[b] - fit.of(j).effect();
    });
  }
  std::vector<Size> sizes(rows.size());
  for (size_t j = 0; j < rows.size(); ++j) {
    const Sequence& item = series.readings.items[j];
    const TwoWayFit::Totals& own = fit.of(j);
    const double total = known.expected.empty() && !fit.fitted_moments()
                             ? own.effect() * real(item.length)
                             : sum_of(item.values, item.length);
    const double out_of =
        rates ? sum_of(series.exposure.items[j].values, item.length) : real(item.length);
    Size& size = sizes[j];
    size.readings = real(item.length);
    size.measure = rates ? Measure::kRate : Measure::kMean;
    size.value = total / out_of;
    size.reference = size.value - (own.effect() - typical) * own.all_weight() / out_of;
    if (!rates) size.sd = sd_of(item);
    double squares = 0;
    size_t batches = 0;
    for (size_t b = 0; b < kBatches; ++b) {
      if (!(own.weight[b] > 0)) continue;
      squares += square(own.left[b] - own.weight[b] * (own.effect() + shared[b]));
      ++batches;
    }
    // The median of k peers has about the variance 2 / k of one's.
    const double variance =
        squares * real(batches) / (real(batches) - 1) * (1 + 2 / real(rows.size() - 1));
    size.margin = quantiles[batches] * std::sqrt(variance) / out_of;
    if (rates && series.family != Family::kContinuous)
      size.margin = std::fmax(size.margin, kNormalMargin * std::sqrt(total + 1) / out_of);
  }
  const double peers_sd = typical_of_healthy(rows, [&](size_t j) { return sizes[j].sd; });
  for (Size& size : sizes) size.peers_sd = peers_sd;
  standardise(sizes, rows);
  return sizes;
}

std::vector<Size> sizes_of(const Model& model, bool shared_curve, const std::vector<Row>& rows) {
  std::vector<Size> sizes = sizes_of(model.given, model.from_covariates, shared_curve, rows);
  if (!model.past) return sizes;
  const std::vector<Size> by_past = sizes_of(model.given, model.known(true), shared_curve, rows);
  for (size_t j = 0; j < rows.size(); ++j) {
    if (model.has_past(j)) sizes[j] = by_past[j];
  }
  return sizes;
}

// Where the others agree exactly, the sequence's own standard error is the yardstick.
void standardise(std::vector<Size>& sizes, const std::vector<Row>& rows) {
  const auto is_healthy = [&](size_t j) { return !rows[j].found && !std::isnan(sizes[j].gap()); };
  double count = 0;
  double sum = 0;
  double squares = 0;
  for (size_t j = 0; j < rows.size(); ++j) {
    if (!is_healthy(j)) continue;
    ++count;
    sum += sizes[j].gap();
    squares += square(sizes[j].gap());
  }
  for (size_t j = 0; j < rows.size(); ++j) {
    const double gap = sizes[j].gap();
    const double own = is_healthy(j) ? gap : 0;
    const double others = count - (is_healthy(j) ? 1 : 0);
    const double scatter = squares - square(own) - square(sum - own) / others;
    const double sd = scatter > kSameValue * squares ? std::sqrt(scatter / (others - 1))
                                                     : sizes[j].margin / kNormalMargin;
    sizes[j].z = gap == 0 ? 0 : gap / sd;
    // One reading shows no error of its own.
    if (std::isnan(sizes[j].margin) && !std::isnan(gap) && others > 1)
      sizes[j].margin = student_quantile(kOutsideInterval, others - 1) * sd;
  }
}

void settle_sizes(Result& result) {
  for (size_t j = 0; j < result.rows.size(); ++j) {
    size_t& farthest = result.rows[j].variable;
    for (size_t v = 0; v < result.sizes.size(); ++v) {
      const double z = std::abs(result.sizes[farthest][j].z);
      if (std::isnan(z) || std::abs(result.sizes[v][j].z) > z) farthest = v;
    }
  }
  // The main finding of each sequence comes first, and so is written last.
  for (auto one = result.reasons.rbegin(); one != result.reasons.rend(); ++one)
    result.rows[one->sequence].variable = one->variable;
  for (size_t i = 0; i < result.reasons.size() && !result.sizes.empty(); ++i) {
    const Finding& main = result.reasons[i];
    if (i > 0 && result.reasons[i - 1].sequence == main.sequence) continue;
    Size& size = result.sizes[main.variable][main.sequence];
    if (main.measure == Measure::kNone) continue;
    size.measure = main.measure;
    size.value = main.value;
    size.reference = main.reference();
    if (size.readings > 1 || !std::isnan(main.margin)) size.margin = main.margin;
  }
}

}  // namespace outseq
