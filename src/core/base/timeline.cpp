#include "timeline.h"

#include <algorithm>
#include <functional>
#include <iterator>

#include "order.h"

namespace outseq {
namespace {

// Sequences whose steps in time differ by less than this factor are read at one rate.
constexpr double kSameRate = 1.9;
// A sequence's typical step in time is the median of this many.
constexpr size_t kStepSample = 128;

bool share_one_clock(const Sequences& data) {
  const Sequence& first = data.items.front();
  const double* const end = first.time + first.length;
  const auto same = [&](const Sequence& item) {
    return item.length == first.length &&
           (item.time == first.time || std::equal(first.time, end, item.time));
  };
  return std::all_of(data.items.begin() + 1, data.items.end(), same) &&
         std::adjacent_find(first.time, end) == end;
}

// The times of sequences [from, to), in order. Merging halves keeps the cost
// linear when they share most of them.
std::vector<double> distinct_times(const Sequences& data, size_t from, size_t to) {
  std::vector<double> times;
  if (to - from == 1) {
    const Sequence& item = data.items[from];
    times.reserve(item.length);
    std::unique_copy(item.time, item.time + item.length, std::back_inserter(times));
    return times;
  }
  const std::vector<double> left = distinct_times(data, from, (from + to) / 2);
  const std::vector<double> right = distinct_times(data, (from + to) / 2, to);
  times.reserve(std::max(left.size(), right.size()));
  std::set_union(left.begin(), left.end(), right.begin(), right.end(), std::back_inserter(times));
  return times;
}

std::vector<double> typical_steps(const Sequences& data) {
  std::vector<double> typical;
  std::vector<double> steps;
  for (const Sequence& item : data.items) {
    steps.clear();
    const size_t pairs = std::max<size_t>(item.length, 1) - 1;
    const size_t count = std::min(pairs, kStepSample);
    for (size_t i = 0; i < count; ++i) {
      const double* const time = item.time + sampled_row(i, count, pairs);
      if (time[1] > time[0]) steps.push_back(time[1] - time[0]);
    }
    if (!steps.empty()) typical.push_back(median_in_place(steps.data(), steps.size()));
  }
  return typical;
}

}  // namespace

Timeline::Timeline(const Sequences& data) {
  for (const Sequence& item : data.items) lengths_.push_back(item.length);
  moments_ = *std::max_element(lengths_.begin(), lengths_.end());
  regular_ = moments_ == data.shortest();
  if (data.items.front().time != nullptr && !share_one_clock(data)) place_times(data);
}

void Timeline::place_times(const Sequences& data) {
  const std::vector<double> times = distinct_times(data, 0, data.size());
  // For each time, one past the latest earlier time of any sequence that has it.
  std::vector<std::uint32_t> clash(times.size(), 0);
  moment_.resize(data.size());
  for (size_t j = 0; j < data.size(); ++j) {
    const Sequence& item = data.items[j];
    moment_[j].resize(item.length);
    auto place = times.begin();
    for (size_t i = 0; i < item.length; ++i) {
      if (*place < item.time[i]) ++place;
      if (*place < item.time[i]) place = std::lower_bound(place, times.end(), item.time[i]);
      const auto index = moment_[j][i] = static_cast<std::uint32_t>(place - times.begin());
      if (i > 0 && moment_[j][i - 1] != index) {
        clash[index] = std::max(clash[index], moment_[j][i - 1] + 1);
      }
    }
  }

  const std::vector<double> steps = typical_steps(data);
  double reach = 0;
  if (!steps.empty()) {
    const auto [shortest, longest] = std::minmax_element(steps.begin(), steps.end());
    reach = *shortest / 2;
    same_rate_ = *longest < kSameRate * *shortest;
  }
  std::vector<std::uint32_t> merged(times.size(), 0);
  for (size_t index = 1, first = 0; index < times.size(); ++index) {
    const bool joins = times[index] - times[first] < reach && clash[index] <= first;
    if (!joins) first = index;
    merged[index] = merged[index - 1] + (joins ? 0 : 1);
  }
  moments_ = merged.empty() ? 0 : size_t{merged.back()} + 1;
  regular_ = true;
  for (std::vector<std::uint32_t>& own : moment_) {
    for (std::uint32_t& index : own) index = merged[index];
    regular_ = regular_ && own.size() == moments_ &&
               std::adjacent_find(own.begin(), own.end()) == own.end();
  }
  if (regular_) moment_.clear();
}

size_t Timeline::row_from(size_t sequence, size_t moment) const {
  if (moment_.empty()) return std::min(moment, lengths_[sequence]);
  const std::vector<std::uint32_t>& own = moment_[sequence];
  return static_cast<size_t>(std::lower_bound(own.begin(), own.end(), moment) - own.begin());
}

}  // namespace outseq
