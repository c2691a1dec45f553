// Sparse feature vectors, whose inner products are sums of a Gaussian kernel.
#ifndef OUTSEQ_CORE_MMD_FEATURES_H
#define OUTSEQ_CORE_MMD_FEATURES_H

#include <cstdint>
#include <vector>

#include "../base/simd/aligned.h"
#include "../base/simd/simd.h"

namespace outseq {

using std::size_t;

// simd::kBlock values under each key; the keys increase.
struct Features {
  std::vector<std::int64_t> keys;
  std::vector<double> values;

  simd::Blocks blocks() const { return {keys.data(), values.data(), keys.size()}; }

  void clear() {
    keys.clear();
    values.clear();
  }

  // Adds blocks under the keys first_key, first_key + 1, ..., which may
  // overlap the last run that was added but must not start before it.
  void add_run(std::int64_t first_key, const double* run, size_t count);

  void add(const Features& other);
};

// Many feature vectors with their keys renumbered from 0, so that any sum of
// them fits one dense array.
class FeatureMatrix {
 public:
  explicit FeatureMatrix(const std::vector<Features>& rows);

  size_t distinct_keys() const { return distinct_keys_; }
  size_t stored_blocks() const { return keys_.size(); }

  simd::Blocks all_rows() const { return {keys_.data(), values_.data(), keys_.size()}; }
  const size_t* starts() const { return starts_.data(); }

  simd::Blocks row(size_t i) const {
    return {keys_.data() + starts_[i], values_.data() + simd::kBlock * starts_[i],
            starts_[i + 1] - starts_[i]};
  }

 private:
  std::vector<size_t> starts_;
  std::vector<std::int64_t> keys_;
  simd::AlignedDoubles values_;
  size_t distinct_keys_ = 0;
};

}  // namespace outseq

#endif
