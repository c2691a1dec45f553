// What covariates, such as the load, lead one to expect of a reading.
#ifndef OUTSEQ_CORE_PEERS_COVARIATES_H
#define OUTSEQ_CORE_PEERS_COVARIATES_H

#include "expectation.h"

namespace outseq {

// The rows of a model matrix, laid out like the readings. Its first column is the exposure,
// exp(offset), and is NaN where the covariates lie outside those of the peers.
using ModelMatrix = Sequences;

struct Observed {
  Sequences readings;  // of one variable
  ModelMatrix design;
};

// One robust fit of exposure * spline(design), shared by all sequences and all parts. The
// expectations are empty where the covariates explain no more than chance would.
// With `rates`, whole numbers are counts of events out of the exposure.
std::vector<Expectation> expect_from_covariates(const std::vector<Observed>& parts, bool rates,
                                                Context& context);

}  // namespace outseq

#endif
