#include "calibrate.h"

#include <algorithm>
#include <memory>
#include <numeric>

#include "../random.h"

namespace outseq {
namespace {

// Among many sequences the peeled sets are all but the best ones, and their
// scores err on the side of fewer false alarms. Proofs would be most of the work.
double budget_per_size(size_t sequences) { return sequences <= 24 ? 1e5 : 0; }

void draw_sequence(const Sequence& source, size_t block, size_t variables, size_t length,
                   Random& random, double* out) {
  size_t row = 0;
  for (size_t i = 0; i < length; ++i) {
    // Blocks wrap around, so that every observation is equally likely.
    row = i % block == 0 ? random.below(source.length) : (row + 1) % source.length;
    for (size_t v = 0; v < variables; ++v)
      out[i + v * length] = source.values[row + v * source.stride];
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
    std::vector<Sequence> sources = pilot.data.items;
    if (pilot.block == 0) {
      sources.resize(1);
      sources.front().length = pilot.data.observations();
    }
    run_random.shuffle(sources.data(), sources.size());
    buffer.resize(sequences * length * variables);
    data.variables = variables;
    data.items.clear();
    for (size_t j = 0; j < sequences; ++j) {
      double* const values = &buffer[j * length * variables];
      Random random(run_random.next(), j);
      draw_sequence(sources[j % sources.size()], std::max<size_t>(pilot.block, 1), variables,
                    length, random, values);
      for (size_t i = 0; j < outliers && i < length * variables; ++i)
        values[i] += pilot.shift[i / length];
      data.items.push_back({values, length, length});
    }
  };
}

void record_paths(const Experiment& experiment, const Kernel& kernel,
                  const SearchSettings& settings, const std::vector<size_t>& lengths,
                  const Paths& paths, Context& context) {
  std::vector<Worker> workers(context.workers());
  context.for_each(experiment.runs, kernel.thread_safe(), [&](size_t run, size_t index) {
    Worker& worker = workers[index];
    if (!worker.sums) {
      worker.search = std::make_unique<Search>(settings, context);
      worker.sums = make_sums(kernel, experiment.sequences, experiment.variables);
    }
    worker.sums->clear();
    experiment.draw(run, worker.buffer, worker.data);
    for (size_t look = 0; look < lengths.size(); ++look) {
      worker.sums->append(worker.data.rows(look == 0 ? 0 : lengths[look - 1], lengths[look]),
                          context);
      worker.search->start(worker.sums->gram(context));
      const size_t cell = look + run * paths.looks;
      paths.right[cell] = 0;
      for (size_t size = 0; size < paths.sizes; ++size) {
        const size_t t = settings.smallest + size;
        worker.search->set_budget(budget_per_size(experiment.sequences));
        const Level& level = worker.search->solve(t, Goal{});
        paths.h[size + cell * paths.sizes] = level.second;
        if (t != experiment.outliers) continue;
        paths.right[cell] =
            static_cast<int>(std::accumulate(level.kept.data(), level.kept.data() + t, 0) == 0);
      }
      context.poll();
    }
  });
}

Replay replay(const Paths& paths, const std::vector<double>& lengths,
              const std::vector<double>& upper, const std::vector<double>& lower) {
  Replay total;
  for (size_t run = 0; run < paths.runs; ++run) {
    for (size_t look = 0; look < paths.looks; ++look) {
      const size_t cell = look + run * paths.looks;
      const double* const h = paths.h + cell * paths.sizes;
      size_t above = paths.sizes;
      while (above > 0 && h[above - 1] < lower[look]) --above;
      const bool names = above > 0 && h[above - 1] > upper[look];
      if (above > 0 && !names && look + 1 < paths.looks) continue;
      total.named += names ? 1 : 0;
      total.correct += names && above == 1 && paths.right[cell] != 0 ? 1 : 0;
      total.mean_length += lengths[look];
      break;
    }
  }
  const auto runs = static_cast<double>(paths.runs);
  return {total.named / runs, total.correct / runs, total.mean_length / runs};
}

}  // namespace outseq
