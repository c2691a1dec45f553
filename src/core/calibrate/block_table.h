// Resampling by look-up. With running totals of each pilot reading's features, a
// whole block costs one subtraction, however long it is.
#ifndef OUTSEQ_CORE_CALIBRATE_BLOCK_TABLE_H
#define OUTSEQ_CORE_CALIBRATE_BLOCK_TABLE_H

#include <memory>
#include <vector>

#include "../base/simd/aligned.h"
#include "paths.h"

namespace outseq {

class BlockTable {
 public:
  // Null where a table would not pay, or where few features cannot give the
  // kernel to a mean error of 1e-5.
  static std::unique_ptr<BlockTable> make(const Pilot& pilot, const Kernel& kernel);

  // Makes the experiment draw the same blocks as row numbers, and sum them here.
  void serve(std::uint64_t seed, size_t length, Experiment& experiment);

  // sum += the features of rows [first, first + count).
  void add(size_t first, size_t count, double* sum) const;

  size_t width() const { return width_; }
  size_t block() const { return numbered_.block; }

 private:
  size_t width_ = 0;
  simd::AlignedDoubles totals_;  // of the pilot's rows, and then of the altered ones
  std::vector<double> numbers_;  // 0, 1, ...
  Pilot numbered_;               // the pilot with those as its values
};

}  // namespace outseq

#endif
