// Views of the user's data. Nothing here owns or copies a value.
#ifndef OUTSEQ_CORE_SEQUENCES_H
#define OUTSEQ_CORE_SEQUENCES_H

#include <algorithm>
#include <cstddef>
#include <vector>

namespace outseq {

using std::size_t;

// Variable v of observation i is values[i + v * stride].
struct Sequence {
  const double* values = nullptr;
  size_t length = 0;
  size_t stride = 0;
};

struct Sequences {
  std::vector<Sequence> items;
  size_t variables = 1;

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

  // Observations [from, to) of every sequence; `to` is at most shortest().
  Sequences rows(size_t from, size_t to) const {
    Sequences part = *this;
    for (Sequence& item : part.items) {
      item.values += from;
      item.length = to - from;
    }
    return part;
  }
};

}  // namespace outseq

#endif
