// Who is not being judged, and why.
#ifndef OUTSEQ_CORE_WATCH_PROBLEMS_H
#define OUTSEQ_CORE_WATCH_PROBLEMS_H

#include "report.h"

namespace outseq::watch {

// Whether a group has closed no moment for too long before the time `present`.
bool is_overdue(const Clock& clock, const std::vector<Member>& members, double present);

// Sets each member's problem after an update, with an event where one begins or ends. `latest` is
// the group's latest time, and `present` the latest that is known anywhere.
void find_problems(double latest, double present, State& state, Report& report);

// Forgets the members that have been silent longest, until at most `room` are left.
void make_room(size_t room, State& state, Report& report);

// Drops the members that were forgotten, or never had a reading, and says which stay.
std::vector<char> drop_unseen(State& state);

}  // namespace outseq::watch

#endif
