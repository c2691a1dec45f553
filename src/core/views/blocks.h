// Each sequence's course over blocks of time, less what its peers account for.
#ifndef OUTSEQ_CORE_VIEWS_BLOCKS_H
#define OUTSEQ_CORE_VIEWS_BLOCKS_H

#include <array>
#include <vector>

#include "scene.h"

namespace outseq {

constexpr size_t kBlocks = 64;
// Among fewer, a fault and the neighbour that it disturbs would move the median.
constexpr size_t kFewestPeers = 5;

// Running totals start at 0, so they have one place more than there are blocks.
using PerBlock = std::array<double, kBlocks + 1>;

// Running totals of a track's gaps from its median.
struct Totals {
  PerBlock sum{};
  PerBlock by_gain{};  // the part of `sum` that a healthy peer's gain would explain
  PerBlock squares{};
  PerBlock untamed{};  // the squares with no reading pulled in
  PerBlock rows{};
};

// For each track of the scene's best channel.
std::vector<Totals> block_totals(const Scene& scene);

}  // namespace outseq

#endif
