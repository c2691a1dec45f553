#include "paths.h"

#include <algorithm>
#include <memory>
#include <numeric>

#include "../base/random.h"

namespace outseq {
namespace {

// Blocks wrap around, so that every observation is equally likely.
void draw_sequence(const Sequence& source, size_t block, size_t variables, size_t length,
                   Random& random, double* out) {
  for (size_t i = 0; i < length;) {
    const size_t end = std::min(length, i + block);
    for (size_t row = random.below(source.length); i < end; row = 0) {
      const size_t count = std::min(end - i, source.length - row);
      for (size_t v = 0; v < variables; ++v) {
        std::copy_n(source.values + row + v * source.stride, count, out + i + v * length);
      }
      i += count;
    }
  }
}

}  // namespace

void draw_from_pilot(const Pilot& pilot, size_t length, Experiment& experiment) {
  const size_t sequences = experiment.sequences;
  const size_t outliers = experiment.outliers;
  experiment.draw = [&pilot, length, sequences, outliers](size_t run, std::vector<double>& buffer,
                                                          Sequences& data) {
    const size_t variables = pilot.data.variables;
    Random run_random(pilot.seed, run);
    std::vector<size_t> sources(pilot.block == 0 ? 1 : pilot.data.size());
    std::iota(sources.begin(), sources.end(), 0);
    run_random.shuffle(sources.data(), sources.size());
    buffer.resize(sequences * length * variables);
    data.variables = variables;
    data.items.clear();
    for (size_t j = 0; j < sequences; ++j) {
      double* const values = &buffer[j * length * variables];
      Random random(run_random.next(), j);
      Sequence source =
          (j < outliers ? pilot.altered : pilot.data).items[sources[j % sources.size()]];
      if (pilot.block == 0) source.length = pilot.data.observations();
      draw_sequence(source, std::max<size_t>(pilot.block, 1), variables, length, random, values);
      data.items.push_back({values, length, length});
    }
  };
}

// The peeled sets stand in for the best ones. Their scores err on the side of
// fewer false alarms, and proofs would be most of the work.
Paths record_paths(const Experiment& experiment, const Kernel& kernel,
                   const SearchSettings& settings, const std::vector<size_t>& lengths,
                   Context& context) {
  Paths paths = {lengths, settings.largest - settings.smallest + 1, experiment.runs, {}, {}};
  paths.right.resize(lengths.size() * paths.runs);
  paths.h.resize(paths.right.size() * paths.sizes);
  std::vector<Worker> workers(context.workers());
  context.for_each(experiment.runs, kernel.thread_safe(), [&](size_t run, size_t index) {
    Worker& worker = workers[index];
    if (!worker.sums) {
      worker.search = std::make_unique<Search>(settings, context);
      worker.sums = experiment.sums(kernel);
    }
    worker.sums->clear();
    experiment.draw(run, worker.buffer, worker.data);
    for (size_t look = 0; look < lengths.size(); ++look) {
      worker.sums->append(worker.data.rows(look == 0 ? 0 : lengths[look - 1], lengths[look]),
                          context);
      worker.search->start(worker.sums->gram(context));
      const size_t cell = look + run * lengths.size();
      for (size_t size = 0; size < paths.sizes; ++size) {
        paths.h[size + cell * paths.sizes] = worker.search->witness(settings.smallest + size);
      }
      if (experiment.outliers == 0) continue;
      worker.search->set_budget(0);
      const char* const kept = worker.search->solve(experiment.outliers, Goal{}).kept.data();
      paths.right[cell] =
          static_cast<char>(std::accumulate(kept, kept + experiment.outliers, 0) == 0);
    }
  });
  return paths;
}

Rates replay(const Paths& paths, const Boundary& boundary) {
  Rates total;
  const size_t looks = boundary.upper.size();
  for (size_t run = 0; run < paths.runs; ++run) {
    for (size_t i = 0; i < looks; ++i) {
      const size_t look = boundary.first_look + i;
      const double* const h = paths.at(look, run);
      size_t above = paths.sizes;
      while (above > 0 && h[above - 1] < boundary.lower[i]) --above;
      const bool names = above > 0 && h[above - 1] > boundary.upper[i];
      if (above > 0 && !names && i + 1 < looks) continue;
      total.named += names ? 1 : 0;
      total.correct +=
          names && above == 1 && paths.right[look + run * paths.lengths.size()] != 0 ? 1 : 0;
      total.mean_length += static_cast<double>(paths.lengths[look]);
      break;
    }
  }
  const auto runs = static_cast<double>(paths.runs);
  return {total.named / runs, total.correct / runs, total.mean_length / runs};
}

}  // namespace outseq
