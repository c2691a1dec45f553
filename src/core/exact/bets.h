// The bets of the sequential test: positive functions w_j(y) that are high where sequence j is
// thought to read more often than its peers.
//
// A bet may depend on earlier rows, and on the present row as a set of values, but never on which
// sequence has which of them. That is all that the proof in betting.h needs.
#ifndef OUTSEQ_CORE_EXACT_BETS_H
#define OUTSEQ_CORE_EXACT_BETS_H

#include <vector>

#include "../base/sequences.h"

namespace outseq {

// Bets are on readings that are centred, scaled, and cut off at this size.
constexpr double kLargestScaled = 4;

inline double scaled_reading(double y, double centre, double scale) {
  if (!(scale > 0) || std::isnan(y)) return 0;
  return std::min(std::max((y - centre) / scale, -kLargestScaled), kLargestScaled);
}

// The scale after one more row, which is number `rows`.
double next_scale(double scale, double rows, const std::vector<double>& row, double centre);

class Bets {
 public:
  // `memory` holds memory_size() numbers, all 0 at the start, and is kept between rows.
  Bets(size_t sequences, size_t variables, double* memory);
  static size_t memory_size(size_t sequences, size_t variables);
  static size_t count(size_t variables);

  // The share of the stake on each bet.
  std::vector<double> stakes() const;
  // The variable that a bet is about, or their number for one about all.
  size_t variable_of(size_t bet) const;

  // Centres and scales a row by the sequences `in_play`, so that a shared load does no harm.
  // Nothing is bet on a variable that one of them lacks.
  void take_row(const Sequences& data, size_t row, const std::vector<size_t>& in_play);

  // out[k] = w_j(y_k), for every sequence k.
  void weigh(size_t bet, size_t j, double* out) const;

  // Once every bet is settled.
  void learn(const std::vector<size_t>& in_play);

  // An outlier that leaves the play may have inflated the scale.
  void forget_scale();

  // The mean and the mean square of a sequence's scaled readings.
  double mean_of(size_t j, size_t variable) const;
  double mean_square_of(size_t j, size_t variable) const;

  // The largest, over the variables, of the lag-one autocorrelation of the scaled readings.
  double autocorrelation(const std::vector<size_t>& in_play) const;

 private:
  double* shared(size_t variable) const;
  double* own(size_t j, size_t variable) const;

  size_t sequences_;
  size_t variables_;
  double* memory_;
  std::vector<char> whole_;     // for each variable, whether all in play have it in this row
  std::vector<double> scaled_;  // of the present row, by variable and then sequence
  std::vector<double> fixed_;   // the weights of the bets that are the same for every j
  std::vector<double> scratch_;
};

}  // namespace outseq

#endif
