// What covariates, such as the load, lead one to expect of a reading.
#ifndef OUTSEQ_CORE_MODEL_COVARIATES_H
#define OUTSEQ_CORE_MODEL_COVARIATES_H

#include "effect.h"
#include "expectation.h"

namespace outseq {

// One robust fit of splines of the covariates, shared by all sequences and all parts. Without an
// exposure, the expectations are empty where the covariates explain no more than chance would.
std::vector<Expectation> expect_from_covariates(const std::vector<const Series*>& parts,
                                                Context& context);

// The same fit, to be applied to later readings. Its first term is the intercept, and it is empty
// if the covariates explain no more than chance would. With an exposure, it is a share of the rate.
Effect fit_effect(const Series& series, Context& context);

// For each sequence, whether an effect could explain its readings at covariates that no peer has.
std::vector<char> may_be_explained(const Series& series, Context& context);

}  // namespace outseq

#endif
