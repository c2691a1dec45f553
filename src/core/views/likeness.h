// In how many ways sequences stray from a shared curve. If it is only a few, such
// as a gain or a delay, their distances from it scatter widely by chance.
#ifndef OUTSEQ_CORE_VIEWS_LIKENESS_H
#define OUTSEQ_CORE_VIEWS_LIKENESS_H

#include <vector>

#include "view.h"

namespace outseq {

// More sequences than this show their own scatter well enough.
constexpr size_t kMostCourses = 32;

// A track's gaps from `level` at an even sample of the moments, over `unit`.
std::vector<double> course_of(const Track& track, const Timeline& timeline, double level,
                              double unit);

// The standard deviation that the courses lead one to expect of a log distance.
double expected_scatter(const Ensemble& ensemble);

}  // namespace outseq

#endif
