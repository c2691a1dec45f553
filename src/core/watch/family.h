// What differs between measured values and rates: how a reading is predicted, scored and learnt.
#ifndef OUTSEQ_CORE_WATCH_FAMILY_H
#define OUTSEQ_CORE_WATCH_FAMILY_H

#include "readings.h"

namespace outseq::watch {

class ReadingFamily : protected Variable {
 public:
  using Variable::Variable;
  ReadingFamily(const ReadingFamily&) = delete;
  ReadingFamily(ReadingFamily&&) = delete;
  ReadingFamily& operator=(const ReadingFamily&) = delete;
  ReadingFamily& operator=(ReadingFamily&&) = delete;
  virtual ~ReadingFamily() = default;

  // Sets the curve and the scale of the moment that is closing.
  virtual void place_moment(const std::vector<Reading>& peers, size_t fresh) = 0;

  virtual Residual residual(const Model& model, const Reading& reading, size_t slot) const = 0;

  // In proportion to the z that a given fault would have in this reading.
  virtual double sensitivity(const Model& model, const Reading& reading, size_t slot) const = 0;

  // For each sum, the log likelihood ratio of its fault against health, over the overdispersion.
  // `repeats` comes from repeats_of().
  virtual Bank log_ratios(const Reading& reading, const Residual& residual, size_t slot,
                          double repeats) const = 0;

  // Teaches the sensor's draft.
  virtual void learn(const Reading& reading, const Residual& residual, double moment) = 0;

  // Takes the medians of the drafts of these members, and adopts those that `trusted` marks.
  virtual void survey(const std::vector<size_t>& members, const std::vector<char>& trusted) = 0;

  // The model's drift, in standard deviations of a reading.
  virtual double drift(const Model& model) const = 0;

  // Would hold for a typical one of these members, and roughly for the others. It has no count.
  virtual Model typical_model(const std::vector<size_t>& members) const = 0;

  // Keeps the model true when the mean effect of its covariates is fitted anew.
  virtual void move_effect(Model& model, double from, double to) const = 0;
};

}  // namespace outseq::watch

#endif
