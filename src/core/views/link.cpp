// The link between two variables: their correlation within each sequence.
#include "../linalg.h"
#include "view.h"

namespace outseq {
namespace {

// The pairs grow with the square of the variables.
constexpr size_t kMostVariables = 64;

struct Correlations {
  arma::mat of_pair;  // the upper triangle
  arma::vec worth;    // of each variable; 0 where the sequence lacks it
};

Correlations correlate(const std::vector<const Track*>& tracks) {
  const size_t count = tracks.size();
  Correlations result = {arma::mat(count, count, arma::fill::zeros),
                         arma::vec(count, arma::fill::zeros)};
  arma::mat scaled;
  for (size_t v = 0; v < count; ++v) {
    const Track* const track = tracks[v];
    if (track == nullptr) continue;
    const size_t rows = std::min<size_t>(track->length, 2048);
    if (scaled.is_empty()) scaled.zeros(rows, count);
    for (size_t i = 0; i < rows; ++i) {
      scaled.at(i, v) = track->tamed(track->values[sampled_row(i, rows, track->length)]);
    }
    result.worth[v] = std::min(track->worth, real(rows));
    scaled.col(v) -= arma::mean(scaled.col(v));
    const double size = std::sqrt(arma::dot(scaled.col(v), scaled.col(v)));
    scaled.col(v) *= track->sd > 0 && size > 0 ? 1 / size : 0;
    for (size_t other = 0; other < v; ++other) {
      result.of_pair.at(other, v) = arma::dot(scaled.col(other), scaled.col(v));
    }
  }
  return result;
}

}  // namespace

void view_link(const Ensemble& ensemble, Summaries& out, Context& context) {
  const size_t variables = ensemble.tracks.size();
  if (variables < 2 || variables > kMostVariables) return;
  std::vector<std::vector<const Track*>> by_sequence(ensemble.sequences);
  for (auto& own : by_sequence) own.resize(variables, nullptr);
  for (size_t v = 0; v < variables; ++v) {
    for (const Track& track : ensemble.tracks[v]) by_sequence[track.sequence][v] = &track;
  }
  std::vector<Correlations> found(ensemble.sequences);
  context.for_each(found.size(), variables > 8,
                   [&](size_t j, size_t /*worker*/) { found[j] = correlate(by_sequence[j]); });
  for (size_t v = 1; v < variables; ++v) {
    for (size_t other = 0; other < v; ++other) {
      Summary summary;
      summary.variable = other;
      summary.other_variable = v;
      summary.share = 2 / real(variables * (variables - 1));
      summary.tolerance = 0.6;  // a correlation of 0.55 against none
      summary.usual_spread = kUsualSpread;
      summary.below = Direction::kOtherShape;
      for (size_t j = 0; j < found.size(); ++j) {
        const double worth = std::min(found[j].worth[v], found[j].worth[other]);
        if (worth < 5) continue;
        const double correlation = found[j].of_pair.at(other, v);
        // Fisher's scale, held back so that 0.99 and 0.9999 count as alike.
        summary.entries.push_back({j, std::atanh(0.98 * correlation), 1 / std::sqrt(worth - 3),
                                   correlation, 0, Direction::kOtherShape});
      }
      out.push_back(std::move(summary));
    }
  }
}

}  // namespace outseq
