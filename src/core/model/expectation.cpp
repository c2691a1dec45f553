#include "expectation.h"

#include <stdexcept>

#include "medians.h"
#include "noise.h"
#include "rates.h"

namespace outseq {
namespace {

// Among fewer moments, one that stands out may be the load itself.
constexpr size_t kFewestForGlitch = 10;

// Calls visit(moment, value) for an even sample of a sequence's telling readings.
template <typename Visit>
void sample_telling(const Sequences& data, const Timeline& timeline, const Middles& middles,
                    const std::vector<char>& standstill, size_t j, size_t most, Visit visit) {
  const Sequence& item = data.items[j];
  const size_t count = std::min(item.length, most);
  for (size_t i = 0; i < count; ++i) {
    const size_t row = sampled_row(i, count, item.length);
    const size_t moment = timeline.moment(j, row);
    if (middles.kinds[moment] == Moment::kTelling && standstill[moment] == 0 &&
        !std::isnan(item.values[row])) {
      visit(moment, item.values[row]);
    }
  }
}

// The peers' curve: y[j, t] = median[t] + noise[t] * (level[j] + residual[j, t]).
class SharedCurve {
 public:
  SharedCurve(const Sequences& data, const Timeline& timeline, Context& context)
      : data_(data), timeline_(timeline), middles_(data, timeline, context) {
    find_glitches();
    find_standstills();
    fit_noise();
    fit_levels();
    // Without their levels, peers can come and go and not move the median.
    PerReading levelled(data.size());
    for (size_t j = 0; j < data.size(); ++j) {
      levelled[j].resize(data.items[j].length);
      for (size_t i = 0; i < levelled[j].size(); ++i) {
        levelled[j][i] = data.items[j].values[i] - level_[j] * noise_[timeline.moment(j, i)];
      }
    }
    middles_.at = Middles(with_values(data, levelled), timeline, context).at;
  }

  // The median of the other sequences.
  double expected(size_t j, size_t moment, double value) const {
    return middles_.at[moment].median_without(value - level_[j] * noise_[moment]);
  }

  double noise(size_t moment) const {
    return middles_.kinds[moment] == Moment::kAlone || standstill_[moment] != 0 ? 0
                                                                                : noise_[moment];
  }

  bool has_glitches() const { return std::count(glitch_.begin(), glitch_.end(), 1) > 0; }
  bool is_glitch(size_t moment) const { return glitch_[moment] != 0; }

  // Whether the curve predicts the typical sequence better than a constant does. For
  // independent sequences it predicts worse, as the others' median is noise too.
  bool helps() const {
    std::vector<double> medians = sampled_medians();
    if (medians.empty()) return false;
    const double constant = median(std::move(medians));
    const double usual_noise = median(even_sample(noise_.data(), noise_.size(), kSpreadSample));
    const double tie = rounding_error(data_);
    std::vector<double> gains;
    for (size_t j = 0; j < data_.size(); ++j) {
      const Sequence& item = data_.items[j];
      const size_t count = std::min(item.length, kSpreadSample);
      double gain = 0;
      double largest = 0;  // one moment alone makes no curve
      for (size_t i = 0; i < count; ++i) {
        const size_t row = sampled_row(i, count, item.length);
        const size_t moment = timeline_.moment(j, row);
        const double value = item.values[row];
        if (middles_.kinds[moment] == Moment::kAlone || is_glitch(moment) || std::isnan(value))
          continue;
        const double own = value - level_[j] * noise_[moment];
        const double better = std::abs(value - level_[j] * usual_noise - constant) -
                              std::abs(own - expected(j, moment, value));
        gain += better;
        largest = std::max(largest, better);
      }
      if (count >= kFewestForGlitch) gain -= largest;
      if (gain != 0) gains.push_back(gain / real(count));
    }
    return !gains.empty() && median(std::move(gains)) > tie;
  }

 private:
  std::vector<double> sampled_medians() const {
    std::vector<double> medians;
    const size_t moments = timeline_.moments();
    for (size_t i = 0, n = std::min(moments, kSpreadSample); i < n; ++i) {
      const size_t moment = sampled_row(i, n, moments);
      if (middles_.kinds[moment] != Moment::kAlone) medians.push_back(middles_.at[moment].median());
    }
    return medians;
  }

  // A glitch is a rare median that lies beyond the range of the others by more than that range.
  void find_glitches() {
    glitch_.assign(timeline_.moments(), 0);
    std::vector<double> medians = sampled_medians();
    if (medians.size() < kFewestForGlitch) return;
    const size_t outer = glitches_among(medians.size());
    const double low = order_statistic(medians, outer);
    const double high = order_statistic(medians, medians.size() - 1 - outer);
    const double room = high - low + rounding_error(data_);
    for (size_t moment = 0; moment < glitch_.size(); ++moment) {
      const double middle = middles_.at[moment].median();
      const bool far = middle < low - room || middle > high + room;
      glitch_[moment] = far && middles_.kinds[moment] != Moment::kAlone ? 1 : 0;
    }
  }

  // At night all read the same, and go on doing so. Peers that agree on a moving curve do tell.
  void find_standstills() {
    const auto idle_alike = [&](size_t a, size_t b) {
      return middles_.kinds[a] == Moment::kIdle && middles_.kinds[b] == Moment::kIdle &&
             middles_.at[a].at == middles_.at[b].at;
    };
    standstill_.assign(timeline_.moments(), 0);
    for (size_t moment = 1; moment < standstill_.size(); ++moment) {
      if (idle_alike(moment - 1, moment)) standstill_[moment - 1] = standstill_[moment] = 1;
    }
  }

  void fit_noise() {
    std::vector<NoiseCurve::Point> points;
    for (size_t j = 0; j < data_.size(); ++j) {
      sample_telling(data_, timeline_, middles_, standstill_, j, kSpreadSample / data_.size() + 1,
                     [&](size_t moment, double value) {
                       const Middle& middle = middles_.at[moment];
                       points.push_back({middle.median(), value - middle.median_without(value)});
                     });
    }
    const NoiseCurve curve(std::move(points), rounding_error(data_));
    noise_ = each(middles_.at, [&](const Middle& middle) { return curve.at(middle.median()); });
  }

  void fit_levels() {
    std::vector<double> gaps;
    for (size_t j = 0; j < data_.size(); ++j) {
      gaps.clear();
      sample_telling(data_, timeline_, middles_, standstill_, j, kMedianSample,
                     [&](size_t moment, double value) {
                       gaps.push_back((value - middles_.at[moment].median()) / noise_[moment]);
                     });
      level_.push_back(gaps.empty() ? 0 : median_in_place(gaps.data(), gaps.size()));
    }
  }

  const Sequences& data_;
  const Timeline& timeline_;
  Middles middles_;
  std::vector<char> glitch_;  // at each moment
  std::vector<char> standstill_;
  std::vector<double> noise_;
  std::vector<double> level_;  // of each sequence
};

}  // namespace

void Expectation::make_explicit(const Sequences& data) {
  if (!expected.empty()) return;
  for (const Sequence& item : data.items) {
    expected.emplace_back(item.length, 0);
    noise.emplace_back(item.length, 1);
  }
}

PerReading Expectation::residuals(const Sequences& data) const {
  // Squares of larger values would overflow.
  constexpr double kLargest = 1e150;
  const auto varies = [](const Sequence& item) {
    return std::adjacent_find(item.values, item.values + item.length, std::not_equal_to<>()) !=
           item.values + item.length;
  };
  if (rounding_error(data) > kSameValue * kLargest &&
      std::any_of(data.items.begin(), data.items.end(), varies)) {
    throw std::domain_error(
        "The typical value is past the limit of 1e150. Change the units of the data.");
  }
  PerReading left(data.size());
  for (size_t j = 0; j < data.size(); ++j) {
    std::vector<double>& own = left[j];
    own.assign(data.items[j].values, data.items[j].values + data.items[j].length);
    for (size_t i = 0; i < own.size() && !expected.empty(); ++i) {
      own[i] = noise[j][i] > 0 ? (own[i] - expected[j][i]) / noise[j][i] : std::nan("");
    }
    for (double& x : own) x = std::clamp(x, -kLargest, kLargest);
  }
  return left;
}

PerReading Expectation::in_shared_units(const Sequences& data) const {
  PerReading left = residuals(data);
  for (size_t j = 0; j < left.size() && !noise.empty(); ++j) {
    for (size_t i = 0; i < left[j].size(); ++i) left[j][i] *= noise[j][i] / gain_at(j, i);
  }
  return left;
}

double rounding_error(const Sequences& data) {
  return kSameValue * typical_positive(each(data.items, [](const Sequence& item) {
           if (item.length == 0) return 0.0;
           const double first = std::abs(item.values[0]);
           const double last = std::abs(item.values[item.length - 1]);
           return std::max({first, last, std::abs(item.values[item.length / 2])});
         }));
}

Expectation expect_from_peers(const Sequences& data, const Timeline& timeline, Expectation known,
                              Centering centering, Context& context) {
  if (!known.exposure.empty())
    return expect_rates(data, timeline, std::move(known), centering, context);
  const bool plain = known.expected.empty();
  if (centering == Centering::kNever) return known;
  const PerReading left = plain ? PerReading{} : known.in_shared_units(data);
  const Sequences unexplained = plain ? data : with_values(data, left);
  const SharedCurve curve(unexplained, timeline, context);
  const bool shared = centering == Centering::kAlways || curve.helps();
  if (!shared && !curve.has_glitches()) return known;
  known.traits.shared_curve = shared;
  known.make_explicit(data);
  for (size_t j = 0; j < data.size(); ++j) {
    const Sequence& item = unexplained.items[j];
    std::vector<double>& expected = known.expected[j];
    std::vector<double>& noise = known.noise[j];
    for (size_t i = 0; i < item.length; ++i) {
      const size_t moment = timeline.moment(j, i);
      if (shared) {
        expected[i] += known.gain_at(j, i) * curve.expected(j, moment, item.values[i]);
        noise[i] *= curve.noise(moment);
      }
      if (curve.is_glitch(moment)) noise[i] = 0;
    }
    context.poll();
  }
  return known;
}

}  // namespace outseq
