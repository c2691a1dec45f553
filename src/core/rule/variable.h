// What the views get to see of one variable.
#ifndef OUTSEQ_CORE_RULE_VARIABLE_H
#define OUTSEQ_CORE_RULE_VARIABLE_H

#include <optional>

#include "../base/direction.h"
#include "../model/residuals.h"
#include "constants.h"
#include "families/family.h"

namespace outseq {

// Time is cut into at most this many equal blocks.
constexpr size_t kTimeBlocks = 64;

class Variable {
 public:
  // `known` is what covariates or the past lead one to expect.
  Variable(Series seen, const Expectation& known, Centering centering, Context& context);
  Variable(const Variable&) = delete;
  Variable& operator=(const Variable&) = delete;

  Series series;
  const Sequences& readings;
  const Timeline& timeline;
  bool single_values;                 // most sequences have one reading, which shows no noise
  ExpectationTraits traits;           // of what was known
  std::optional<Residuals> centered;  // of that and a shared curve, where there is one
  std::optional<Expectation> rates;   // where the readings are events out of an exposure
  Residuals plain;                    // of what was known alone
  FamilyModel family;

  const Residuals& residuals() const { return centered ? *centered : plain; }
  bool usable() const { return !single_values && residuals().usable(); }

  // A sequence's own spread and dynamics show best in its plain readings. But those do not
  // compare fairly where sequences saw different parts of a curve.
  const Residuals& own_course() const { return plain_is_fair_ ? plain : residuals(); }

  // The side on which a sequence leaves its peers: higher, lower, wider for both, or none.
  Direction side(size_t sequence) const;

  size_t blocks() const { return std::min(timeline.moments(), kTimeBlocks); }
  size_t block(size_t sequence, size_t row) const {
    return block_of_[timeline.moment(sequence, row)];
  }

  double centre = 0;            // of the sequences' mean residuals,
  double scatter = 0;           // and their robust standard deviation
  double distance_scatter = 0;  // of the log distances from a shared curve, that unlike gains make

 private:
  Residuals split_off_curve(const Expectation& known, Centering centering, Context& context);

  bool plain_is_fair_ = false;
  std::vector<std::uint8_t> block_of_;
};

// The variance of the sequences' log sds that chance does not explain.
double log_scale_variance(const Residuals& residuals);

// The correlation of the log sds with the ranks of the means.
double spread_with_level(const Residuals& residuals);

using Variables = std::vector<std::optional<Variable>>;

}  // namespace outseq

#endif
