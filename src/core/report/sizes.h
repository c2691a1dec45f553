// How far every sequence lies from its peers in every variable, whether it is named or not.
#ifndef OUTSEQ_CORE_REPORT_SIZES_H
#define OUTSEQ_CORE_REPORT_SIZES_H

#include "../model/model.h"
#include "result.h"

namespace outseq {

// The mean or the rate of each sequence, beside what a typical one of those that are not `found`
// has at the same times, covariates and past. Times are matched only under a `shared_curve`.
std::vector<Size> sizes_of(const Model& model, bool shared_curve, const std::vector<Row>& rows);

// The same by what is `known` of each reading.
std::vector<Size> sizes_of(const Series& series, const Expectation& known, bool shared_curve,
                           const std::vector<Row>& rows);

// Sets each size's z: its gap, in standard deviations of the gaps of the other sequences that are
// not `found`.
void standardise(std::vector<Size>& sizes, const std::vector<Row>& rows);

// Puts each outlier's main finding in place of its size in that variable, so that a size is told
// once. It also gives each row its `variable`: that of the finding, or the one with the largest z.
void settle_sizes(Result& result);

}  // namespace outseq

#endif
