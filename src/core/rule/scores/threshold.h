// A threshold from the data for the paper's MMD: noise + tolerance + spread.
#ifndef OUTSEQ_CORE_RULE_SCORES_THRESHOLD_H
#define OUTSEQ_CORE_RULE_SCORES_THRESHOLD_H

#include <vector>

#include "../../tell/result.h"

namespace outseq {

// Each sequence against the closest majority, which outliers cannot drag along.
arma::vec scores_against_majority(const Gram& gram);

class Threshold {
 public:
  // `inflation` is the readings of `data` that are worth one independent one.
  Threshold(const Sequences& data, const Kernel& kernel, const Gram& gram, double inflation,
            const Question& request, Context& context);

  const Chance& chance() const { return chance_; }

  // How many sequences were past it when it was chosen.
  size_t suspects() const { return suspects_; }

  // For identical peers: the share of permutations whose largest h_t is as large.
  double p_value(double largest_h) const;

  // The standard error of the root of each sequence's score, were the peers identical.
  arma::vec distance_errors(const Gram& gram) const;

 private:
  void permute(const Sequences& data, const Kernel& kernel, const Gram& gram, Context& context);
  void approximate_noise(const Gram& gram, double inflation);
  void allow_for_spread(const Gram& gram, const arma::vec& scores);
  double noise_rate() const;

  const Question& request_;
  size_t sequences_;
  Chance chance_;
  size_t suspects_ = 0;
  std::vector<double> permuted_;
  double variance_ = 0;  // of one reading, in the kernel's space
  double inflation_ = 1;
  double least_noise_ = 0;
  double dimensions_ = 1;
};

}  // namespace outseq

#endif
