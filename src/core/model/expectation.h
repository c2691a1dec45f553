// What is expected of each reading of one variable, and how noisy it is.
#ifndef OUTSEQ_CORE_MODEL_EXPECTATION_H
#define OUTSEQ_CORE_MODEL_EXPECTATION_H

#include <cstdint>
#include <vector>

#include "../base/context.h"
#include "../base/panel.h"

namespace outseq {

struct ExpectationTraits {
  bool shared_curve = false;
  bool from_covariates = false;
  bool fitted_counts = false;  // readings that often repeat were fitted to covariates
  double fit_error = 0;        // residuals that differ by less may stem from equal readings
  bool from_past = false;
  double least_sd = 0;  // that the errors of the expectation give the residuals

  // For events out of an exposure; see rates.h.
  bool trials = false;
  bool shared_rate = false;
  double bursts = 0;
};

// A healthy reading is expected + gain * (a shared curve) + noise * (its sequence's level + a
// random residual). Empty members stand for 0, 1 and 1 throughout.
struct Expectation {
  PerReading expected;
  PerReading noise;  // 0 where a reading cannot be compared
  PerReading gain;
  PerReading exposure;  // empty unless the readings are counts of events out of it
  ExpectationTraits traits;

  // Fills `expected` and `noise` with their 0 and 1, if they are empty.
  void make_explicit(const Sequences& data);

  Expectation at(const RowNumbers& rows) const {
    return {at_rows(expected, rows), at_rows(noise, rows), at_rows(gain, rows),
            at_rows(exposure, rows), traits};
  }

  // NaN where the reading cannot be compared.
  PerReading residuals(const Sequences& data) const;

  // The same over the gain and not the noise, so that a shared curve is the same in all.
  PerReading in_shared_units(const Sequences& data) const;

  double gain_at(size_t sequence, size_t row) const {
    return gain.empty() ? 1 : gain[sequence][row];
  }
};

enum class Centering : std::uint8_t { kNever, kAlways, kIfShared };

// The size of a difference that floating-point error alone can make in these readings.
double rounding_error(const Sequences& data);

// Adds what the peers read at the same moment to what is `known` from elsewhere, unless
// the sequences share no curve. Either way it leaves out the moments of a glitch that most share.
Expectation expect_from_peers(const Sequences& data, const Timeline& timeline, Expectation known,
                              Centering centering, Context& context);

}  // namespace outseq

#endif
