// The sequential and two-phase tests without thresholds: testing by betting.
//
// If the sequences of a set S are healthy and j is among them, then in each row
//
//   w_j(y_j) / mean over k in S of w_j(y_k)
//
// has the mean 1, as every order of their readings is equally likely. Its product over the rows is
// a martingale, and so is a mean of such products over the bets and the members of S. By Ville's
// inequality, that ever reaches 1 / alpha with a chance of at most alpha. One member's martingale
// takes it there once it reaches |S| / alpha.
//
// The healthy set is unknown, so a sequence's evidence is a lower bound over every set that could
// be it. For any c > 0, log(mean) <= log(c) + mean / c - 1. That is linear in the members of S,
// so sorting finds the worst set.
#ifndef OUTSEQ_CORE_EXACT_BETTING_H
#define OUTSEQ_CORE_EXACT_BETTING_H

#include <limits>

#include "../base/context.h"
#include "../base/direction.h"
#include "../base/panel.h"
#include "../paper/design.h"
#include "bets.h"

namespace outseq {

// Of one sequence in one variable: its readings, and their gaps from the others' median.
struct RunningMoments {
  double count, mean, squares;  // the squares are about the mean
  double gaps, gap_sum, gap_squares;

  double sd() const { return std::sqrt(squares / (count - 1)); }
  double distance() const { return std::sqrt(gap_squares / gaps); }
  double gap_variance() const {
    return std::max(0.0, gap_squares - gap_sum * gap_sum / gaps) / (gaps - 1);
  }
};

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
  std::vector<double> evidence;  // the largest log of M / |S| times the lower bound so far,
  std::vector<double> named_at;  // the row at which it was named, or 0,
  std::vector<double> moments;   // and the RunningMoments of each variable.
  // For a referee: the latest rows, by row, variable and sequence, and when it was last asked.
  std::vector<double> recent;
  size_t asked_at = 0;
  // The rows at every `stride`-th look and the latest, each followed by that look's log evidence.
  std::vector<double> path;
  size_t stride = 1;

  size_t sequences() const { return evidence.size(); }
  std::vector<size_t> outliers() const;
  bool is_consistent() const;
  RunningMoments moments_of(size_t sequence, size_t variable) const;
};

// Says which sequences the latest rows show to differ. It can only withhold a name.
using Referee = std::function<std::vector<char>(const Sequences& recent)>;

struct BettingRules {
  const Design& design;
  double alpha;
  const std::vector<Direction>& wanted;
  const std::vector<Family>& families;
  Referee referee;  // null for identical peers
};

class BettingTest {
 public:
  BettingTest(BettingRules rules, BettingState& state);

  // Takes rows until the test stops, and leaves the remaining ones unread.
  void advance(const Sequences& rows, bool more_may_come, Context& context);

  // The logarithm of the evidence that names a sequence: log(M / alpha).
  double bar() const { return bar_; }

  // The logarithm of the martingale of sequence j, were all in play healthy.
  double against_all(size_t j) const;

  // How a sequence differs, and in which variable.
  std::pair<Direction, size_t> difference(size_t j) const;

  // Whether some sequence has been named in a direction that was asked for.
  bool has_wanted_name() const;

  // Whether readings plainly follow the ones before them, against the proof's assumption.
  bool shows_memory() const;

 private:
  void settle_row(const Sequences& rows, size_t row);
  double log_bound(size_t j, bool worst_set) const;
  double log_mixture(const double* logs) const;
  void remember_row(const Sequences& rows, size_t row);
  std::vector<char> ask_referee(bool now);
  void look(bool last);
  void record_path();

  BettingRules rules_;
  const Schedule& schedule_;
  SearchSettings sizes_;
  double bar_;
  BettingState& state_;
  Bets bets_;
  std::vector<double> stakes_;
  std::vector<size_t> in_play_;  // the sequences that have not been named
};

}  // namespace outseq

#endif
