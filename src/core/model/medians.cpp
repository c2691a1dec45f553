#include "medians.h"

#include <numeric>
#include <utility>

#include "../base/simd/aligned.h"
#include "../base/simd/simd.h"
#include "constants.h"

namespace outseq {
namespace {

using simd::kTileWidth;

// From this many sequences on, selecting a median beats a sorting network.
constexpr size_t kLargestNetwork = 512;
constexpr size_t kMomentsPerTask = 8192;

void middles_by_network(const Sequences& data, std::vector<Moment>& kinds, Context& context,
                        const MiddleSink& sink) {
  const size_t count = data.size();
  const size_t tasks = (kinds.size() + kMomentsPerTask - 1) / kMomentsPerTask;
  context.for_each(tasks, true, [&](size_t task, size_t /*worker*/) {
    simd::AlignedDoubles memory(count * kTileWidth);
    double* const tile = memory.data();
    const double* const at = tile + count / 2 * kTileWidth;
    const double* const last = tile + (count - 1) * kTileWidth;
    std::array<Middle, kTileWidth> middles;
    const size_t end = std::min(kinds.size(), (task + 1) * kMomentsPerTask);
    for (size_t row = task * kMomentsPerTask; row < end; row += kTileWidth) {
      const size_t width = std::min(kTileWidth, end - row);
      for (size_t j = 0; j < count; ++j) {
        std::copy_n(data.items[j].values + row, width, tile + j * kTileWidth);
      }
      simd::routines().sort_columns(tile, count);
      for (size_t i = 0; i < width; ++i) {
        middles[i] = {(at - kTileWidth)[i], at[i], at[kTileWidth + i], count % 2 == 1};
        if (tile[i] != last[i]) kinds[row + i] = Moment::kTelling;
      }
      sink(row, width, middles.data());
    }
  });
}

void middles_by_selection(const Sequences& data, const Timeline& timeline,
                          std::vector<Moment>& kinds, Context& context, const MiddleSink& sink) {
  const auto visit = [&](auto action) {
    for (size_t j = 0; j < data.size(); ++j) {
      const Sequence& item = data.items[j];
      for (size_t i = 0; i < item.length; ++i) {
        if (!std::isnan(item.values[i])) action(j, timeline.moment(j, i), item.values[i]);
      }
      context.poll();
    }
  };
  std::vector<size_t> starts(kinds.size() + 1, 0);
  std::vector<size_t> present(kinds.size(), 0);
  std::vector<size_t> next(kinds.size() + 1, SIZE_MAX);
  visit([&](size_t j, size_t moment, double /*value*/) {
    ++starts[moment + 1];
    present[moment] += std::exchange(next[moment], j) != j ? 1 : 0;
  });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  next = starts;
  std::vector<double> gathered(starts.back());
  visit([&](size_t /*j*/, size_t moment, double value) {
    gathered[next[moment]++] = value;
    if (value != gathered[starts[moment]]) kinds[moment] = Moment::kTelling;
  });
  std::vector<Middle> middles(kinds.size());
  for (size_t moment = 0; moment < kinds.size(); ++moment) {
    if (present[moment] < kFewestPeers) kinds[moment] = Moment::kAlone;
    if (present[moment] == 0) continue;
    middles[moment] = select_middle(&gathered[starts[moment]], starts[moment + 1] - starts[moment]);
    if (moment % kMomentsPerTask == 0) context.poll();
  }
  sink(0, middles.size(), middles.data());
}

}  // namespace

std::vector<Moment> visit_middles(const Sequences& data, const Timeline& timeline, Context& context,
                                  const MiddleSink& sink) {
  std::vector<Moment> kinds(timeline.moments(), Moment::kIdle);
  const auto whole = [](const Sequence& item) {
    return simd::routines().all_finite(item.values, item.length);
  };
  if (timeline.regular() && data.size() >= kFewestPeers && data.size() <= kLargestNetwork &&
      std::all_of(data.items.begin(), data.items.end(), whole)) {
    middles_by_network(data, kinds, context, sink);
  } else {
    middles_by_selection(data, timeline, kinds, context, sink);
  }
  return kinds;
}

Middles::Middles(const Sequences& data, const Timeline& timeline, Context& context)
    : at(timeline.moments()) {
  kinds = visit_middles(data, timeline, context, [&](size_t first, size_t count, const Middle* in) {
    std::copy_n(in, count, at.data() + first);
  });
}

}  // namespace outseq
