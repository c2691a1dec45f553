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

struct Episode {
  size_t member = 0;
  size_t variable = 0;
  OpenEpisode course;
  double end = kNever;
};

struct Event {
  size_t member;
  double time;
  Happening what;
  std::optional<Episode> episode = std::nullopt;  // that began or ended
};

struct Report {
  std::vector<Event> events;
  // For each member, its readings of each oddity.
  std::vector<std::array<double, static_cast<size_t>(Oddity::kClockBack) + 1>> oddities;

  void count(size_t member, Oddity oddity) { ++oddities[member][static_cast<size_t>(oddity)]; }

  // Closes the episode at the time `end`, in the given event.
  void end(Event event, size_t variable, OpenEpisode& episode, double end) {
    event.episode = Episode{event.member, variable, episode, end};
    events.push_back(event);
    episode = {};
  }
};

// Calls visit(episode) for each episode that a sensor has open.
template <typename SomeSensor, typename Visit>
void for_open_episodes(SomeSensor& sensor, Visit visit) {
  for (auto* episode : {&sensor.standing, &sensor.acute[0], &sensor.acute[1]}) {
    if (episode->open()) visit(*episode);
  }
}

}  // namespace outseq::watch

#endif
