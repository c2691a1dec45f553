// How many estimated spreads from its peers a healthy sequence can lie.
#ifndef OUTSEQ_CORE_DECIDE_MULTIPLES_H
#define OUTSEQ_CORE_DECIDE_MULTIPLES_H

#include <cstddef>

#include "request.h"

namespace outseq {

// In each question `kept` sequences give the estimate, and all others are to be
// named. The level is shared among the ways in which that can happen by chance.
class Multiples {
 public:
  Multiples(size_t sequences, double level, double prior_freedom, double most_freedom,
            size_t dimensions = 1);

  // For the nearest of the named ones.
  double each(size_t kept) const;

  // The level at which `multiple` would just be enough.
  double level_of(double multiple, size_t kept) const;

  // For Student's t between the kept and the named, as two clusters with one
  // spread; infinite where that could add nothing.
  double cluster(size_t kept) const;

 private:
  bool luck_matters(size_t kept) const;
  double freedom(size_t kept) const;
  double strays_per_share(size_t kept) const;
  double sets_per_share(size_t kept, double share) const;

  size_t sequences_;
  double level_;
  double prior_freedom_;
  double most_freedom_;
  size_t dimensions_;
};

}  // namespace outseq

#endif
