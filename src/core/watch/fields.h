// The names under which a watch's state is saved. They are part of its format; the order of the
// fields, here or in state.h, is not.
#ifndef OUTSEQ_CORE_WATCH_FIELDS_H
#define OUTSEQ_CORE_WATCH_FIELDS_H

#include <string>
#include <vector>

#include "state.h"

namespace outseq::watch {

struct Place {
  std::string name;  // such as "model.level"
  size_t offset;     // in bytes
};

struct Layout {
  std::vector<Place> numbers;
  std::vector<Place> rings;
};

// For the parts of a State.
template <typename Part>
const Layout& layout_of();

}  // namespace outseq::watch

#endif
