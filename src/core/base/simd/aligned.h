// Arrays that start on a cache line. A vector that straddles two lines takes
// twice as long to load.
#ifndef OUTSEQ_CORE_BASE_SIMD_ALIGNED_H
#define OUTSEQ_CORE_BASE_SIMD_ALIGNED_H

#include <cstddef>
#include <new>
#include <vector>

namespace outseq::simd {

template <typename T>
struct LineAllocator {
  using value_type = T;
  static constexpr std::align_val_t kLine{64};

  LineAllocator() = default;
  template <typename Other>
  explicit LineAllocator(const LineAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new(count * sizeof(T), kLine));
  }
  void deallocate(T* values, std::size_t /*count*/) { ::operator delete(values, kLine); }

  bool operator==(const LineAllocator& /*other*/) const { return true; }
  bool operator!=(const LineAllocator& /*other*/) const { return false; }
};

using AlignedDoubles = std::vector<double, LineAllocator<double>>;

}  // namespace outseq::simd

#endif
