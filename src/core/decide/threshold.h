// A threshold from the data for the paper's MMD: noise + tolerance + spread.
#ifndef OUTSEQ_CORE_DECIDE_THRESHOLD_H
#define OUTSEQ_CORE_DECIDE_THRESHOLD_H

#include <vector>

#include "result.h"

namespace outseq {

class Threshold {
 public:
  // `inflation` is the readings of `data` that are worth one independent one.
  Threshold(const Sequences& data, const Kernel& kernel, const Gram& gram, double inflation,
            const Request& request, Context& context);

  const Chance& chance() const { return chance_; }

  // How many sequences were past it when it was chosen.
  size_t suspects() const { return suspects_; }

  // The chance that noise reaches `evidence` less the tolerance and the spread.
  double p_value(double evidence) const;

 private:
  void permute(const Sequences& data, const Kernel& kernel, const Gram& gram, Context& context);
  void approximate_noise(const Gram& gram, double inflation);
  void allow_for_spread(const Gram& gram, const arma::vec& scores, size_t dimensions);
  double noise_rate(double level) const;

  const Request& request_;
  size_t sequences_;
  double share_;
  double level_;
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
