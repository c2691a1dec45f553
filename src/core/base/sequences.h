// Views of the user's data. Nothing here owns or copies a value.
#ifndef OUTSEQ_CORE_BASE_SEQUENCES_H
#define OUTSEQ_CORE_BASE_SEQUENCES_H

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace outseq {

using std::size_t;

// Variable v of observation i is values[i + v * stride].
struct Sequence {
  const double* values = nullptr;
  size_t length = 0;
  size_t stride = 0;
  const double* time = nullptr;  // never decreasing; null means 1, 2, ...

  double time_at(size_t row) const {
    return time != nullptr ? time[row] : static_cast<double>(row + 1);
  }
};

struct Sequences {
  std::vector<Sequence> items;
  size_t variables = 1;
  bool timed = false;   // the user gave the order of the rows
  bool ordered = true;  // false if the user said that the order means nothing

  size_t size() const { return items.size(); }

  size_t observations() const {
    size_t total = 0;
    for (const Sequence& item : items) total += item.length;
    return total;
  }

  size_t shortest() const {
    size_t least = items.empty() ? 0 : items.front().length;
    for (const Sequence& item : items) least = std::min(least, item.length);
    return least;
  }

  size_t longest() const {
    size_t most = 0;
    for (const Sequence& item : items) most = std::max(most, item.length);
    return most;
  }

  Sequences variable(size_t index) const {
    Sequences one = {items, 1, timed, ordered};
    for (Sequence& item : one.items) item.values += index * item.stride;
    return one;
  }

  // Observations [from, to) of every sequence; `to` is at most shortest().
  Sequences rows(size_t from, size_t to) const {
    Sequences part = *this;
    for (Sequence& item : part.items) {
      item.values += from;
      if (item.time != nullptr) item.time += from;
      item.length = to - from;
    }
    return part;
  }
};

}  // namespace outseq

#endif
