// What is expected of one variable's readings before the peers at each moment are consulted.
#ifndef OUTSEQ_CORE_MODEL_MODEL_H
#define OUTSEQ_CORE_MODEL_MODEL_H

#include <set>

#include "own_past.h"
#include "wild.h"

namespace outseq {

class Model {
 public:
  Model(Series now, std::optional<Series> before, Context& context);

  Series given;
  std::optional<Series> given_past;
  WildValues wild;  // which those two are without

  // With an exposure, a total has the variance `event_size` times its mean, as if it were made of
  // events of that size. These two series count such events, and are otherwise the given ones.
  double event_size = 1;
  Series present;
  std::optional<Series> past;
  RowNumbers sample;  // of the present, if it is long

  Expectation from_covariates;  // and from the exposure
  Expectation past_from_covariates;
  OwnPast own_past;
  // The sequences whose past has an incident, which was left out, or might be normal for it.
  std::set<size_t> incidents;
  std::set<size_t> doubtful_pasts;

  bool has_past(size_t sequence) const { return past && own_past.scale[sequence] > 0; }

  Expectation known(bool with_past) const;
  Expectation known_of_past() const;

 private:
  void leave_out_incidents(Context& context);
};

// One for each variable.
struct Models {
  Models(const Panel& panel, Context& context);

  const Model& operator[](size_t variable) const { return *of_[variable]; }
  size_t size() const { return of_.size(); }

  // The panel's past, by row number if its sequences were not read together.
  std::optional<Panel> past;

 private:
  std::vector<std::optional<Model>> of_;
};

}  // namespace outseq

#endif
