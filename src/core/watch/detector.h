// Weighs the readings of one variable, a moment at a time. docs/watch.md gives
// the method.
#ifndef OUTSEQ_CORE_WATCH_DETECTOR_H
#define OUTSEQ_CORE_WATCH_DETECTOR_H

#include <vector>

#include "../align/middle.h"
#include "../views/view.h"
#include "state.h"

namespace outseq::watch {

struct Settings {
  Direction wanted = Direction::kNone;
  double false_alarm_every = 1e6;  // moments
};

// An episode that began, or ended.
struct Change {
  size_t member = 0;
  size_t variable = 0;
  double fault = 0;
  double start = 0;
  double alarm = 0;
  double end = kNever;
  double time = 0;  // at which the watch saw it
};

struct Reading {
  size_t member;
  Sensor* sensor;
  double value;
  double time;
};

class Detector {
 public:
  Detector(const Settings& settings, size_t variable, size_t variables, Gauge& gauge,
           std::vector<Change>& changes);

  // There are at least three readings. `slot` is the moment's place in the rings.
  void take(const std::vector<Reading>& readings, size_t slot);

  // A reading of an earlier moment. It teaches the gauge nothing.
  void take_late(const Reading& reading, size_t slot);

  // For a sensor that learns nothing from the moment just taken.
  void carry_level(Sensor& sensor) const;

 private:
  struct Scale {
    double size;
    double inverse;
  };

  // Sums over the healthy sensors at one moment.
  struct Tally {
    double count = 0, products = 0, squares = 0, above = 0, below = 0, gross = 0;
    double steps = 0, changes = 0, repeats = 0;
  };

  double measure_scale(const std::vector<Reading>& readings);
  // Whether a reading is kept out of the median, and a suspect's out of the estimates too.
  enum class Aside : std::uint8_t { kNo, kForNow, kSuspect };

  Middle middle_of_few(const std::vector<Reading>& readings, const Middle& of_all);
  double load_factor(double centre) const;
  void survey_peers(const std::vector<Reading>& readings);
  void set_limits(size_t readings);
  void follow(const Reading& reading, double residual, Scale noise, bool peers_move, Aside aside,
              Tally& tally);
  void look_for_onset(const Reading& reading, double high, double low, double change);
  void look_for_end(const Reading& reading, double high, double low, double change);
  void learn(const Tally& tally);

  const Settings& settings_;
  size_t variable_;
  size_t variables_;
  Gauge& gauge_;
  Limits& limits_;
  std::vector<Change>& changes_;
  double load_ = 1;    // the factor at the moment in hand
  double still_ = 0;   // a step this small is as good as none, at this moment
  bool idle_ = false;  // all read the same at this moment, as at night
  std::vector<double> scratch_;
  std::vector<Aside> aside_;
  std::vector<double> residuals_;
};

}  // namespace outseq::watch

#endif
