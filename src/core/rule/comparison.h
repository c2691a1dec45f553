// A view gives each sequence one number that healthy peers have in common.
#ifndef OUTSEQ_CORE_RULE_COMPARISON_H
#define OUTSEQ_CORE_RULE_COMPARISON_H

#include <algorithm>
#include <optional>
#include <tuple>
#include <vector>

#include "../base/direction.h"
#include "../base/order.h"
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
  double gap = 0;      // for a mean, its gap from the peers' in the units of the readings
  double excused = 0;  // the part of its value that the past shows too
};

// How far the entries of healthy peers usually stray, and how many peers that is worth.
struct Prior {
  double sd = 0;
  double df = 0;
};

struct Comparison {
  // A view sets these.
  std::vector<Entry> entries;
  Direction below = Direction::kNone;  // what a low value means, if anything
  bool distances = false;              // the values are distances from the peers' centre
  bool means = false;                  // they are means, whose errors do not depend on their gaps
  double weight = 1;                   // its part of the view's share of alpha
  size_t part = 0;                     // its number among the view's comparisons of that variable
  size_t variable = 0;
  std::optional<size_t> other_variable;
  bool pooled = false;    // over all variables
  bool centered = false;  // it looks at what a shared curve leaves
  // If this is set, a gap of at least this size is no noise, whatever the entry's own error says.
  double gross_gap = 0;
  // The values are the logs of extremes, and only the farthest is judged, by its gap from the next.
  // The prior's sd is then the mean of that gap by chance. Any sequence's past can excuse it.
  bool farthest_only = false;
  double tolerance_share = 1;  // of the view's tolerance
  double peers_tolerance = 0;  // what unlike peers add to that, in quadrature

  // The survey sets these.
  size_t view = 0;
  bool against_past = false;
  double tolerance = 0;
  double slight_gap = 0;  // a gap below this may be the echo of another sequence's gross fault
  Prior prior;            // unless the view has set it
  double most_df = kMostDf;
  double variables = 1;  // in which the same comparison is made

  // The same in every window of the same sequences.
  auto key() const {
    return std::make_tuple(view, pooled, variable, other_variable, part, gross_gap > 0);
  }

  // The first look at one variable, which sums it up.
  bool is_main() const { return !pooled && gross_gap == 0; }

  double middle() const {
    return distances ? 0 : median(each(entries, [](const Entry& one) { return one.value; }));
  }
};

using Comparisons = std::vector<Comparison>;

// A gross gap is far past the bar that this share of a view's weight sets.
constexpr double kGrossShare = 0.04;

// Adds a look at gaps of at least `gross_gap`, which only the peers' scatter can excuse. The errors
// of its entries must not depend on their own noise.
inline void add_gross_look(Comparison gross, double gross_gap, Comparisons& looks) {
  if (gross.entries.empty()) return;
  gross.gross_gap = gross_gap;
  gross.weight *= kGrossShare;
  gross.prior = {median(each(gross.entries, [](const Entry& one) { return one.error; })), 1};
  looks.push_back(std::move(gross));
}

// A past takes no weight from the peers, since it excuses the cause of most of their errors. Nor
// does a spike, as only very heavy tails make one by chance.
inline double total_weight(const Comparisons& comparisons) {
  double peers = 0;
  double past = 0;
  for (const Comparison& one : comparisons) {
    if (!one.farthest_only) (one.against_past ? past : peers) += one.weight;
  }
  return std::max(peers, past);
}

}  // namespace outseq

#endif
