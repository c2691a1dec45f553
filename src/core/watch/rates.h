// The family of counts of events out of an exposure. Given the events of a moment, those of a
// healthy sequence are binomial, whatever the shared rate is.
#ifndef OUTSEQ_CORE_WATCH_RATES_H
#define OUTSEQ_CORE_WATCH_RATES_H

#include "family.h"

namespace outseq::watch {

class RateFamily final : public ReadingFamily {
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
  // The events of some sequences, and their exposure times each one's factor.
  struct Pool {
    double events = 0;
    double exposure = 0;
  };

  // One sequence's events, out of the total of its own and its peers'.
  struct Share {
    double events;
    double total;
    double share;  // that is due

    double mean() const { return total * share; }
    double log_likelihood_ratio(double log_ratio) const;
    double deviance() const;
  };

  double factor_of(const RateModel& model) const;
  double dispersion_of(const RateModel& model) const;
  double dispersion(const Model& model) const;
  double weighted_exposure(const Model& model, const Reading& reading) const;
  Pool pool_peers(const std::vector<Reading>& peers);
  Pool without(const Pool& pool, const Reading& reading) const;
  Pool peers_of(const Reading& reading, size_t slot) const;
  Share share_of(const Model& model, const Reading& reading, const Pool& peers) const;

  SharedRates& rates_ = shared_.rates;
  std::vector<double> pooled_;  // each member's weighted exposure in the pool, or 0
  double pooled_at_ = kNever;   // the moment of that pool
};

}  // namespace outseq::watch

#endif
