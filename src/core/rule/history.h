// What the past adds: it excuses a difference from the peers that it also shows, and reveals a
// change that the pack hides.
#ifndef OUTSEQ_CORE_RULE_HISTORY_H
#define OUTSEQ_CORE_RULE_HISTORY_H

#include "survey.h"

namespace outseq {

// The peers' comparisons, with the part of each gap that the same comparison shows in windows of
// the past marked as excused.
Comparisons excuse(Comparisons now, const std::vector<Comparisons>& windows);

// Comparisons of readings in units of their own past. Each entry loses its mean over windows of
// the past, and its error grows to what those windows show. A sequence has about `rows` now.
Comparisons compare_with_windows(Comparisons now, const std::vector<Comparisons>& windows,
                                 const Sequences& past, double rows);

// The first row of each sequence in one window, and the end.
using WindowRows = std::vector<std::pair<size_t, size_t>>;

// The readings of one variable that lie in a window of the panel.
RowNumbers rows_in(const WindowRows& window, const Series& series);

// Evenly spread windows of the past in order of time, each as long as the present if the past
// allows. Where the times have a `period`, such as a day, windows are at the present's place in it.
std::vector<WindowRows> window_rows(const Sequences& past, const Sequences& now, size_t moments,
                                    double period);

}  // namespace outseq

#endif
