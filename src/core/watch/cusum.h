// A cumulative sum that never falls below 0, and knows when it last left it.
#ifndef OUTSEQ_CORE_WATCH_CUSUM_H
#define OUTSEQ_CORE_WATCH_CUSUM_H

#include <algorithm>

namespace outseq {

struct Cusum {
  double sum = 0;
  double since = 0;  // the likeliest onset of what has raised the sum

  void add(double gain, double time) {
    since = sum > 0 ? since : time;
    sum = std::max(0.0, sum + gain);
  }
};

}  // namespace outseq

#endif
