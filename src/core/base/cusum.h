// A cumulative sum that never falls below 0, and knows when it last left it.
#ifndef OUTSEQ_CORE_BASE_CUSUM_H
#define OUTSEQ_CORE_BASE_CUSUM_H

#include <array>
#include <cmath>
#include <cstddef>

namespace outseq {

struct Cusum {
  double sum = 0;
  double since = 0;  // the likeliest onset of what has raised the sum

  void add(double gain, double time) {
    // Neither line has a branch, which would often be mispredicted.
    since = std::array<double, 2>{time, since}[static_cast<std::size_t>(sum > 0)];
    sum = (sum + gain + std::abs(sum + gain)) / 2;
  }
};

}  // namespace outseq

#endif
