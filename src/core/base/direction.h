// The ways in which a sequence can differ.
#ifndef OUTSEQ_CORE_BASE_DIRECTION_H
#define OUTSEQ_CORE_BASE_DIRECTION_H

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace outseq {

using std::size_t;

enum class Direction : std::uint8_t { kNone, kHigher, kLower, kWider, kNarrower, kOtherShape };

inline bool is_shift(Direction direction) {
  return direction == Direction::kHigher || direction == Direction::kLower;
}

inline bool is_less(Direction direction) {
  return direction == Direction::kLower || direction == Direction::kNarrower;
}

// `wanted` has one direction or kNone for each variable, or for all, or is empty.
inline bool is_wanted(Direction direction, const std::vector<Direction>& wanted, size_t variable) {
  const Direction asked = wanted.empty() ? Direction::kNone : wanted[variable % wanted.size()];
  return asked == Direction::kNone || direction == asked;
}

// Null for kNone.
inline const char* name_of(Direction direction) {
  constexpr std::array<const char*, 6> kNames = {nullptr, "higher",   "lower",
                                                 "wider", "narrower", "another shape"};
  return kNames[static_cast<size_t>(direction)];
}

}  // namespace outseq

#endif
