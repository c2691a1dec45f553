// Turns a feed of readings into moments.
#ifndef OUTSEQ_CORE_WATCH_FEED_H
#define OUTSEQ_CORE_WATCH_FEED_H

#include <vector>

#include "../base/context.h"
#include "../base/sequences.h"
#include "detector.h"

namespace outseq::watch {

// Sequence j of `rows` belongs to member `members[j]`; NaN is a missing value. Without
// times, row i of each sequence is one moment.
struct Update {
  Sequences rows;
  std::vector<size_t> members;
  bool baseline = false;  // all rows are; otherwise a further column may say which
};

// What whoever is on call says of a member.
void accept(size_t member, const Settings& settings, State& state, Report& report,
            Context& context);
void mute(size_t member, double until, State& state);

void report_open(const Settings& settings, State& state, Report& report, Context& context);

Report feed(const Update& update, const Settings& settings, State& state, Context& context);

}  // namespace outseq::watch

#endif
