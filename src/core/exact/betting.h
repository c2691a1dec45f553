// The sequential and two-phase tests without thresholds: testing by betting.
//
// If the sequences of a set S are healthy and j is among them, then in each row
//
//   w_j(y_j) / mean over k in S of w_j(y_k)
//
// has the mean 1, as every order of their readings is equally likely. Its product over the rows is
// a martingale, and so is a weighted mean of such products. By Ville's inequality, that ever
// reaches M / alpha with a chance of at most alpha / M.
//
// The healthy set is unknown, so a sequence's evidence is a lower bound over every set that could
// be it. For any c > 0, log(mean) <= log(c) + mean / c - 1. That is linear in the members of S,
// so sorting finds the worst set.
#ifndef OUTSEQ_CORE_EXACT_BETTING_H
#define OUTSEQ_CORE_EXACT_BETTING_H

#include <limits>

#include "../base/context.h"
#include "../base/direction.h"
#include "../paper/design.h"
#include "bets.h"

namespace outseq {

// All that a test remembers. Its size does not grow with the rows.
struct BettingState {
  BettingState(size_t sequences, size_t variables);

  size_t variables;
  size_t rows = 0;
  size_t looks = 0;
  Verdict verdict = Verdict::kGoOn;
  std::vector<double> memory;  // of the bets
  // For each sequence j and bet, sums over the rows:
  std::vector<double> gains;        // of log(w_j(y_j) / c) + 1,
  std::vector<double> shares;       // of w_j(y_k) / c, for each k,
  std::vector<double> against_all;  // and of the log of the factor with S all that are in play.
  // For each sequence:
  std::vector<double> evidence;  // the largest logarithm of the lower bound so far,
  std::vector<double> named_at;  // the row at which it was named, or 0,
  std::vector<double> moments;   // and the mean and sum of squares about it of each variable.
  // The rows at every `stride`-th look and the latest, each followed by that look's log evidence.
  std::vector<double> path;
  size_t stride = 1;

  size_t sequences() const { return evidence.size(); }
  std::vector<size_t> outliers() const;
  bool is_consistent() const;
};

class BettingTest {
 public:
  BettingTest(const Design& design, double alpha, BettingState& state, bool keeps_path);

  // Takes rows until the test stops, and leaves the remaining ones unread.
  void advance(const Sequences& rows, Context& context);

  // The logarithm of the evidence that names a sequence: log(M / alpha).
  double bar() const { return bar_; }

  // The logarithm of the martingale of sequence j, were all in play healthy.
  double against_all(size_t j) const;

  // How a sequence differs, and in which variable.
  std::pair<Direction, size_t> difference(size_t j) const;

  // Whether readings plainly follow the ones before them, against the proof's assumption.
  bool shows_memory() const;

 private:
  void settle_row(const Sequences& rows, size_t row);
  double log_bound(size_t j, bool worst_set) const;
  double log_mixture(const double* logs) const;
  void look(bool last);
  void record_path();

  const Schedule& schedule_;
  SearchSettings sizes_;
  double bar_;
  BettingState& state_;
  bool keeps_path_;
  Bets bets_;
  std::vector<double> stakes_;
  std::vector<size_t> in_play_;  // the sequences that have not been named
};

}  // namespace outseq

#endif
