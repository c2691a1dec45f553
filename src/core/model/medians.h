// The median of the sequences at each moment.
#ifndef OUTSEQ_CORE_MODEL_MEDIANS_H
#define OUTSEQ_CORE_MODEL_MEDIANS_H

#include <cstdint>
#include <functional>
#include <vector>

#include "../base/context.h"
#include "../base/timeline.h"
#include "middle.h"

namespace outseq {

// What a moment can say about who differs.
enum class Moment : std::uint8_t {
  kTelling,
  kIdle,   // all sequences read the same
  kAlone,  // fewer than three sequences have it
};

// Gets the middles of the moments [first, first + count), maybe on several threads.
using MiddleSink = std::function<void(size_t first, size_t count, const Middle* middles)>;

// Both take the first variable, and skip NaN.
std::vector<Moment> visit_middles(const Sequences& data, const Timeline& timeline, Context& context,
                                  const MiddleSink& sink);

struct Middles {
  Middles(const Sequences& data, const Timeline& timeline, Context& context);

  std::vector<Middle> at;
  std::vector<Moment> kinds;
};

}  // namespace outseq

#endif
