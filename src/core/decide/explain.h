// For a sequence that the views found: how it differs, and when.
#ifndef OUTSEQ_CORE_DECIDE_EXPLAIN_H
#define OUTSEQ_CORE_DECIDE_EXPLAIN_H

#include <vector>

#include "result.h"

namespace outseq {

// Puts the finding that tells the story first, and drops those that repeat
// another. The findings are all of one sequence.
void order_findings(std::vector<Finding>& findings);

// Explains sequences in one variable, against those that were not `found`.
class Explainer {
 public:
  Explainer(const Sequences& variable, const Scene& scene, const std::vector<size_t>& found);

  // A sequence that strays far on both sides is wider, whatever its mean.
  void prefer_spread(std::vector<Finding>& findings) const;

  // Gives the finding a direction where its view knows none, or knows less.
  void direct(Finding& finding, bool headline);

  // Also confines the finding's figures to the episodes.
  std::vector<Episode> episodes(Finding& finding) const;

 private:
  // What is raised while the fault lasts: 0 for a typical peer, and below
  // `healthy` for nearly all.
  struct Signal {
    std::vector<double> values;
    std::vector<size_t> rows;  // of the values; moments that tell nothing are left out
    double healthy = 0;
  };

  const Track* track_of(const Channel& channel, size_t sequence) const;
  bool strays_both_ways(size_t sequence) const;
  Signal signal(const Finding& finding) const;

  const Sequences& data_;
  const Scene& scene_;
  const std::vector<size_t>& found_;
  std::vector<double> rest_;  // a sample of the healthy sequences, once it is needed
  double level_ = 0;          // of the healthy sequences in the best channel
  double stray_ = 0;          // how far they can lie from it
  double raw_level_ = 0;
};

}  // namespace outseq

#endif
