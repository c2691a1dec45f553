// Many runs of one design, on data that the caller has drawn.
#ifndef OUTSEQ_CORE_PAPER_SIMULATE_H
#define OUTSEQ_CORE_PAPER_SIMULATE_H

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "looks.h"

namespace outseq {

// The first `outliers` sequences of each run are the anomalous ones.
struct Experiment {
  size_t runs = 0;
  size_t sequences = 0;
  size_t outliers = 0;
  size_t variables = 1;
  // The data of one run. It may point into `buffer`, which is the thread's own.
  std::function<void(size_t run, std::vector<double>& buffer, Sequences& data)> draw;
  // Set where only these sums can read what is drawn.
  std::function<std::unique_ptr<Sums>()> own_sums;

  std::unique_ptr<Sums> sums(const Kernel& kernel) const {
    return own_sums ? own_sums() : make_sums(kernel, sequences, variables);
  }
};

// R reads these by number.
enum class Outcome : std::uint8_t { kCorrect = 1, kWrongSet, kNoneNamed, kUndecided };

// What one thread keeps from run to run. Aligned so that two threads never
// write to one cache line.
struct alignas(128) Worker {
  std::unique_ptr<Search> search;
  std::unique_ptr<Sums> sums;
  std::vector<double> buffer;
  Sequences data;
};

struct Run {
  Outcome outcome = Outcome::kUndecided;
  size_t length = 0;
  bool certified = true;
  double seconds = 0;
};

// Decides one run. It leaves the verdict open if the data is too short.
using RunTest = std::function<Progress(size_t run, Worker& worker)>;

std::vector<Run> simulate(const Experiment& experiment, const RunTest& test, bool thread_safe,
                          Context& context);

// With one of the paper's designs.
std::vector<Run> simulate(const Experiment& experiment, const Kernel& kernel,
                          const Schedule& schedule, const SearchSettings& settings,
                          Context& context);

}  // namespace outseq

#endif
