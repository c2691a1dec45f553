// A set of kept sequences, and the score of each against the rest of it.
#ifndef OUTSEQ_CORE_PAPER_SEARCH_POOL_H
#define OUTSEQ_CORE_PAPER_SEARCH_POOL_H

#include <vector>

#include "../../mmd/gram.h"

namespace outseq {

// Scores this close, relative to the kernel's bound, are tied: they differ by
// rounding alone.
constexpr double kTie = 1e-12;

class Pool {
 public:
  // The two highest scores; `score` is the paper's G.
  struct Farthest {
    size_t index = 0;
    size_t next_index = 0;
    double score = -HUGE_VAL;
    double next_score = -HUGE_VAL;
  };

  // Keeps every sequence. `allowance` is taken off each score, and may be empty.
  void reset(const Gram& gram, const arma::vec& allowance);

  void remove(size_t j);

  // Keeps only the marked sequences, all of which must be kept now. Returns
  // the arithmetic spent.
  double keep_only(const std::vector<char>& kept);

  Farthest farthest() const;
  double highest_score() const;  // quicker than farthest().score

  // Each sequence against the pool of the other kept ones, kept or not itself.
  arma::vec scores() const;

  const std::vector<char>& kept() const { return kept_; }
  // The kernel sum between each sequence and the other kept ones.
  const arma::vec& between() const { return between_; }
  // The term of each score that no pool affects.
  const arma::vec& own() const { return own_; }

 private:
  struct Totals {
    double length = 0;
    double pairs = 0;
    size_t giant = 0;  // the number of sequences if there is none
    double pairs_without_giant = 0;
  };

  // The divisions of a score, which sequences of one length share.
  struct Weights {
    Weights(double own_length, double pool_length);
    double length, per_pair, per_between;
  };

  // The kept observations, and those outside the longest kept sequence. Once
  // either has shrunk much, what is left of the sums is mostly rounding.
  struct Extent {
    double all = 0;
    double rest = 0;
  };

  Extent extent() const;
  void sum_afresh();
  void count_totals();
  template <typename Visit>
  void visit_scores(Visit visit) const;
  double score(size_t j, const Weights& weights, double pool_pairs) const;
  inline double pairs_without(size_t j) const;

  const Gram* gram_ = nullptr;
  std::vector<char> kept_;
  arma::vec between_;
  arma::vec own_;
  Totals totals_;
  Extent summed_;
  double counted_length_ = 0;
  size_t removed_since_count_ = 0;
};

}  // namespace outseq

#endif
