// What an update of a watch brings about.
#ifndef OUTSEQ_CORE_WATCH_REPORT_H
#define OUTSEQ_CORE_WATCH_REPORT_H

#include <optional>
#include <vector>

#include "state.h"

namespace outseq::watch {

enum class Happening : std::uint8_t {
  kAlarm,
  kRecovered,
  kSilent,
  kJoined,
  kForgotten,
  kEased,     // an episode ended, and the sequence has another
  kReplaced,  // an episode gave way to a new one
  kUnjudged,
  kJudged,
  kAccepted,
};

enum class Oddity : std::uint8_t {
  kRepeated,
  kTooLate,
  kAlone,
  kAhead,
  kConflict,
  kClockAhead,
  kClockBack
};

// An episode as the user sees it.
struct Told {
  size_t member = 0;
  size_t variable = 0;
  Fault fault = Fault::kNone;
  double number = 0;
  double start = 0;
  double alarm = 0;
  double end = kNever;
  Figures figures;

  Told(size_t of_member, size_t of_variable, const Episode& episode, const Figures& shown)
      : member(of_member),
        variable(of_variable),
        fault(static_cast<Fault>(episode.fault)),
        number(episode.number),
        start(episode.start),
        alarm(episode.alarm),
        figures(shown) {}
};

struct Event {
  size_t member;
  double time;
  Happening what;
  std::optional<Told> episode = std::nullopt;  // that began or ended
};

struct Report {
  std::vector<Event> events;
  std::vector<Told> open;  // with the figures of their latest readings
  // For each member, its readings of each oddity.
  std::vector<std::array<double, static_cast<size_t>(Oddity::kClockBack) + 1>> oddities;

  void count(size_t member, Oddity oddity) { ++oddities[member][static_cast<size_t>(oddity)]; }

  // Tells, in the given event, that the episode was over at the time `end`.
  void end(Event event, size_t variable, const Episode& episode, double end) {
    if (!episode.told()) return;
    event.episode.emplace(event.member, variable, episode, episode.means).end = end;
    events.push_back(event);
  }
};

}  // namespace outseq::watch

#endif
