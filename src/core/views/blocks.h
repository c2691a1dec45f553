// Each sequence's course over blocks of time, less what its peers account for.
#ifndef OUTSEQ_CORE_VIEWS_BLOCKS_H
#define OUTSEQ_CORE_VIEWS_BLOCKS_H

#include <array>
#include <vector>

#include "scene.h"

namespace outseq {

constexpr size_t kBlocks = 64;

// Running totals start at 0, so they have one place more than there are blocks.
using PerBlock = std::array<double, kBlocks + 1>;

// Running totals of a track's gaps from its median.
struct Totals {
  PerBlock sum{};
  PerBlock by_gain{};  // the part of `sum` that a healthy peer's gain would explain
  PerBlock squares{};
  PerBlock rows{};
};

// For each track of the scene's best channel.
std::vector<Totals> block_totals(const Scene& scene);

}  // namespace outseq

#endif
