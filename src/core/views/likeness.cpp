#include "likeness.h"

#include "../linalg.h"

namespace outseq {

std::vector<double> course_of(const Track& track, const Timeline& timeline, double level,
                              double unit) {
  std::vector<double> course(128, 0.0);
  for (size_t i = 0; i < course.size(); ++i) {
    const size_t moment = sampled_row(i, course.size(), timeline.moments());
    const size_t row = timeline.row_from(track.sequence, moment);
    if (row == track.length) break;
    course[i] = std::clamp((track.tamed(track.values[row]) - level) / unit, -1e100, 1e100);
  }
  return course;
}

// In d independent directions, the mean squared cosine between two courses is
// 1 / d, and a distance scatters as the spread of d readings does.
double expected_scatter(const Ensemble& ensemble) {
  arma::mat products(ensemble.sequences, ensemble.sequences, arma::fill::zeros);
  for (const std::vector<Departure>& variable : ensemble.departures) {
    for (const Departure& a : variable) {
      for (const Departure& b : variable) {
        if (b.sequence > a.sequence) continue;
        products.at(a.sequence, b.sequence) +=
            std::inner_product(a.course.begin(), a.course.end(), b.course.begin(), 0.0);
      }
    }
  }
  double sum = 0;
  double pairs = 0;
  for (size_t a = 0; a < products.n_rows; ++a) {
    for (size_t b = 0; b < a; ++b) {
      const double sizes = std::sqrt(products.at(a, a)) * std::sqrt(products.at(b, b));
      if (!(sizes > 0)) continue;
      sum += square(products.at(a, b) / sizes);
      pairs += 1;
    }
  }
  return std::max(kUsualSpread, pairs > 0 ? kNormalSway * std::sqrt(sum / pairs) : 0);
}

}  // namespace outseq
