// A view gives each sequence one number that healthy peers have in common.
#ifndef OUTSEQ_CORE_RULE_COMPARISON_H
#define OUTSEQ_CORE_RULE_COMPARISON_H

#include <algorithm>
#include <optional>
#include <tuple>
#include <vector>

#include "../mmd/paper/direction.h"
#include "constants.h"

namespace outseq {

struct Entry {
  size_t sequence = 0;
  double value = 0;
  double error = 0;                          // its standard error, were the peers identical
  double effective_n = 0;                    // the independent readings behind it
  Direction above = Direction::kOtherShape;  // what a high value means
  size_t variable = 0;                       // in which that shows most
  // What it says of how far healthy peers stray, where that is not its value.
  std::optional<double> as_peer = std::nullopt;
};

// How far the entries of healthy peers usually stray, and how many peers that is worth.
struct Prior {
  double sd = 0;
  double df = 0;
};

struct Comparison {
  size_t view = 0;
  std::vector<Entry> entries = {};
  Direction below = Direction::kNone;  // what a low value means, if anything
  bool distances = false;              // the values are distances from the peers' centre
  double weight = 1;                   // its part of the view's share of alpha

  size_t variable = 0;
  size_t part = 0;      // among the view's comparisons of that variable; for a link, the other one
  bool pooled = false;  // over all variables
  bool centered = false;  // it looks at what a shared curve leaves
  bool against_past = false;

  double tolerance = 0;
  Prior prior = {};
  double most_df = kMostDf;

  // The same in every window of the same sequences.
  auto key() const { return std::make_tuple(view, pooled, variable, part); }
};

using Comparisons = std::vector<Comparison>;

// A past takes no weight from the peers, since it excuses the cause of most of their errors.
inline double total_weight(const Comparisons& comparisons) {
  double peers = 0;
  double past = 0;
  for (const Comparison& one : comparisons) (one.against_past ? past : peers) += one.weight;
  return std::max(peers, past);
}

}  // namespace outseq

#endif
