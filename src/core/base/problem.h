// Data that cannot be tested. In a fleet it stops one group, and not the rest.
#ifndef OUTSEQ_CORE_BASE_PROBLEM_H
#define OUTSEQ_CORE_BASE_PROBLEM_H

#include <cstddef>
#include <stdexcept>
#include <string>

namespace outseq {

// The core knows no names: the caller puts that of `sequence` in place of "{}".
struct SequenceProblem : std::domain_error {
  SequenceProblem(const std::string& message, std::size_t index)
      : std::domain_error(message), sequence(index) {}

  std::size_t sequence;
};

}  // namespace outseq

#endif
