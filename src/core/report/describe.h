// How a sequence differs from the rest. Long data is thinned for this: the
// description needs far fewer observations than the decision did.
#ifndef OUTSEQ_CORE_REPORT_DESCRIBE_H
#define OUTSEQ_CORE_REPORT_DESCRIBE_H

#include <vector>

#include "result.h"

namespace outseq {

// Up to `most` values of the first variable of the sequences together, in order.
std::vector<double> sorted_sample(const std::vector<Sequence>& sequences, size_t most);

// Both samples are in order.
Direction direction_of(const std::vector<double>& x, const std::vector<double>& rest);

// Each variable of each outlier, on its own median distance so that units play
// no part. An outlier's drivers are together, the largest first.
std::vector<Driver> find_drivers(const Sequences& data, const std::vector<size_t>& outliers,
                                 Context& context);

// The sequences that are not among `outliers`, which are in increasing order.
std::vector<Sequence> all_but(const Sequences& data, const std::vector<size_t>& outliers);

// A sketch knows its data as evenly spaced quantiles, slightly blurred. These
// fill `values`, to which the sequences point.
Sequences blurred_sequences(const std::vector<Features>& features, double bandwidth,
                            std::vector<double>& values);

}  // namespace outseq

#endif
