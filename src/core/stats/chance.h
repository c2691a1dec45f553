// How far healthy sequences stray by chance, when their spread is estimated
// from a few of them.
#ifndef OUTSEQ_CORE_STATS_CHANCE_H
#define OUTSEQ_CORE_STATS_CHANCE_H

#include <cstddef>

namespace outseq {

// P(|Z| > z) for a standard normal Z, and the z at which that is `chance`.
double normal_chance(double z);
double normal_multiple(double chance);

// `strays` independent normal points in this many dimensions, whose distances
// from the centre are all divided by one estimate of their root mean square.
// With one of each, that is the size of Student's t.
struct Strays {
  double freedom = 1;  // of the estimate, in each dimension
  std::size_t strays = 1;
  std::size_t dimensions = 1;
};

// The chance that all are past `multiple`, and the inverse of that.
double stray_chance(double multiple, const Strays& model);
double stray_multiple(double chance, const Strays& model);

}  // namespace outseq

#endif
