// Cutting the data into the pieces that a permutation deals out again.
#ifndef OUTSEQ_CORE_EXACT_PIECES_H
#define OUTSEQ_CORE_EXACT_PIECES_H

#include <cstdint>
#include <vector>

#include "../base/sequences.h"

namespace outseq {

// The data cut into pieces of consecutive observations. A piece only ever takes
// the place of another in its stratum.
struct Pieces {
  Sequences data;
  std::vector<size_t> starts;  // sequence j has pieces starts[j] .. starts[j + 1] - 1
  std::vector<std::uint32_t> stratum;
};

struct Cutting {
  bool dependent = false;     // readings depend on the last, and may share a load
  bool centered = false;      // the sequences are tied together at each time
  bool has_features = false;  // the kernel can afford many pieces
};

Pieces cut_pieces(const Sequences& data, const Cutting& cutting);

// The readings that are worth one independent one, (1 + phi) / (1 - phi). Here
// phi is the lag-one autocorrelation of the ranks, averaged over the variables.
double rank_inflation(const Sequences& data);

// Blocks this long keep the dependence between readings.
size_t dependent_block(const Sequences& data);

}  // namespace outseq

#endif
