#include "sort.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <memory>
#include <numeric>
#include <utility>

#include "large_array.h"

namespace outseq {
namespace {

constexpr size_t kBucketSize = 16384;  // sorts inside the processor's cache
constexpr size_t kValuesPerPoll = size_t{1} << 20U;

// Maps values, in order, to buckets of about equal size, from a sample's counts
// on a logarithmic scale around its median.
class BucketMap {
 public:
  BucketMap(const Sequences& data, size_t total) {
    if (total <= kBucketSize) return;
    const size_t step = kBucketSize / 64;
    std::vector<double> sample;
    size_t next = 0;
    for (const Sequence& item : data.items) {
      for (; next < item.length; next += step) sample.push_back(item.values[next]);
      next -= item.length;
    }
    std::sort(sample.begin(), sample.end());
    centre_ = sample[sample.size() / 2];
    bucket_of_bin_.assign(size_t{1} << 16U, 0);
    const size_t per_bucket = std::max<size_t>(64, sample.size() / 60000);
    for (size_t i = per_bucket; i < sample.size(); i += per_bucket) {
      bucket_of_bin_[bin(sample[i])] = 1;
    }
    std::partial_sum(bucket_of_bin_.begin(), bucket_of_bin_.end(), bucket_of_bin_.begin());
  }

  size_t buckets() const { return bucket_of_bin_.empty() ? 1 : size_t{bucket_of_bin_.back()} + 1; }

  size_t operator()(double x) const { return bucket_of_bin_.empty() ? 0 : bucket_of_bin_[bin(x)]; }

 private:
  // The sign, the exponent and the first seven digits, as an ordered integer.
  size_t bin(double x) const {
    const auto gap = static_cast<float>(std::clamp(x - centre_, -1e38, 1e38)) + 0.0F;
    std::uint32_t bits = 0;
    std::memcpy(&bits, &gap, sizeof bits);
    return (bits ^ ((0U - (bits >> 31U)) | 0x80000000U)) >> 16U;
  }

  double centre_ = 0;
  std::vector<std::uint16_t> bucket_of_bin_;
};

struct Sortable {
  double value;
  std::uint32_t source;
};

class BucketSorter {
 public:
  // Values within a bucket are close to uniform: dealing them into as many
  // slots as there are values leaves little for an insertion sort to do.
  void sort(double* values, std::uint32_t* sources, size_t n) {
    if (n < 2) return;
    double low = values[0];
    double high = values[0];
    for (size_t i = 1; i < n; ++i) {
      low = std::min(low, values[i]);
      high = std::max(high, values[i]);
    }
    if (low == high) return;
    const size_t slots = std::min(2 * n, size_t{1} << 20U);
    choose_slots(values, n, low, high, slots);
    ends_.assign(slots + 2, 0);
    for (size_t i = 0; i < n; ++i) ++ends_[slot_of_[i] + 1];
    const std::uint32_t fullest = *std::max_element(ends_.begin(), ends_.end());
    std::partial_sum(ends_.begin(), ends_.end(), ends_.begin());
    dealt_.resize(n);
    for (size_t i = 0; i < n; ++i) dealt_[ends_[slot_of_[i]]++] = {values[i], sources[i]};
    if (fullest > kCrowded) sort_crowded_slots();
    for (size_t i = 0; i < n; ++i) {
      const Sortable entry = dealt_[i];
      size_t place = i;
      for (; place > 0 && values[place - 1] > entry.value; --place) {
        values[place] = values[place - 1];
        sources[place] = sources[place - 1];
      }
      values[place] = entry.value;
      sources[place] = entry.source;
    }
  }

 private:
  static constexpr std::uint32_t kCrowded = 24;

  // Far spikes would crowd all other values into a few slots, so the tails are
  // then squeezed.
  void choose_slots(const double* values, size_t n, double low, double high, size_t slots) {
    slot_of_.assign(n, 0);
    const double rate = static_cast<double>(slots - 1) / (high - low);
    if (!(rate > 0 && rate < 1e300)) return;
    std::array<double, 31> sample{};
    for (size_t i = 0; i < sample.size() && n > 1000; ++i) sample[i] = values[i * (n / 31) + i];
    std::sort(sample.begin(), sample.end());
    const double width = sample[23] - sample[7];
    const double half = static_cast<double>(slots - 1) / 2;
    if (width > 0 && high - low > 16 * width) {
      for (size_t i = 0; i < n; ++i) {
        const double gap = values[i] - sample[15];
        slot_of_[i] = static_cast<std::uint32_t>(half + half * (gap / (width + std::abs(gap))));
      }
      return;
    }
    for (size_t i = 0; i < n; ++i)
      slot_of_[i] = static_cast<std::uint32_t>((values[i] - low) * rate);
  }

  void sort_crowded_slots() {
    const auto by_value = [](const Sortable& a, const Sortable& b) { return a.value < b.value; };
    std::uint32_t begin = 0;
    for (const std::uint32_t end : ends_) {
      Sortable* const first = dealt_.data() + begin;
      Sortable* const last = dealt_.data() + end;
      if (end - begin > kCrowded && !std::is_sorted(first, last, by_value)) {
        std::sort(first, last, by_value);
      }
      begin = end;
    }
  }

  std::vector<std::uint32_t> slot_of_;
  std::vector<std::uint32_t> ends_;
  std::vector<Sortable> dealt_;
};

template <typename Action>
void for_each_value(const Sequences& data, Context& context, Action action) {
  for (size_t source = 0; source < data.size(); ++source) {
    const Sequence& item = data.items[source];
    for (size_t start = 0; start < item.length; start += kValuesPerPoll) {
      const size_t end = std::min(item.length, start + kValuesPerPoll);
      for (size_t i = start; i < end; ++i) action(item.values[i], source);
      if (end - start > kBucketSize || source % 256 == 255) context.poll();
    }
  }
}

}  // namespace

void visit_sorted(const Sequences& data, Context& context,
                  const std::function<void(const SortedRun&)>& visit) {
  const size_t total = data.observations();
  const BucketMap bucket_of(data, total);
  const size_t buckets = bucket_of.buckets();
  std::vector<size_t> starts(buckets + 1, 0);
  for_each_value(data, context, [&](double x, size_t /*source*/) { ++starts[bucket_of(x) + 1]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());

  const LargeArray<double> value_memory(total);
  const LargeArray<std::uint32_t> source_memory(total);
  double* const values = value_memory.data();
  std::uint32_t* const sources = source_memory.data();
  std::vector<size_t> next = starts;
  for_each_value(data, context, [&](double x, size_t source) {
    const size_t place = next[bucket_of(x)]++;
    values[place] = x;
    sources[place] = static_cast<std::uint32_t>(source);
  });

  std::vector<BucketSorter> sorters(context.workers());
  context.for_each(buckets, true, [&](size_t b, size_t worker) {
    sorters[worker].sort(values + starts[b], sources + starts[b], starts[b + 1] - starts[b]);
  });
  constexpr size_t kRun = 2048;
  for (size_t start = 0; start < total; start += kRun) {
    visit({&values[start], &sources[start], std::min(kRun, total - start)});
    context.poll();
  }
}

}  // namespace outseq
