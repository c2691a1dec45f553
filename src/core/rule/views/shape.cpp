// Another shape: the Hellinger distance between histograms whose bins hold equal shares of all
// readings. Those suit every scale at once, so skew and sentinel values do no harm.
#include "../../base/linalg.h"
#include "common.h"

namespace outseq {
namespace {

// A histogram of n readings has sqrt(n) bins, within these bounds.
constexpr size_t kFewestBins = 3;
constexpr size_t kMostBins = 16;
// Its knots are at least this share of a step of coarse readings apart.
constexpr double kLeastBinSteps = 0.75;
// The distance of a histogram of n independent readings has about the error this / sqrt(n).
constexpr double kHellingerError = 0.7;

std::vector<double> knots_of(const Residuals& residuals) {
  const double rows = residuals.typical([](const SequenceStats& own) { return own.size(); });
  const size_t count = 1 + std::clamp(static_cast<size_t>(std::sqrt(rows)), kFewestBins, kMostBins);
  const std::vector<double>& pooled = residuals.pooled;
  std::vector<double> knots;
  for (size_t b = 0; b < count; ++b) {
    const double knot = pooled[(2 * b + 1) * pooled.size() / (2 * count)];
    if (knots.empty() ||
        knot - knots.back() > kLeastBinSteps * residuals.resolution + 1e-9 * residuals.unit)
      knots.push_back(knot);
  }
  return knots;
}

// Each reading is split between the two nearest knots, so that a tiny shift of rounded
// readings is a tiny change.
void fill_histogram(const SequenceStats& own, const std::vector<double>& knots, double* shares) {
  auto from = std::upper_bound(own.sorted.begin(), own.sorted.end(), knots.front());
  shares[0] = static_cast<double>(from - own.sorted.begin());
  for (size_t b = 0; b + 1 < knots.size(); ++b) {
    double count = 0;
    double sum = 0;
    for (; from != own.sorted.end() && *from <= knots[b + 1]; ++from, ++count)
      sum += *from - knots[b];
    shares[b + 1] = std::min(count, sum / (knots[b + 1] - knots[b]));
    shares[b] += count - shares[b + 1];
  }
  shares[knots.size() - 1] += static_cast<double>(own.sorted.end() - from);
}

Comparison compare_histograms(const Residuals& residuals) {
  Comparison comparison;
  comparison.distances = true;
  const std::vector<double> knots = knots_of(residuals);
  if (knots.size() < 2) return comparison;
  arma::mat roots(knots.size(), residuals.sequences.size(), arma::fill::zeros);
  for (size_t j = 0; j < roots.n_cols; ++j) {
    fill_histogram(residuals.sequences[j], knots, roots.colptr(j));
    roots.col(j) = arma::sqrt(roots.col(j) / residuals.sequences[j].size());
  }
  roots.each_col() -= arma::median(roots, 1);
  const arma::rowvec distances = arma::sqrt(arma::sum(arma::square(roots), 0));
  for (size_t j = 0; j < roots.n_cols; ++j) {
    const SequenceStats& own = residuals.sequences[j];
    const double error = std::hypot(kHellingerError / std::sqrt(own.effective_n),
                                    residuals.rounding_sd / residuals.unit);
    comparison.entries.push_back({own.sequence, distances[j], error, own.effective_n});
  }
  return comparison;
}

class ShapeView : public DistributionView {
 public:
  ShapeView()
      : DistributionView("shape", Aspect::kDistribution, &FamilyModel::shape, 0.2, 0.1, 0) {}

  Comparisons compare(const Variable& variable) const override {
    return look_at(variable.own_course(), compare_histograms(variable.own_course()));
  }

  bool pools_variables() const override { return true; }

  // A shift changes a histogram too, by about half of its size in standard deviations.
  void borrow(const Prior& levels, Comparison& comparison) const override {
    comparison.tolerance = std::hypot(comparison.tolerance, levels.sd / 2);
  }
};

}  // namespace

const View& shape_view() {
  static const ShapeView view;
  return view;
}

}  // namespace outseq
