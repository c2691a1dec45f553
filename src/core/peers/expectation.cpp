#include "expectation.h"

#include <stdexcept>

#include "medians.h"
#include "noise.h"

namespace outseq {
namespace {

// Calls visit(j, row, moment, value) for an even sample of each sequence's telling readings.
template <typename Visit>
void sample_telling(const Sequences& data, const Timeline& timeline, const Middles& middles,
                    size_t j, size_t most, Visit visit) {
  const Sequence& item = data.items[j];
  const size_t count = std::min(item.length, most);
  for (size_t i = 0; i < count; ++i) {
    const size_t row = sampled_row(i, count, item.length);
    const size_t moment = timeline.moment(j, row);
    if (middles.kinds[moment] == Moment::kTelling && !std::isnan(item.values[row])) {
      visit(moment, item.values[row]);
    }
  }
}

// The peers' curve: y[j, t] = median[t] + noise[t] * (level[j] + residual[j, t]).
class SharedCurve {
 public:
  SharedCurve(const Sequences& data, const Timeline& timeline, Context& context)
      : data_(data), timeline_(timeline), middles_(data, timeline, context) {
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
    return middles_.kinds[moment] == Moment::kTelling ? noise_[moment] : 0;
  }

  // Whether the curve predicts the typical sequence better than a constant does. For
  // independent sequences it predicts worse, as the others' median is noise too.
  bool helps() const {
    std::vector<double> medians;
    for (size_t i = 0, n = std::min(noise_.size(), kManyReadings); i < n; ++i) {
      const size_t moment = sampled_row(i, n, noise_.size());
      if (middles_.kinds[moment] != Moment::kAlone) medians.push_back(middles_.at[moment].median());
    }
    if (medians.empty()) return false;
    const double constant = median(std::move(medians));
    const double usual_noise = median(even_sample(noise_.data(), noise_.size(), kManyReadings));
    const double tie = rounding_error(data_);
    std::vector<double> gains;
    for (size_t j = 0; j < data_.size(); ++j) {
      const Sequence& item = data_.items[j];
      const size_t count = std::min(item.length, kManyReadings);
      double gain = 0;
      for (size_t i = 0; i < count; ++i) {
        const size_t row = sampled_row(i, count, item.length);
        const size_t moment = timeline_.moment(j, row);
        const double value = item.values[row];
        if (middles_.kinds[moment] == Moment::kAlone || std::isnan(value)) continue;
        const double own = value - level_[j] * noise_[moment];
        gain += std::abs(value - level_[j] * usual_noise - constant) -
                std::abs(own - expected(j, moment, value));
      }
      if (gain != 0) gains.push_back(gain / real(count));
    }
    return !gains.empty() && median(std::move(gains)) > tie;
  }

 private:
  void fit_noise() {
    std::vector<NoiseCurve::Point> points;
    for (size_t j = 0; j < data_.size(); ++j) {
      sample_telling(data_, timeline_, middles_, j, kManyReadings / data_.size() + 1,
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
      sample_telling(data_, timeline_, middles_, j, kFewReadings, [&](size_t moment, double value) {
        gaps.push_back((value - middles_.at[moment].median()) / noise_[moment]);
      });
      level_.push_back(gaps.empty() ? 0 : median_in_place(gaps.data(), gaps.size()));
    }
  }

  const Sequences& data_;
  const Timeline& timeline_;
  Middles middles_;
  std::vector<double> noise_;  // at each moment
  std::vector<double> level_;  // of each sequence
};

}  // namespace

Sequences with_values(Sequences data, const PerReading& values) {
  for (size_t j = 0; j < data.size(); ++j) data.items[j].values = values[j].data();
  data.variables = 1;
  return data;
}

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
  const bool plain = known.expected.empty();
  if (centering == Centering::kNever) return known;
  const PerReading left = plain ? PerReading{} : known.residuals(data);
  const Sequences unexplained = plain ? data : with_values(data, left);
  const SharedCurve curve(unexplained, timeline, context);
  if (centering == Centering::kIfShared && !curve.helps()) return known;
  known.shared_curve = true;
  known.make_explicit(data);
  for (size_t j = 0; j < data.size(); ++j) {
    const Sequence& item = unexplained.items[j];
    std::vector<double>& expected = known.expected[j];
    std::vector<double>& noise = known.noise[j];
    for (size_t i = 0; i < item.length; ++i) {
      const size_t moment = timeline.moment(j, i);
      expected[i] += noise[i] * curve.expected(j, moment, item.values[i]);
      noise[i] *= curve.noise(moment);
    }
    context.poll();
  }
  return known;
}

}  // namespace outseq
