// Turns a feed of readings into moments, and keeps track of who reports.
#ifndef OUTSEQ_CORE_WATCH_FEED_H
#define OUTSEQ_CORE_WATCH_FEED_H

#include <vector>

#include "detector.h"

namespace outseq::watch {

// R reads these by number.
enum class Happening : std::uint8_t { kAlarm = 1, kRecovered, kSilent, kJoined };

struct Event {
  size_t member;
  double time;
  Happening what;
};

struct Report {
  std::vector<Event> events;
  std::vector<Change> ended;
  // For each member, its readings that could not be used.
  std::vector<double> repeated;
  std::vector<double> too_late;
  std::vector<double> alone;
};

// Sequence j of `rows` belongs to member `members[j]`; NaN is a missing value.
// Without times, row i of each sequence is one moment.
Report feed(const Sequences& rows, const std::vector<size_t>& members, const Settings& settings,
            State& state, Context& context);

}  // namespace outseq::watch

#endif
