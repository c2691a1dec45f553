// Judges rows as moments, and keeps track of who reports.
#ifndef OUTSEQ_CORE_WATCH_MOMENTS_H
#define OUTSEQ_CORE_WATCH_MOMENTS_H

#include <memory>

#include "../base/context.h"
#include "detector.h"
#include "queue.h"

namespace outseq::watch {

class Moments {
 public:
  Moments(const Settings& settings, State& state, Report& report, Context& context);

  // These rows, in order of time, are the next moment.
  void close(const Row* first, const Row* end);

  // Judges a row against the earlier moment that it belongs to.
  void take_late(const Row& row);

  // The moment among those kept in which a time lies, or -1.
  double moment_at(double time) const;

  size_t active() const { return active_; }

 private:
  void arrive(const Row& row, double moment);
  void keep(const Row& row, size_t slot);
  Reading reading_of(const Row& row, size_t variable, size_t slot) const;
  void judge(size_t variable, const Row* first, const Row* end);
  void pass_over(const Row& row, size_t variable, double moment);
  void advance_clock(double first, double last);
  void check_presence(size_t index, double time);

  State& state_;
  Clock& clock_;
  Report& report_;
  Context& context_;
  std::vector<std::unique_ptr<Detector>> detectors_;
  std::vector<Reading> readings_;
  std::vector<Reading> peers_;
  std::vector<char> present_;
  size_t active_ = 0;
};

std::unique_ptr<Detector> make_detector(const Settings& settings, State& state, size_t variable,
                                        Report& report, Context& context);

// Ends a member's episodes, and frees its place.
void forget(size_t index, double time, State& state, Report& report);

}  // namespace outseq::watch

#endif
