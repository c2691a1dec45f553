#include "own_past.h"

namespace outseq {

OwnPast::OwnPast(const Residuals& past) : level(past.all.size(), 0), scale(past.all.size(), 0) {
  if (past.sequences.size() < kFewestPeers) return;
  for (const SequenceStats& own : past.sequences) {
    level[own.sequence] = own.mean;
    const double ratio = past.unit > 0 ? std::hypot(own.sd, past.resolution / 2) / past.unit : 1;
    // A short past shows the scale only roughly. A constant one is not infinitely precise.
    const double tolerance = std::hypot(kGainTolerance, 2 / std::sqrt(own.effective_n));
    scale[own.sequence] = own.sd > 0 ? shrunk_gain(ratio, tolerance) : 1;
  }
}

Expectation OwnPast::expect(const Sequences& data, Expectation known) const {
  known.make_explicit(data);
  for (size_t j = 0; j < data.size(); ++j) {
    for (size_t i = 0; i < data.items[j].length; ++i) {
      known.expected[j][i] += known.noise[j][i] * level[j];
      known.noise[j][i] *= scale[j];
    }
  }
  return known;
}

}  // namespace outseq
