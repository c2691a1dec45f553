#include "noise.h"

#include "middle.h"
#include "rounding.h"

namespace outseq {
namespace {

// The noise is measured in at most this many bins of the expected value,
constexpr size_t kMostNoiseBins = 16;
// each of at least this many readings.
constexpr size_t kFewestInNoiseBin = 16;
// In a bin it is the mean of this share of the residuals, the smallest, so that one outlier among
// three sequences cannot set it.
constexpr double kCalmShare = 0.66;
// In Levene's statistic, a residual counts for at most this many times its bin's noise.
constexpr double kLeveneCap = 8;

// Levene's analysis of variance, of the sizes of the residuals in each bin.
class Levene {
 public:
  void add_bin(const std::vector<double>& sizes, double most) {
    double sum = 0;
    for (const double size : sizes) {
      sum += std::min(size, most);
      squares_ += square(std::min(size, most));
    }
    sum_ += sum;
    bin_squares_ += square(sum) / real(sizes.size());
    count_ += real(sizes.size());
    ++bins_;
  }

  // The share of the bins' differences that chance does not explain: 1 - 2 / F.
  double trust() const {
    const double between = bin_squares_ - square(sum_) / count_;
    const double by_chance = (bins_ - 1) * (squares_ - bin_squares_) / count_;
    return between > 2 * by_chance && between > 0 ? 1 - 2 * by_chance / between : 0;
  }

 private:
  double sum_ = 0;
  double squares_ = 0;
  double bin_squares_ = 0;
  double count_ = 0;
  double bins_ = 0;
};

}  // namespace

double calm_mean(std::vector<double>& sizes) {
  const auto calm = static_cast<size_t>(std::ceil(kCalmShare * real(sizes.size())));
  if (sizes.size() <= kFewToSort) {
    sort_few(sizes.data(), sizes.size());
  } else {
    select_in_place(sizes.data(), sizes.size(), calm - 1);
  }
  return std::accumulate(sizes.data(), sizes.data() + calm, 0.0) / real(calm);
}

double typical_positive(std::vector<double> values) {
  values.erase(std::remove_if(values.begin(), values.end(), [](double x) { return !(x > 0); }),
               values.end());
  return values.empty() ? 0 : lower_median(std::move(values));
}

NoiseCurve::NoiseCurve(std::vector<Point> points, double tie, Size size, double least) {
  std::sort(points.begin(), points.end(), [](Point a, Point b) { return a.expected < b.expected; });
  const size_t n = points.size();
  const size_t bins = std::clamp<size_t>(n / kFewestInNoiseBin, 1, kMostNoiseBins);
  const double resolution =
      resolution_of(each(points, [](Point one) { return one.residual; }), tie);
  double total = 0;
  std::vector<double> sizes;
  Levene levene;
  for (size_t first = 0, end = 0; first < n; first = end) {
    // Equal expected values share a bin, so that no order of the sequences matters.
    end = first + n / bins;
    while (end < n && points[end].expected - points[end - 1].expected <= tie) ++end;
    if (end + n / bins > n) end = n;
    sizes.clear();
    for (size_t i = first; i < end; ++i) sizes.push_back(std::abs(points[i].residual));
    const bool flat = *std::max_element(sizes.begin(), sizes.end()) <= tie;
    const double step = flat ? resolution : resolution_of(sizes, tie);
    expected_.push_back(points[(first + end) / 2].expected);
    noise_.push_back(std::hypot(size(sizes), step / 2));
    levene.add_bin(sizes, kLeveneCap * noise_.back());
    total += noise_.back() * real(end - first) / real(n);
  }
  if (!(levene.trust() > 0)) {
    noise_.clear();
    expected_.clear();
  }
  for (double& noise : noise_)
    noise = total > 0 ? std::max(1 + levene.trust() * (noise / total - 1), least) : 1;
}

double NoiseCurve::at(double expected) const {
  if (noise_.empty()) return 1;
  // Counting has no branches, which a search would mispredict.
  size_t above = 0;
  for (const double knot : expected_) above += knot <= expected ? 1 : 0;
  if (above == 0) return noise_.front();
  if (above == noise_.size()) return noise_.back();
  const double share =
      (expected - expected_[above - 1]) / (expected_[above] - expected_[above - 1]);
  return noise_[above - 1] + share * (noise_[above] - noise_[above - 1]);
}

}  // namespace outseq
