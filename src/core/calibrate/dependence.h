// How long a pilot's readings depend on each other.
#ifndef OUTSEQ_CORE_CALIBRATE_DEPENDENCE_H
#define OUTSEQ_CORE_CALIBRATE_DEPENDENCE_H

#include "../base/sequences.h"

namespace outseq {

// Blocks this long keep the dependence between readings.
size_t dependent_block(const Sequences& data);

}  // namespace outseq

#endif
