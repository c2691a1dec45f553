// The detector for similar peers: cumulative sums of log likelihood ratios, with one threshold.
#ifndef OUTSEQ_CORE_WATCH_CUSUM_DETECTOR_H
#define OUTSEQ_CORE_WATCH_CUSUM_DETECTOR_H

#include <variant>

#include "detector.h"
#include "newcomers.h"
#include "rates.h"
#include "values.h"

namespace outseq::watch {

class CusumDetector final : public Detector {
 public:
  CusumDetector(const Settings& settings, State& state, size_t variable, Report& report,
                Context& context);

  void judge_moment(const std::vector<Reading>& peers, size_t fresh,
                    const std::vector<Reading>& readings) override;
  void take_late(const Reading& reading, double moment) override;
  void accept(size_t member, double time) override;

 private:
  Residual residual(const Model& model, const Reading& reading, size_t slot) const override {
    return family_.residual(model, reading, slot);
  }
  double sensitivity(const Model& model, const Reading& reading, size_t slot) const override {
    return family_.sensitivity(model, reading, slot);
  }

  // These know the family's type, so that its code for a reading is compiled into their loop.
  template <typename Kind>
  void take_all(Kind& family, const std::vector<Reading>& readings, double moment, bool peers_move);
  template <typename Kind>
  void take(Kind& family, const Reading& reading, double moment, bool peers_move);

  void take_baseline(const Reading& reading, double moment);
  bool follow_episodes(const Reading& reading, double moment, double repeats);
  void keep_further_faults(const Reading& reading, const Residual& found, Bank& gains) const;
  bool reaches_threshold(Sensor& own, const Bank& gains, double time) const;
  bool peers_changed(size_t member, double start, double moment) const;
  void raise_alarm(const Reading& reading, double moment);
  void survey(double now);
  void judge_newcomers(double now);
  void fit_covariates();

  using Kinds = std::variant<ValueFamily, RateFamily>;
  Kinds kind_;
  ReadingFamily& family_;
  Newcomers newcomers_;
  Context& context_;
  std::vector<size_t> peers_;  // at the last survey
  std::vector<char> trusted_;
  std::vector<double> drifts_;
};

}  // namespace outseq::watch

#endif
