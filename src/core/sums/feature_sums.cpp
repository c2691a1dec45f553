// Sums of the Gaussian kernel in one variable: linear time, and no data kept.
#include <algorithm>
#include <atomic>
#include <stdexcept>
#include <utility>

#include "gaussian_grid.h"
#include "sums.h"

namespace outseq {
namespace {

// Pieces of a fixed size make the rounding independent of the threads.
constexpr size_t kPiece = size_t{1} << 18U;
constexpr size_t kWorthThreads = 50000;
constexpr size_t kMostBlocks = size_t{1} << 24U;

void check_blocks(size_t blocks) {
  if (blocks <= kMostBlocks) return;
  throw std::length_error(
      "The bandwidth is so small for these values that their sums would pass "
      "the limit of about 1 GB. Use a larger bandwidth, or the default.");
}

class FeatureRegrouper : public Regrouper {
 public:
  FeatureRegrouper(std::shared_ptr<const FeatureMatrix> parts, const arma::vec& lengths)
      : parts_(std::move(parts)),
        part_lengths_(lengths),
        dense_(parts_->distinct_keys() * simd::kBlock, 0.0) {}

  const Gram& regroup(const std::vector<std::uint32_t>& members,
                      const std::vector<size_t>& starts, Context& context) override {
    groups_.resize(starts.size() - 1);
    lengths_.zeros(groups_.size());
    const auto scatter_add = simd::routines().scatter_add;
    for (size_t g = 0; g < groups_.size(); ++g) {
      Features& group = groups_[g];
      group.clear();
      const bool few_keys = parts_->distinct_keys() <= 4 * (starts[g + 1] - starts[g]);
      double length = 0;
      for (size_t m = starts[g]; m < starts[g + 1]; ++m) {
        const simd::Blocks part = parts_->row(members[m]);
        scatter_add(part, dense_.data());
        length += part_lengths_[members[m]];
        if (!few_keys) group.keys.insert(group.keys.end(), part.keys, part.keys + part.count);
      }
      lengths_[g] = length;
      if (few_keys) list_used_keys(group.keys);
      collect(group);
    }
    gram_.set_features(groups_, lengths_, context);
    return gram_;
  }

 private:
  void list_used_keys(std::vector<std::int64_t>& keys) const {
    for (size_t key = 0; key < parts_->distinct_keys(); ++key) {
      const double* const block = &dense_[key * simd::kBlock];
      if (std::any_of(block, block + simd::kBlock, [](double x) { return x != 0; })) {
        keys.push_back(static_cast<std::int64_t>(key));
      }
    }
  }

  // Moves the blocks under the group's keys out of the dense array.
  void collect(Features& group) {
    std::sort(group.keys.begin(), group.keys.end());
    group.keys.erase(std::unique(group.keys.begin(), group.keys.end()), group.keys.end());
    for (const std::int64_t key : group.keys) {
      double* const block = &dense_[static_cast<size_t>(key) * simd::kBlock];
      group.values.insert(group.values.end(), block, block + simd::kBlock);
      std::fill_n(block, simd::kBlock, 0.0);
    }
  }

  std::shared_ptr<const FeatureMatrix> parts_;
  const arma::vec& part_lengths_;
  std::vector<double> dense_;
  std::vector<Features> groups_;
  arma::vec lengths_;
  Gram gram_;
};

class FeatureSums : public Sums {
 public:
  FeatureSums(double bandwidth, size_t sequences) : grid_(bandwidth) {
    state_.length.zeros(sequences);
    state_.features.resize(sequences);
  }

  void append(const Sequences& more, Context& context) override {
    matrix_.reset();
    if (more.observations() >= kWorthThreads) {
      append_in_pieces(more, context);
    } else {
      for (size_t j = 0; j < more.size(); ++j) append_short(more.items[j], state_.features[j]);
    }
    size_t blocks = 0;
    for (size_t j = 0; j < more.size(); ++j) {
      state_.length[j] += static_cast<double>(more.items[j].length);
      blocks += state_.features[j].keys.size();
    }
    check_blocks(blocks);
  }

  void clear() override {
    state_.length.zeros();
    for (Features& features : state_.features) features.clear();
  }

  const Gram& gram(Context& context) override {
    gram_.set_features(state_.features, state_.length, context);
    return gram_;
  }

  std::unique_ptr<Regrouper> regrouper() override {
    if (!matrix_) matrix_ = std::make_shared<const FeatureMatrix>(state_.features);
    return std::make_unique<FeatureRegrouper>(matrix_, state_.length);
  }

  void restore(SumsState state, const Sequences& /*seen*/) override {
    state_ = std::move(state);
  }

 private:
  void append_short(const Sequence& item, Features& features) {
    if (features.keys.empty()) return grid_.embed(item.values, item.length, scratch_, features);
    grid_.embed(item.values, item.length, scratch_, addition_);
    features.add(addition_);
  }

  void append_in_pieces(const Sequences& more, Context& context) {
    std::vector<std::pair<size_t, size_t>> pieces;  // sequence, first row
    for (size_t j = 0; j < more.size(); ++j) {
      for (size_t row = 0; row < more.items[j].length; row += kPiece) pieces.emplace_back(j, row);
    }
    std::vector<Features> embedded(pieces.size());
    std::vector<GaussianGrid::Scratch> scratch(context.workers());
    std::atomic<size_t> blocks{0};
    context.for_each(pieces.size(), true, [&](size_t p, size_t worker) {
      const Sequence& item = more.items[pieces[p].first];
      const size_t row = pieces[p].second;
      grid_.embed(item.values + row, std::min(kPiece, item.length - row), scratch[worker], embedded[p]);
      check_blocks(blocks += embedded[p].keys.size());
    });
    for (size_t p = 0; p < pieces.size(); ++p) {
      Features& features = state_.features[pieces[p].first];
      if (features.keys.empty()) {
        features = std::move(embedded[p]);
      } else {
        features.add(embedded[p]);
        context.poll();
      }
    }
  }

  GaussianGrid grid_;
  GaussianGrid::Scratch scratch_;
  Features addition_;
  std::shared_ptr<const FeatureMatrix> matrix_;
  Gram gram_;
};

}  // namespace

std::unique_ptr<Sums> make_feature_sums(const Kernel& kernel, size_t sequences) {
  return std::make_unique<FeatureSums>(kernel.bandwidth, sequences);
}

}  // namespace outseq
