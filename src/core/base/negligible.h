// Differences that the user has said do not matter.
#ifndef OUTSEQ_CORE_BASE_NEGLIGIBLE_H
#define OUTSEQ_CORE_BASE_NEGLIGIBLE_H

#include <algorithm>
#include <cmath>
#include <vector>

namespace outseq {

struct Negligible {
  // Both are empty, or have a number for each variable: 0 and 1 where nothing was said.
  std::vector<double> differences;
  std::vector<double> ratios;

  bool applies_to(std::size_t variable) const {
    return variable < differences.size() && (differences[variable] > 0 || ratios.at(variable) > 1);
  }

  bool covers(std::size_t variable, double value, double reference) const {
    if (!applies_to(variable)) return false;
    const double ratio = value / reference;
    return std::abs(value - reference) < differences[variable] ||
           (ratio > 0 && std::max(ratio, 1 / ratio) < ratios[variable]);
  }
};

}  // namespace outseq

#endif
