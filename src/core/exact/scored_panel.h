// A panel as the exact test reads it: all rows in one table, with their blocks and normal scores.
#ifndef OUTSEQ_CORE_EXACT_SCORED_PANEL_H
#define OUTSEQ_CORE_EXACT_SCORED_PANEL_H

#include "../base/context.h"
#include "../base/panel.h"

namespace outseq {

struct ScoredPanel {
  ScoredPanel(const Panel& panel, Context& context);

  std::vector<Series> variables;
  std::vector<size_t> lengths;  // of the sequences, whose rows follow each other
  size_t rows;
  bool ordered;
  std::vector<std::uint32_t> blocks;  // of each row, or empty
  std::vector<double> values;         // a column for each variable
  // The normal score of each value among all of its block. Ties share their mean rank.
  std::vector<double> scores;

  double score(size_t row, size_t variable) const { return scores[variable * rows + row]; }
  bool is_whole(size_t row) const;
  // The least share of a sequence's rows that have every variable. It is 0 with an exposure.
  double whole_share() const;

  // Whether the readings are plainly not independent: they follow the ones before them, or events
  // scatter more between a sequence's rows than counting explains.
  bool shows_dependence() const;
};

}  // namespace outseq

#endif
