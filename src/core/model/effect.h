// The fitted effect of covariates, in a form that outlasts the data: a sum of terms.
#ifndef OUTSEQ_CORE_MODEL_EFFECT_H
#define OUTSEQ_CORE_MODEL_EFFECT_H

#include <algorithm>
#include <vector>

namespace outseq {

// A column x of the model matrix, or the piece max(0, x - knot)^2 of a spline in it.
struct EffectTerm {
  double column = 0;
  double knot = 0;
  double end = 0;    // of the column's range, past which the piece goes on as a straight line
  double width = 0;  // of that range; 0 for the column itself
  double slope = 1;

  double at(double x) const {
    if (width == 0) return slope * x;
    const double inside = std::min(std::max(x, knot), end) - knot;
    return slope * inside * (2 * (x - knot) - inside) / (width * width);
  }
};

using Effect = std::vector<EffectTerm>;

}  // namespace outseq

#endif
