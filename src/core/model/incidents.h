// Stretches of a supposedly healthy past in which a sequence was far from its usual self.
#ifndef OUTSEQ_CORE_MODEL_INCIDENTS_H
#define OUTSEQ_CORE_MODEL_INCIDENTS_H

#include "expectation.h"

namespace outseq {

// Rows [first, end) of one sequence.
struct Incident {
  size_t sequence = 0;
  size_t first = 0;
  size_t end = 0;
};

// At most one for each sequence: what recurs is its routine.
std::vector<Incident> find_incidents(const Sequences& past, const Expectation& known,
                                     Context& context);

}  // namespace outseq

#endif
