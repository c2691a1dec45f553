// A sequence's own past cannot show that it was odd from the start. Its peers can.
#ifndef OUTSEQ_CORE_WATCH_NEWCOMERS_H
#define OUTSEQ_CORE_WATCH_NEWCOMERS_H

#include "../base/context.h"
#include "../report/result.h"
#include "readings.h"

namespace outseq::watch {

// The default rule judges a sequence by the readings that are kept, whenever its age has doubled.
class Newcomers : private Variable {
 public:
  Newcomers(State& state, size_t variable, Context& context)
      : Variable(state, variable), context_(context) {}

  struct Suspect {
    size_t member;
    Fault fault;
    double start;
    bool certain;  // its p-value is small enough for a pager
  };

  struct Verdict {
    std::vector<Suspect> suspects;
    std::vector<size_t> others;  // that were compared and not named
  };

  bool any_due(const std::vector<size_t>& members) const;
  Verdict judge(const std::vector<size_t>& members);

 private:
  Result test(const std::vector<size_t>& members, double first, double last);
  bool names(size_t member, std::vector<size_t> members, double first, double last);

  Context& context_;
};

}  // namespace outseq::watch

#endif
