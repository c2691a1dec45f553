// Running kernel sums of a fixed number of sequences, behind one interface.
#ifndef OUTSEQ_CORE_MMD_SUMS_H
#define OUTSEQ_CORE_MMD_SUMS_H

#include <cstdint>
#include <memory>
#include <vector>

#include "../base/context.h"
#include "../base/sequences.h"
#include "features.h"
#include "gram.h"
#include "kernel.h"

namespace outseq {

// What the sums hold: features if the kernel has them, else the table.
struct SumsState {
  arma::vec length;
  std::vector<Features> features;
  arma::mat table;
  arma::vec diagonal;
};

class Sums {
 public:
  virtual ~Sums() = default;

  // Adds observations to the end of each sequence. They must stay where they
  // are until the next call of append() or clear().
  virtual void append(const Sequences& more, Context& context) = 0;
  virtual void clear() = 0;
  virtual const Gram& gram(Context& context) = 0;

  // A table can only be appended to with the observations behind it: `seen`.
  virtual void restore(SumsState state, const Sequences& seen) = 0;

  const SumsState& state() const { return state_; }

 protected:
  SumsState state_;
};

std::unique_ptr<Sums> make_feature_sums(const Kernel& kernel, size_t sequences);
std::unique_ptr<Sums> make_pair_sums(const Kernel& kernel, size_t sequences, size_t variables);

inline std::unique_ptr<Sums> make_sums(const Kernel& kernel, size_t sequences, size_t variables) {
  return kernel.has_features(variables) ? make_feature_sums(kernel, sequences)
                                        : make_pair_sums(kernel, sequences, variables);
}

}  // namespace outseq

#endif
