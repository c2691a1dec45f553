// What the past adds: it excuses a difference from the peers that it also shows, and reveals a
// change that the pack hides.
#ifndef OUTSEQ_CORE_RULE_HISTORY_H
#define OUTSEQ_CORE_RULE_HISTORY_H

#include "survey.h"

namespace outseq {

// The peers' comparisons, with each gap less what the same comparison shows in the past.
Comparisons excuse(Comparisons now, const Comparisons& past);

// Comparisons of readings in units of their own past. Each entry loses its mean over windows of
// the past, and its error grows to what those windows show.
Comparisons compare_with_windows(Comparisons now, const std::vector<Comparisons>& windows);

// The rows of evenly spread windows of the past, each as long as `moments` if the past allows.
std::vector<std::vector<std::vector<size_t>>> window_rows(const Sequences& past,
                                                          const Timeline& timeline, size_t moments);

}  // namespace outseq

#endif
