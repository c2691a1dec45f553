// Where in a sequence a fault begins and ends.
#ifndef OUTSEQ_CORE_MODEL_SEGMENTS_H
#define OUTSEQ_CORE_MODEL_SEGMENTS_H

#include <cstddef>
#include <vector>

namespace outseq {

using std::size_t;

// Rows [first, end).
struct Segment {
  size_t first = 0;
  size_t end = 0;

  size_t size() const { return end - first; }
};

// The first of the longest runs of equal values.
Segment longest_run(const double* x, size_t n);

std::vector<Segment> runs_of_at_least(const double* x, size_t n, size_t least);

// The segments in which `signal` is raised above its level elsewhere, with the
// mean in and outside them. None if it has one level throughout. `inflation` is
// the readings that are worth one independent one.
struct Raised {
  std::vector<Segment> segments;
  double inside = 0;
  double outside = 0;
};

Raised find_raised(const std::vector<double>& signal, double inflation);

// The highest value that two readings in a row reach, or with a `side` of -1 the lowest. NaN is
// passed over.
double farthest_held(const std::vector<double>& x, double side);

}  // namespace outseq

#endif
