// What a healthy sequence would have read, in the user's units.
#ifndef OUTSEQ_CORE_MODEL_BANDS_H
#define OUTSEQ_CORE_MODEL_BANDS_H

#include "model.h"

namespace outseq {

// The band holds 95% of healthy readings. All are NaN where a reading cannot be compared.
struct Band {
  PerReading expected;
  PerReading lower;
  PerReading upper;
};

// The `odd` sequences do not count as healthy. With a past, a sequence that has one is
// expected to keep its own level.
Band expected_band(const Model& model, Centering centering, const std::vector<char>& odd,
                   bool with_past, Context& context);

}  // namespace outseq

#endif
