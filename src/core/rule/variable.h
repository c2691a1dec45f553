// What the views get to see of one variable.
#ifndef OUTSEQ_CORE_RULE_VARIABLE_H
#define OUTSEQ_CORE_RULE_VARIABLE_H

#include <optional>

#include "../mmd/paper/direction.h"
#include "../peers/residuals.h"
#include "constants.h"

namespace outseq {

class Variable {
 public:
  // `known` is what covariates or the past lead one to expect.
  Variable(Sequences data, const Timeline& moments, Expectation known, Centering centering,
           Context& context);

  Sequences readings;
  const Timeline& timeline;
  Residuals plain;                    // of what was known
  std::optional<Residuals> centered;  // of that and a shared curve, where there is one
  bool means_only = false;            // the other views would see the mix of covariates

  const Residuals& residuals() const { return centered ? *centered : plain; }
  bool usable() const { return residuals().usable(); }

  // A sequence's own spread and dynamics show best in its plain readings. But those do not
  // compare fairly where sequences saw different parts of a curve.
  const Residuals& own_course() const { return plain_is_fair_ ? plain : residuals(); }

  // Null unless own_course() differs from residuals().
  const Residuals* second_look() const { return centered && plain_is_fair_ ? &plain : nullptr; }

  // The side on which a sequence leaves its peers: higher, lower, wider for both, or none.
  Direction side(size_t sequence) const;

  // Time is cut into equal blocks.
  size_t blocks() const { return std::min(timeline.moments(), kBlocks); }
  size_t block(size_t sequence, size_t row) const {
    return block_of_[timeline.moment(sequence, row)];
  }

  double most_df = 0;  // that the peers can be worth

 private:
  bool plain_is_fair_ = false;
  double centre_ = 0;
  std::vector<std::uint8_t> block_of_;
};

}  // namespace outseq

#endif
