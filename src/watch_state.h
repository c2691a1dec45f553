// A watch's state as R holds it: named numbers for each group.
#ifndef OUTSEQ_WATCH_STATE_H
#define OUTSEQ_WATCH_STATE_H

#include <functional>

#include "convert.h"
#include "core/watch/state.h"

namespace outseq::watch {

// `saved` is NULL for a new group, and otherwise has `known` members.
State read_state(SEXP saved, size_t known, size_t members, const Columns& columns);

using StateWriter = std::function<Rcpp::List(const State&)>;
StateWriter state_writer();

// Whether the group is overdue and does not know it yet. Its sensors are not read for this.
bool has_stopped_unseen(SEXP saved, double present);

}  // namespace outseq::watch

#endif
