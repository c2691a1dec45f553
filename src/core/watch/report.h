// What an update of a watch brings about.
#ifndef OUTSEQ_CORE_WATCH_REPORT_H
#define OUTSEQ_CORE_WATCH_REPORT_H

#include <vector>

#include "state.h"

namespace outseq::watch {

// R reads these by number.
enum class Happening : std::uint8_t {
  kAlarm = 1,
  kRecovered,
  kSilent,
  kJoined,
  kForgotten,
  kEased,     // an episode ended, and the sequence has another
  kReplaced,  // an episode gave way to a new one
  kUnjudged,
  kJudged,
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

struct Event {
  size_t member;
  double time;
  Happening what;
};

struct Episode {
  size_t member = 0;
  size_t variable = 0;
  double fault = 0;
  double start = 0;
  double alarm = 0;
  double end = kNever;
};

struct Report {
  std::vector<Event> events;
  std::vector<Episode> ended;
  // For each member, its readings of each oddity.
  std::vector<std::array<double, static_cast<size_t>(Oddity::kClockBack) + 1>> oddities;

  void count(size_t member, Oddity oddity) { ++oddities[member][static_cast<size_t>(oddity)]; }

  // Closes the episode.
  void end(size_t member, size_t variable, OpenEpisode& episode, double time) {
    ended.push_back({member, variable, episode.fault, episode.start, episode.alarm, time});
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
