// The family of measured values: reading = level + gain * curve + volatility * noise.
#ifndef OUTSEQ_CORE_WATCH_VALUES_H
#define OUTSEQ_CORE_WATCH_VALUES_H

#include "curve.h"
#include "family.h"

namespace outseq::watch {

class ValueFamily final : public ReadingFamily {
 public:
  using ReadingFamily::ReadingFamily;

  void place_moment(const std::vector<Reading>& peers, size_t fresh) override;
  Residual residual(const Model& model, const Reading& reading, size_t slot) const override;
  double sensitivity(const Model& model, const Reading& reading, size_t slot) const override;
  Bank log_ratios(const Reading& reading, const Residual& residual, size_t slot,
                  double repeats) const override;
  void learn(const Reading& reading, const Residual& residual, double moment) override;
  void survey(const std::vector<size_t>& members, const std::vector<char>& trusted) override;
  double drift(const Model& model) const override;
  Model typical_model(const std::vector<size_t>& members) const override;
  void move_effect(Model& model, double from, double to) const override;

 private:
  double dispersion(const Model& model) const;
  double peer_step(double move, size_t slot) const;
  void burn_in(size_t member, double moment);
  void survey_peers(const std::vector<size_t>& members);
  double misfit(const std::vector<size_t>& members);
  void adopt_draft(Sensor& own) const;
  void set_noise(Model& model) const;
  void set_slopes(Sensor& own, double misfit) const;

  SharedValues& values_ = shared_.values;
  CurveTracker tracker_{state_, index_};
  std::vector<double> scratch_;
};

}  // namespace outseq::watch

#endif
