// The ways in which a sequence can differ.
#ifndef OUTSEQ_CORE_BASE_DIRECTION_H
#define OUTSEQ_CORE_BASE_DIRECTION_H

#include <cstddef>
#include <cstdint>

namespace outseq {

using std::size_t;

// R reads these by number.
enum class Direction : std::uint8_t { kNone, kHigher, kLower, kWider, kNarrower, kOtherShape };

inline bool is_shift(Direction direction) {
  return direction == Direction::kHigher || direction == Direction::kLower;
}

}  // namespace outseq

#endif
