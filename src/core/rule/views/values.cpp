#include "values.h"

#include "common.h"

namespace outseq {
namespace {

size_t most_shifted_variable(const Variables& variables, size_t sequence) {
  const std::vector<double> gaps = each(variables, [&](const std::optional<Variable>& variable) {
    const Residuals& plain = variable->plain;
    const SequenceStats* const own = plain.usable() ? plain.find(sequence) : nullptr;
    if (own == nullptr) return 0.0;
    const double middle = plain.pooled[plain.pooled.size() / 2];
    return std::hypot(own->mean - middle, own->sd - plain.typical_sd) / plain.unit;
  });
  return static_cast<size_t>(std::max_element(gaps.begin(), gaps.end()) - gaps.begin());
}

}  // namespace

Comparison compare_scores(const PaperLook& paper, const Variables& variables, double inflation,
                          double bound) {
  const arma::vec scores = scores_against_majority(*paper.gram);
  const arma::vec errors = paper.threshold->distance_errors(*paper.gram) / std::sqrt(bound);
  Comparison values;
  values.distances = values.pooled = true;
  for (size_t j = 0; j < scores.n_elem; ++j) {
    // The estimate is unbiased, and so lacks the distance that noise makes.
    const double distance = std::sqrt(std::max(0.0, scores[j] / bound) + square(errors[j]));
    values.entries.push_back({j, distance, errors[j], paper.gram->length[j] / inflation,
                              Direction::kOtherShape, most_shifted_variable(variables, j)});
  }
  return values;
}

const View& values_view() {
  static const DistributionView view("values", Aspect::kDistribution, 0.1, 0.07, 0);
  return view;
}

}  // namespace outseq
