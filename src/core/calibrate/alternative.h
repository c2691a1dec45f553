// The outlier that a calibration plans for, made from the pilot's own rows.
#ifndef OUTSEQ_CORE_CALIBRATE_ALTERNATIVE_H
#define OUTSEQ_CORE_CALIBRATE_ALTERNATIVE_H

#include <cstdint>
#include <vector>

#include "../base/sequences.h"

namespace outseq {

// How a variable can change. R reads these by number.
enum class Support : std::uint8_t { kReal, kCounts, kZeroOne };

Support support_of(const Sequences& variable);

// The pilot's values, laid out as they are, with each variable's mean moved by its `shift` in
// standard deviations. Counts gain or lose whole events, so they stay counts.
std::vector<double> shifted_values(const Sequences& pilot, const std::vector<double>& shift);

}  // namespace outseq

#endif
