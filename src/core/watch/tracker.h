// The model of the peers, learnt a moment at a time: what is expected of a reading, and how
// noisy it is.
#ifndef OUTSEQ_CORE_WATCH_TRACKER_H
#define OUTSEQ_CORE_WATCH_TRACKER_H

#include <vector>

#include "state.h"

namespace outseq::watch {

struct Residual {
  double move = 0;     // of the shared curve from the model's mean
  double gap = 0;      // the reading less what was expected
  double noise = 0;    // its standard deviation; 0 where no healthy reading ever moved
  double z = 0;        // their ratio, after allowing for rounding
  double wander = 0;   // the standard deviation of the smoothed z
  bool far = false;    // the gap is far beyond the noise that was learnt
  bool tall = false;   // and even far beyond most that are far
  bool jumps = false;  // it is far, and got there in one step; the detector sets this
};

// Updates the model's smoothed residual.
void smooth(Model& model, const Residual& residual);

// A running mean of at most `memory` values, of which this is number `count`.
inline void average(double& mean, double value, double count, double memory = kLongMemory) {
  mean += (value - mean) / (count < memory ? count : memory);
}

class Tracker {
 public:
  explicit Tracker(SharedState& shared) : shared_(shared) {}

  // The peers of a moment are added one by one, and then it is placed in the rings. `follows`
  // says that the sensor's last reading was in the moment before.
  void clear_peers();
  void add_peer(const Sensor& sensor, double value, bool follows);
  void place_moment(size_t slot);

  Residual residual(const Model& model, double value, size_t slot) const;

  // The steps are the changes of the reading and of the curve since the sequence's last reading.
  void learn(Model& model, const Residual& residual, double step, double curve_step,
             size_t slot) const;

  // Sets a model from the medians of the sensor's latest readings, as many as its count.
  void start(Model& model, const Sensor& sensor, double moment);

  // Takes the medians of the sequences' figures, towards which each one's own are shrunk.
  void survey(const std::vector<Sensor*>& sensors);

 private:
  double noise(const Model& model) const;
  void measure_resolution();
  void fit_gain(Model& model) const;
  bool is_jump(double move) const;
  double level_doubt() const;
  void learn_rounding();
  double measure_load(double move, double tie);
  double peer_step(double move, size_t slot) const;

  SharedState& shared_;
  std::vector<double> values_;
  std::vector<double> steps_;
  std::vector<double> moves_;
  std::vector<double> noises_;  // of the moves; NaN while a model warms up
  std::vector<double> scratch_;
  size_t farthest_ = 0;  // the move of the model with the largest smoothed residual
  double farthest_smooth_ = 0;
};

}  // namespace outseq::watch

#endif
