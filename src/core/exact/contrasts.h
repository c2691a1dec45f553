// Ways to compare one sequence with a set of peers, whose largest p-value over all sets a sort
// finds. Each is two-sided, and is fixed before any sequence is singled out.
#ifndef OUTSEQ_CORE_EXACT_CONTRASTS_H
#define OUTSEQ_CORE_EXACT_CONTRASTS_H

#include <memory>

#include "../base/random.h"
#include "scored_panel.h"

namespace outseq {

// For each sequence, whether it may be in a set.
using InPlay = std::vector<char>;

enum class Sensitive : std::uint8_t { kToShift, kToScale, kToShape, kToLink };

// What a contrast is about, if it is the one to explain a finding.
struct Subject {
  Sensitive sensitive = Sensitive::kToShift;
  size_t variable = 0;
  size_t other_variable = 0;  // for a link
  bool joint = false;         // it is about all variables, and so explains nothing
};

class Contrast {
 public:
  Contrast(const Subject& about, double of_alpha) : subject(about), weight(of_alpha) {}
  Contrast(const Contrast&) = delete;
  Contrast& operator=(const Contrast&) = delete;
  virtual ~Contrast() = default;

  Subject subject;
  double weight;  // its share of alpha, half for each side

  // Roughly how many standard errors each sequence lies above the others in play. It only says
  // which p-values are worth working out.
  virtual std::vector<double> departures(const InPlay& in_play) const = 0;

  // At least |S| times the chance of so `raised` or so low a statistic, for every set S in play
  // that holds j and `fewest` peers or more. It is 1 where that is `enough` or more.
  virtual double worst_tail(size_t j, bool raised, const InPlay& in_play, size_t fewest,
                            double enough) const = 0;
};

using Contrasts = std::vector<std::unique_ptr<Contrast>>;

// One variable's readings in the order of their blocks and values. Ties are in a random order.
struct Ordering {
  // `values` and `blocks` have a number for each row of each sequence in turn. A value may be NaN.
  Ordering(const double* values, const std::vector<size_t>& lengths,
           const std::vector<std::uint32_t>& blocks, Random random);

  struct Reading {
    double value;
    std::uint32_t sequence;
    std::uint32_t block;
  };
  std::vector<Reading> readings;
  std::vector<size_t> block_starts = {0};  // and the end
  size_t sequences;

  // The share of the variance of the ranks that the random order of the ties makes.
  double tied_share() const;
};

struct RankWeights {
  std::vector<double> of_degrees;  // of the ranks' polynomials: shift, scale, skew, tails
  double of_end_runs = 0;          // of the readings beyond all of the peers'; not with blocks
};

void add_rank_contrasts(const Ordering& ordering, const Subject& subject,
                        const RankWeights& weights, Random random, Contrasts& contrasts);

// How many readings lie in each tail and in the middle, at several sizes. They share the weight.
void add_range_contrasts(const Ordering& ordering, const Subject& subject, double weight,
                         Contrasts& contrasts);

// Events out of an exposure.
void add_rate_contrast(const Series& events, size_t variable, double weight, Contrasts& contrasts);

}  // namespace outseq

#endif
