// The plain figures in which every size is told: one table for all methods.
#ifndef OUTSEQ_CORE_REPORT_MEASURES_H
#define OUTSEQ_CORE_REPORT_MEASURES_H

#include "result.h"

namespace outseq {

// The readings that a figure is taken of.
struct Sample {
  std::vector<double> x;
  std::vector<double> paired = {};  // the other variable of a link
};

struct MeasureRow {
  const char* name;  // in the result
  bool location;     // one reading has it, and a shared curve moves it
  bool of_gaps;      // it is taken of the gaps from the other sequences' median at each moment
  bool counts;       // it grows in whichever direction the sequence departs
  // The finding gives a limit or a range. The sample may be reordered.
  double (*of)(Sample& sample, const Finding& finding);
  // Of that figure, for independent readings in increasing order. Null if no test needs it.
  double (*variance)(const Sample& sample, double figure);
};

inline bool in_units_of_readings(Measure measure) {
  return measure != Measure::kNone && measure != Measure::kEventRate &&
         measure != Measure::kLongestRun && measure != Measure::kCorrelation &&
         measure != Measure::kShareInRange;
}

const MeasureRow& row_of(Measure measure);

// The finding's measure. It is NaN for too few readings.
double figure_of(const Finding& finding, Sample sample);

// The figures that could bear out a direction, the most fitting first.
std::vector<Measure> measures_of_means(const Finding& finding);
std::vector<Measure> measures_of_distributions(const Finding& finding);

}  // namespace outseq

#endif
