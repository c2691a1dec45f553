// Random numbers that are the same on every platform, which <random>'s
// distributions are not.
#ifndef OUTSEQ_CORE_BASE_RANDOM_H
#define OUTSEQ_CORE_BASE_RANDOM_H

#include <cstddef>
#include <cstdint>
#include <utility>

namespace outseq {

// SplitMix64 (Steele, Lea and Flood, 2014). Each task has a stream of its own,
// so the thread that happens to run it does not matter.
class Random {
 public:
  Random(std::uint64_t seed, std::uint64_t task) : state_(mix(mix(seed) + task)) {}

  std::uint64_t next() {
    state_ += 0x9e3779b97f4a7c15ULL;
    return mix(state_);
  }

  // Uniform on 0 .. count - 1, with a bias below count / 2^53.
  std::size_t below(std::size_t count) {
    const auto bits = static_cast<std::int64_t>(next() >> 11U);
    const auto range = static_cast<std::int64_t>(count);
    const auto drawn =
        static_cast<std::int64_t>(static_cast<double>(bits) * 0x1p-53 * static_cast<double>(range));
    return static_cast<std::size_t>(drawn < range ? drawn : range - 1);
  }

  // Uniform on [0, 1).
  double uniform() { return static_cast<double>(next() >> 11U) * 0x1p-53; }

  template <typename T>
  void shuffle(T* items, std::size_t count) {
    for (; count > 1; --count) std::swap(items[count - 1], items[below(count)]);
  }

  static std::uint64_t mix(std::uint64_t z) {
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9ULL;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebULL;
    return z ^ (z >> 31U);
  }

 private:
  std::uint64_t state_;
};

}  // namespace outseq

#endif
