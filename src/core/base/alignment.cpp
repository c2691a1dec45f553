#include "alignment.h"

namespace outseq {

AlignedRows align(const Sequences& data, Alignment& state) {
  AlignedRows aligned = {RowNumbers(data.size()), std::vector<size_t>(data.size(), 0)};
  std::vector<size_t>& next = aligned.read;
  std::vector<double> times(data.size());
  while (true) {
    for (size_t j = 0; j < data.size(); ++j) {
      if (next[j] == data.items[j].length) return aligned;
      times[j] = data.items[j].time_at(next[j]);
    }
    for (size_t j = 0; j < data.size(); ++j) {
      if (times[j] > state.latest[j]) state.step = std::min(state.step, times[j] - state.latest[j]);
    }
    const double last = *std::max_element(times.begin(), times.end());
    const double room = std::isfinite(state.step) ? state.step / 2 : 0;
    const auto too_early = [&](double time) { return time < last && last - time >= room; };
    const bool complete = std::none_of(times.begin(), times.end(), too_early);
    for (size_t j = 0; j < data.size(); ++j) {
      if (complete) aligned.rows[j].push_back(next[j]);
      if (!complete && !too_early(times[j])) continue;
      state.latest[j] = times[j];
      ++next[j];
    }
  }
}

}  // namespace outseq
