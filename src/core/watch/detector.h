// Judges the readings of one variable, a moment at a time. docs/watch.md gives the method.
#ifndef OUTSEQ_CORE_WATCH_DETECTOR_H
#define OUTSEQ_CORE_WATCH_DETECTOR_H

#include "../base/direction.h"
#include "../base/negligible.h"
#include "readings.h"
#include "report.h"

namespace outseq::watch {

struct Settings {
  std::vector<Direction> wanted;  // for each variable, or one for all
  double false_alarm_every = 0;   // moments
  bool identical = false;         // healthy peers are
  Negligible negligible = {};
};

// An heir says when a sequence begins to differ. This class opens its episode, tells of it, and
// says when it is over.
class Detector : protected Variable {
 public:
  Detector(const Settings& settings, State& state, size_t variable, Report& report);
  Detector(const Detector&) = delete;
  Detector(Detector&&) = delete;
  Detector& operator=(const Detector&) = delete;
  Detector& operator=(Detector&&) = delete;
  virtual ~Detector() = default;

  // Judges the moment that is closing. `peers` has three readings or more, one for each member:
  // the first `fresh` belong to the moment, and the others are held from earlier ones.
  // `readings` are all of the moment's own.
  virtual void judge_moment(const std::vector<Reading>& peers, size_t fresh,
                            const std::vector<Reading>& readings) = 0;

  // A reading of an earlier moment that had peers.
  virtual void take_late(const Reading& reading, double moment) = 0;

  // Ends the member's episodes, and makes its present state its normal one.
  virtual void accept(size_t member, double time) = 0;

  // Adds the member's open episodes to the report.
  void report_open(size_t member);

 protected:
  // The latest readings of a sequence, against a model.
  struct Stretch {
    Figures figures;
    Cells cells{};
    double readings = 0;
    double sensitivity = 0;
    double balance = 0;     // the mean of the scores over that of their sizes
    double usual_size = 0;  // the median of the latest |z|
    double curve = 0;       // the mean of the shared curve
  };

  virtual Residual residual(const Model& model, const Reading& reading, size_t slot) const = 0;
  virtual double sensitivity(const Model& model, const Reading& reading, size_t slot) const = 0;
  Stretch look_back(size_t member, const Model& model, double start) const;

  // The fault that this sum stands for, and when it began.
  std::pair<Fault, double> diagnose(size_t member, size_t sum) const;
  void open(size_t member, Fault fault, double start, double now, const Model& healthy);
  // An episode is told once it is in a direction that was asked for, and large enough to matter.
  void tell_if_due(size_t member, double now);

  // Gives the model by which the sequence is healthy again, if it has recovered.
  std::optional<Model> look_for_end(const Reading& reading, size_t slot, double repeats);
  void end_all(size_t member, Happening how, double now);
  void count_healthy(double score);

  const Settings& settings_;

 private:
  bool adds_to_recovery(Episode& episode, const Reading& reading, size_t slot, double repeats);
  void recover(size_t member, double end, double now);

  Report& report_;
};

}  // namespace outseq::watch

#endif
