// Memory for an array as long as the data. Touching fresh pages can cost more
// than sorting them, so it is left unset, and asked for in huge pages.
#ifndef OUTSEQ_CORE_BASE_LARGE_ARRAY_H
#define OUTSEQ_CORE_BASE_LARGE_ARRAY_H

#include <cstddef>
#include <memory>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace outseq {

inline void prefer_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kHugePage = std::size_t{1} << 21U;
  if (std::align(kHugePage, kHugePage, start, bytes) != nullptr) {
    madvise(start, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
  }
#endif
}

template <typename T>
class LargeArray {
 public:
  explicit LargeArray(std::size_t count)
      : count_(count), values_(std::allocator<T>().allocate(count)) {
    prefer_huge_pages(values_, count * sizeof(T));
  }

  LargeArray(const LargeArray&) = delete;
  LargeArray& operator=(const LargeArray&) = delete;
  ~LargeArray() { std::allocator<T>().deallocate(values_, count_); }

  T* data() const { return values_; }

 private:
  std::size_t count_;
  T* values_;
};

}  // namespace outseq

#endif
