#include "features.h"

#include <algorithm>

namespace outseq {

using simd::kBlock;

namespace {

void add_block(const double* from, double* to) {
  for (size_t k = 0; k < kBlock; ++k) to[k] += from[k];
}

// And short, as a run is extended a block at a time.
bool without_gaps(const std::vector<std::int64_t>& keys) {
  return !keys.empty() && keys.size() <= 64 &&
         keys.back() == keys.front() + static_cast<std::int64_t>(keys.size() - 1);
}

}  // namespace

void Features::add_run(std::int64_t first_key, const double* run, size_t count) {
  size_t shared = 0;
  if (!keys.empty() && keys.back() >= first_key) {
    const size_t overlap = static_cast<size_t>(keys.back() - first_key) + 1;
    shared = std::min(overlap, count);
    for (size_t i = 0; i < shared; ++i) {
      add_block(run + i * kBlock, &values[(keys.size() - overlap + i) * kBlock]);
    }
  }
  for (size_t i = shared; i < count; ++i) {
    keys.push_back(first_key + static_cast<std::int64_t>(i));
  }
  values.insert(values.end(), run + shared * kBlock, run + count * kBlock);
}

void Features::add(const Features& other) {
  if (other.keys.empty()) return;
  // Light-tailed data has no gaps, and needs no merge.
  if (without_gaps(keys) && without_gaps(other.keys) && other.keys.front() <= keys.back() &&
      other.keys.back() >= keys.front()) {
    while (keys.front() > other.keys.front()) {
      keys.insert(keys.begin(), keys.front() - 1);
      values.insert(values.begin(), kBlock, 0.0);
    }
    while (keys.back() < other.keys.back()) keys.push_back(keys.back() + 1);
    values.resize(keys.size() * kBlock, 0.0);
    const auto first = static_cast<size_t>(other.keys.front() - keys.front());
    return simd::routines().add_scaled(other.values.data(), 1, other.values.size(),
                                       &values[first * kBlock]);
  }
  const auto start = std::lower_bound(keys.begin(), keys.end(), other.keys.front());
  if (std::includes(start, keys.end(), other.keys.begin(), other.keys.end())) {
    auto i = static_cast<size_t>(start - keys.begin());
    for (size_t j = 0; j < other.keys.size(); ++j) {
      while (keys[i] != other.keys[j]) ++i;
      add_block(&other.values[j * kBlock], &values[i * kBlock]);
    }
    return;
  }
  Features merged;
  merged.keys.reserve(keys.size() + other.keys.size());
  merged.values.reserve(values.size() + other.values.size());
  for (size_t i = 0, j = 0; i < keys.size() || j < other.keys.size();) {
    if (j == other.keys.size() || (i < keys.size() && keys[i] <= other.keys[j])) {
      merged.add_run(keys[i], &values[i * kBlock], 1);
      ++i;
    } else {
      merged.add_run(other.keys[j], &other.values[j * kBlock], 1);
      ++j;
    }
  }
  *this = std::move(merged);
}

FeatureMatrix::FeatureMatrix(const std::vector<Features>& rows) : starts_{0} {
  for (const Features& row : rows) starts_.push_back(starts_.back() + row.keys.size());
  keys_.reserve(starts_.back());
  values_.reserve(starts_.back() * kBlock);
  for (const Features& row : rows) {
    keys_.insert(keys_.end(), row.keys.begin(), row.keys.end());
    values_.insert(values_.end(), row.values.begin(), row.values.end());
  }
  std::vector<std::int64_t> distinct = keys_;
  std::sort(distinct.begin(), distinct.end());
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  distinct_keys_ = distinct.size();
  for (std::int64_t& key : keys_) {
    key = std::lower_bound(distinct.begin(), distinct.end(), key) - distinct.begin();
  }
}

}  // namespace outseq
